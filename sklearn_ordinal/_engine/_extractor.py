"""The contract of what is computed on windows, users' own functions included."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from .._data._epochs import Epochs
from .._utils import _limits
from .._utils._numbers import nan_mean
from .._utils._params import check_option, check_several, is_sequence
from .._utils._typing import Array
from ._columns import Column
from ._windows import Block, Windows


class Computed(NamedTuple):
    """What a task returns. Its caller warns, since a worker's warnings can be lost."""

    first_epoch: int
    values: Array
    flat: list[tuple[int, int]]  # epoch and channel
    is_thinned: bool  # missing samples have left some window with too few

    @property
    def n_windows(self) -> int:
        return self.values.shape[2]


class Extractor(ABC):
    """The checked settings of a windowed estimator, and its computation."""

    allow_nan = False
    columns_follow_length = False
    uses_rate = False  # its values, or the meaning of its columns, depend on it
    reads_amplitude = False
    ample_length = 0  # the fewest samples that give a reliable value
    pools_trials = False  # in `over_trials`, instead of averaging them

    def harm_of_flat(self, n_channels: int) -> str:
        """Say what a flat channel does to the values, if it spoils them."""
        return ""

    def omitting(self) -> Self:
        """Return a copy that leaves out what is missing, as under "omit"."""
        omitting = copy(self)
        omitting.allow_nan = True
        return omitting

    def across_gaps(self, epochs: Epochs) -> tuple["Extractor", Epochs]:
        """Return what to run on whole epochs with gaps, so that none is spanned."""
        epochs.refuse_gaps("these measures", ", or set window=")
        return self, epochs

    @abstractmethod
    def compute(self, block: Block) -> Array:
        """Check the samples, and return (n_epochs, n_columns, n_windows)."""

    def fill_from_the_rest(self, block: Block, values: Array) -> None:  # noqa: B027
        """Replace NaN in the values of whole epochs, where their other samples do."""

    def over_trials(self, block: Block) -> Array:
        """Return (n_columns, n_windows) for all epochs of a block together."""
        return nan_mean(self.compute(block), axis=0)

    @abstractmethod
    def columns(self, channels: Sequence[str], length: int) -> Iterable[Column]:
        """Describe the columns for windows of `length`, or refuse such windows."""

    @abstractmethod
    def min_length(self) -> tuple[int, str]:
        """Return the shortest usable window, and the settings that ask for it."""

    @abstractmethod
    def nanoseconds(self, windows: Windows) -> float:
        """Guess the time for one window of one channel, to decide on parallel work."""

    def footprint(self, windows: Windows) -> int:
        """Return the room that one window of one channel adds to a block."""
        return windows.extent

    def warn_if_unreliable(self, length: int, n_channels: int) -> None:  # noqa: B027
        """Warn about settings that work on such windows, but poorly."""

    def n_columns(self, n_channels: int, length: int) -> int:
        channels = [str(k) for k in range(n_channels)]
        return sum(1 for _ in self.columns(channels, length))

    def windows_per_block(self, windows: Windows, n_channels: int) -> int:
        fitting = _limits.BLOCK_SIZE // (n_channels * self.footprint(windows))
        # A block starts from scratch, so it should move on by at least one window.
        worthwhile = windows.length // self.footprint(windows)
        return max(1, fitting, worthwhile)

    def __call__(self, block: Block) -> Computed:
        values = self.compute(block)
        is_thinned = self.allow_nan and block.is_thinned_below(self.ample_length)
        return Computed(block.origin.epoch, values, self.flat_series(block), is_thinned)

    def flat_series(self, block: Block) -> list[tuple[int, int]]:
        return block.flat_series() if self.harm_of_flat(block.samples.shape[1]) else []


def longest_need(needs: dict[str, int]) -> tuple[int, str]:
    """Return `Extractor.min_length` from the samples that each measure needs."""
    return max(
        (length, f"With these settings, {name}") for name, length in needs.items()
    )


def check_measures(measures: Any, known: Collection[str]) -> dict[str, Callable | None]:
    """Map the name of each measure's columns to the user's function, or to None."""

    given = list(measures) if is_sequence(measures) else [measures]
    functions = [one for one in given if callable(one)]
    if len(set(map(id, functions))) < len(functions):
        raise ValueError("measures holds one function more than once.")

    def check(one: Any, name: str) -> Any:
        return id(one) if callable(one) else check_option(one, name, known)

    taken = set(check_several(given, "measures", check))
    chosen: dict[str, Callable | None] = {}
    for one in given:
        if callable(one):
            chosen[_free_name(_name_of(one), {*taken, *chosen})] = one
        else:
            chosen[str(one)] = None
    return chosen


def _free_name(stem: str, taken: Collection[str]) -> str:
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name


def _name_of(function: Any) -> str:
    function = getattr(function, "func", function)  # a partial
    name = getattr(function, "__name__", type(function).__name__)
    return re.sub(r"[\W_]+", "_", name).strip("_") or "function"  # "__" parts columns


def call_on_rows(function: Callable, usable: Array, *arrays: Array) -> Array:
    """Reduce the last axis of the rows that are `usable`, and give NaN for the rest.

    The function gets copies, which it may change. Its masked and infinite results
    become NaN, which summaries skip.
    """
    out = np.full(usable.shape, np.nan)
    if not usable.any():
        return out
    rows = [array[usable] for array in arrays]
    count, length = rows[0].shape
    if count == length:  # a square would hide that the wrong axis was reduced
        rows = [np.vstack([array, array[:1]]) for array in rows]
    advice = (
        f"The measure {_name_of(function)} gets {len(rows)} array(s) of shape "
        f"{rows[0].shape}, and must return one real number for each row. Give it "
        "axis=-1 with functools.partial, or wrap a function of one series in "
        "np.apply_along_axis."
    )
    try:
        values = np.ma.asarray(function(*rows))
    except Exception as error:
        error.add_note(advice)
        raise
    if values.shape != rows[0].shape[:1] or values.dtype.kind not in "biuf":
        raise ValueError(
            f"{advice} It returned {values.dtype} of shape {values.shape}."
        )
    out[usable] = np.ma.masked_invalid(values[:count].astype(float)).filled(np.nan)
    return out
