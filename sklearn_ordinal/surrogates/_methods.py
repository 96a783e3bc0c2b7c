"""The surrogate methods. To add one, write its class and list it below."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._data._epochs import Epochs
from .._data._reading import read_one_epoch
from .._data._samples import as_numeric
from .._utils import _limits
from .._utils._numbers import fill, indices
from .._utils._params import check_bool, check_int, check_option, check_rng
from .._utils._typing import Array, Seed
from . import _calibration
from ._fourier import aaft, cross_fade, iaaft, randomise_phases
from ._observation import Trust, recover


class Recipe(NamedTuple):
    """A method with its checked options."""

    method: Any
    joint: bool
    max_iter: int
    match_ends: bool

    @property
    def kind(self) -> type["Null"]:
        return Custom if callable(self.method) else METHODS[self.method]

    def prepare(self, x: Array, rng: np.random.Generator) -> "Null":
        return self.kind(x, self, rng)

    def shorten(self, x: Array) -> Array:
        """Match the ends, if this method does."""
        return cross_fade(x) if self.kind.periodic and self.match_ends else x

    def check(self, epochs: Epochs) -> None:
        epochs.refuse_gaps("a surrogate")
        epochs.check_length(2, "A surrogate")
        epochs.check_samples(allow_nan=False)
        open_ends = self.kind.periodic and not self.match_ends
        doubts = self.kind.doubts
        if open_ends:
            doubts += (_calibration.OPEN_ENDS,)
        _calibration.warn_if_miscalibrated(epochs, self.method, doubts)


def check_recipe(method: Any, joint: Any, max_iter: Any, match_ends: Any) -> Recipe:
    return Recipe(
        method if callable(method) else check_option(method, "method", METHODS),
        check_bool(joint, "joint"),
        check_int(max_iter, "max_iter"),
        check_bool(match_ends, "match_ends"),
    )


class Null(ABC):
    """The null hypothesis for one epoch. Compare its draws with `observed`."""

    periodic: ClassVar[bool] = False  # takes the series for one period
    doubts: ClassVar[tuple[_calibration.Doubt, ...]] = ()
    trust: tuple[Trust, ...] = ()  # of each channel, if the method can tell

    def __init__(self, x: Array, recipe: Recipe, rng: np.random.Generator) -> None:
        self.recipe = recipe
        self.observed = recipe.shorten(x)

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Return (count, n_channels, n_times)."""

    def batches(self, count: int, rng: np.random.Generator) -> Iterator[Array]:
        size = max(1, _limits.BLOCK_SIZE // (4 * self.observed.size))
        for first in range(0, count, size):
            yield self.draw(min(size, count - first), rng)

    def _shape(self, count: int) -> tuple[int, int, int]:
        """Return the shape of random numbers, which joint channels share."""
        n_channels, n_times = self.observed.shape
        return count, 1 if self.recipe.joint else n_channels, n_times

    def _reorder(self, times: Array) -> Array:
        return np.take_along_axis(self.observed[None], times, axis=-1)


class Shuffle(Null):
    def draw(self, count: int, rng: np.random.Generator) -> Array:
        return self._reorder(rng.random(self._shape(count)).argsort())


class SmallShuffle(Null):
    def draw(self, count: int, rng: np.random.Generator) -> Array:
        jitter = rng.standard_normal(self._shape(count))
        return self._reorder((np.arange(jitter.shape[-1]) + jitter).argsort())


class Shift(Null):
    def draw(self, count: int, rng: np.random.Generator) -> Array:
        n_channels, n_times = self.observed.shape
        offsets = rng.integers(n_times, size=(count, n_channels, 1))
        return self._reorder((indices(n_times) + offsets) % n_times)


class Phase(Null):
    periodic, doubts = True, _calibration.PHASE_DOUBTS

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        return randomise_phases(self.observed, count, self.recipe.joint, rng)


class Aaft(Null):
    periodic, doubts = True, _calibration.AAFT_DOUBTS

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        return aaft(self.observed, count, self.recipe.joint, rng)


class Iaaft(Shuffle):
    periodic, doubts = True, _calibration.IAAFT_DOUBTS

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        start = super().draw(count, rng)
        recipe = self.recipe
        return iaaft(self.observed, start, recipe.joint, recipe.max_iter, rng)


class Latent(Null):
    periodic = True

    def __init__(self, x: Array, recipe: Recipe, rng: np.random.Generator) -> None:
        self.recipe = recipe
        seed = int(rng.integers(2**63))
        hidden, self.maps, self.trust = zip(
            *(recover(channel, seed) for channel in x), strict=True
        )
        self.hidden = recipe.shorten(np.array(hidden))
        self.observed = self._observe(self.hidden)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        return self._observe(
            randomise_phases(self.hidden, count, self.recipe.joint, rng)
        )

    def _observe(self, hidden: Array) -> Array:
        channels = [observe(hidden[..., i, :]) for i, observe in enumerate(self.maps)]
        return np.stack(channels, axis=-2)


class Custom(Null):
    def draw(self, count: int, rng: np.random.Generator) -> Array:
        out = np.empty((count, *self.observed.shape))
        for surrogate in out:
            made = as_numeric(self.recipe.method(self.observed.copy(), rng))
            if (
                np.atleast_2d(made).shape != surrogate.shape
                or not np.isfinite(made).all()
            ):
                raise ValueError(
                    f"method must return finite values of shape {surrogate.shape}, "
                    f"like its input; got shape {made.shape}."
                )
            surrogate[:] = made
        return out


METHODS: dict[str, type[Null]] = {
    "latent": Latent,
    "phase": Phase,
    "aaft": Aaft,
    "iaaft": Iaaft,
    "shuffle": Shuffle,
    "small_shuffle": SmallShuffle,
    "shift": Shift,
}


def make_surrogates(
    x: Any,
    method: str | Callable[..., Any] = "latent",
    n_surrogates: int = 99,
    *,
    joint: bool = True,
    max_iter: int = 100,
    random_state: Seed = None,
) -> Array:
    """Make series that are like `x` under a null hypothesis, and otherwise random.

    The ends are left as they are. For a test, use `SurrogateTest`, which matches them.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times) or (n_times,)
        The signal.
    method : str or callable, default="latent"
        The null hypothesis:

        - "latent": a linear Gaussian process, seen through a static increasing map
          that may round or clip. Its phases are randomised behind that map.
        - "phase": a linear Gaussian process. Keeps the mean and Fourier amplitudes.
        - "aaft", "iaaft": as "latent". Both keep the values exactly, and "iaaft" the
          spectrum closely; both roughen smooth signals.
        - "shuffle": independent samples.
        - "small_shuffle": trends plus independent local fluctuations.
        - "shift": unrelated channels; each is rotated by an offset of its own.
        - A function `(x, rng)` that returns one surrogate shaped like `x`.
    n_surrogates : int, default=99
        How many.
    joint : bool, default=True
        Give all channels the same permutation or phase increments, which keeps their
        linear relations.
    max_iter : int, default=100
        "iaaft" stops here at the latest, or earlier once the ranks stop changing.
    random_state : int, Generator or RandomState, default=None
        Pass an int for surrogates that repeat on one platform.

    Returns
    -------
    surrogates : ndarray of shape (n_surrogates, ...)
        Each is shaped like `x`, as float64.

    See Also
    --------
    sklearn_ordinal.SurrogateTest : Tests features against them.

    References
    ----------
    %(theiler1992)s
    %(schreiber1996)s
    %(albano2008)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.surrogates import make_surrogates
    >>> x = np.random.default_rng(0).normal(size=100).cumsum()
    >>> surrogates = make_surrogates(x, "phase", 5, random_state=0)
    >>> surrogates.shape, np.allclose(surrogates.var(axis=1), x.var())
    ((5, 100), True)
    """
    epoch = read_one_epoch(x, 2, "A surrogate", follows_time=True)
    flat = np.ndim(x) == 1
    if callable(method) and flat:
        method = _on_first_channel(method)
    recipe = check_recipe(method, joint, max_iter, match_ends=False)
    count = check_int(n_surrogates, "n_surrogates")
    rng = check_rng(random_state)
    _limits.check_output_size(count, epoch.size, "Make fewer at a time")
    batches = recipe.prepare(epoch, rng).batches(count, rng)
    out = fill(np.empty((count, *epoch.shape)), batches)
    return out[:, 0] if flat else out


def _on_first_channel(method: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, rng: method(x[0], rng)
