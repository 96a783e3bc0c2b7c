"""The array that carries its description."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._utils._dask import pickle_on_dask
from .._utils._typing import Array
from ._description import Description, compare
from ._in_place import are_the_same_samples, assignment_keeps_unit, ufunc_keeps_unit
from ._samples import as_numeric, to_float
from ._stretches import Stretch, seen_from

# Functions that choose or join along one axis: its place among their arguments, and
# its default.
_ALONG_AN_AXIS: dict[Callable, tuple[int, int | None]] = {
    np.append: (2, None),
    np.array_split: (2, 0),
    np.concatenate: (1, 0),
    np.delete: (2, None),
    np.repeat: (2, None),
    np.split: (2, 0),
    np.stack: (1, 0),
    np.take: (2, None),
    np.vstack: (99, 0),  # it takes no axis
}
_FALSIFYING = (
    "argmax argmin argpartition argsort byteswap choose clip compress conj conjugate "
    "cumprod cumsum diagonal dot flatten getfield ravel reshape round squeeze swapaxes "
    "trace transpose"
)


@dataclass
class _SharedUnits:
    units: tuple[str, ...] | None


class EpochArray(np.ndarray):
    """An array of epochs that knows its rate, channel names and units.

    Estimators compare these with what they were fitted on. They survive pickling,
    `copy`, `astype`, any choice of epochs, a crop in time, and `np.concatenate` of
    alike arrays. Whatever could falsify them gives a plain `ndarray`: picking
    channels, a step in time, arithmetic and reductions. Arithmetic in place keeps
    the rate and the names. If it scales the samples, as `X *= 1e6` does, the array and
    its views no longer claim a unit.

    Parameters
    ----------
    data : array-like of shape (n_epochs, n_channels, n_times)
        The samples, which are not copied. A single epoch, as one of a list of unequal
        ones, is `(n_channels, n_times)`.
    %(sfreq)s
    channel_names : sequence of str, default=None
        The name of each channel.
    units : str or sequence of str, default=None
        The unit of all channels, such as "uV", or of each.

    Attributes
    ----------
    sfreq : float or None
        The sampling rate.
    channel_names : tuple of str or None
        The names.
    units : tuple of str or None
        The unit of each channel.

    See Also
    --------
    make_epochs : Cuts recordings into such an array.
    Recording : The same description for continuous data.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import EpochArray
    >>> X = EpochArray(np.zeros((10, 2, 256)), sfreq=128, channel_names=["C3", "C4"])
    >>> X[:5, :, :128].channel_names
    ('C3', 'C4')
    >>> type(X[:, ::-1])
    <class 'numpy.ndarray'>
    """

    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    _numbered = False  # see `_released`
    # For a slice of a recording with gaps: the stretches that it touches.
    _gaps: tuple[Stretch, ...] | None = None
    # Views of the same samples share this, so that scaling one reaches them all.
    _shared: _SharedUnits | None = None

    def __new__(
        cls,
        data: ArrayLike,
        *,
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        units: str | Sequence[str] | None = None,
    ) -> "EpochArray":
        array = as_numeric(data)
        if array.ndim not in (2, 3):
            raise ValueError(
                "data must be (n_epochs, n_channels, n_times), or (n_channels, "
                f"n_times) for one epoch; got shape {array.shape}."
            )
        if isinstance(array, np.ma.MaskedArray):
            array = to_float(array)
        carried = carried_description(data) or Description(array.shape[-2])
        described = describe(array, carried.declaring(sfreq, channel_names, units))
        if isinstance(data, EpochArray) and described.units == data.units:
            described._shared = data._shared
        return described

    @property
    def units(self) -> tuple[str, ...] | None:
        """The unit of each channel."""
        return self._shared.units if self._shared else None

    @units.setter
    def units(self, units: tuple[str, ...] | None) -> None:
        self._shared = _SharedUnits(units)

    def _forget_units(self) -> None:
        if self._shared:
            self._shared.units = None

    def _alike(self, array: Array) -> Array:
        description = carried_description(self)
        if description is None:
            return array
        gaps = self._gaps if array.shape == self.shape else None
        alike = describe(array, description, self._numbered, gaps)
        if np.may_share_memory(array, np.asarray(self)):
            alike._shared = self._shared
        return alike

    def __getitem__(self, key: Any) -> Any:
        part = np.asarray(self)[key]
        if (times := _kept_times(key, self.shape)) is None:
            return part
        described: Any = self._alike(part)
        if self._gaps is not None and part.ndim == 2:
            start, stop, _ = times.indices(self.shape[-1])
            described._gaps = seen_from(self._gaps, start, stop)
        return described

    def __setitem__(self, key: Any, value: Any) -> None:
        samples = np.asarray(self)
        if self.units and are_the_same_samples(samples[key], value):
            # This ends `X[key] *= gain`. A described view has judged that itself.
            keeps_unit = isinstance(value, EpochArray)
        else:
            keeps_unit = not self.units or assignment_keeps_unit(samples[key], value)
        samples[key] = value
        if not keeps_unit:
            self._forget_units()

    def __iter__(self) -> Any:
        return (self[index] for index in range(len(self)))

    def copy(self, order: Any = "C") -> Any:
        """Copy the samples, keeping the description."""
        return self._alike(np.asarray(self).copy(order))

    def __copy__(self) -> Any:
        return self.copy("K")

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy("K")

    def astype(self, dtype: Any, *args: Any, **kwargs: Any) -> Any:
        """Convert the samples, keeping the description."""
        array = np.asarray(self).astype(dtype, *args, **kwargs)
        return self._alike(array) if kwargs.get("subok", True) else array

    def view(self, *args: Any, **kwargs: Any) -> Any:
        """View the samples; only a view of the same type keeps the description."""
        array = np.asarray(self).view(*args, **kwargs)
        return array if args or kwargs else self._alike(array)

    def take(self, *args: Any, **kwargs: Any) -> Any:
        """Do `np.take`, which keeps the description along the epochs."""
        return np.take(self, *args, **kwargs)

    def repeat(self, *args: Any, **kwargs: Any) -> Any:
        """Do `np.repeat`, which keeps the description along the epochs."""
        return np.repeat(self, *args, **kwargs)

    @property
    def T(self) -> Array:  # type: ignore[override]
        """The transpose, as a plain array."""
        return np.asarray(self).T

    @property
    def mT(self) -> Array:  # type: ignore[override]
        """The last two axes swapped, as a plain array."""
        return np.asarray(self).swapaxes(-1, -2)

    def __array_ufunc__(
        self, ufunc: Any, method: str, *args: Any, **kwargs: Any
    ) -> Any:
        result = getattr(ufunc, method)(*_bare(args), **_bare(kwargs))
        outputs = args[:1] if method == "at" else kwargs.get("out", ())
        elementwise = method in ("__call__", "at") and ufunc.signature is None
        for changed in outputs:
            if not isinstance(changed, EpochArray):
                continue
            in_place = elementwise and any(changed is operand for operand in args)
            if not (in_place and ufunc_keeps_unit(ufunc)):
                changed._forget_units()
            if not in_place:
                vars(changed).clear()
                continue
            changed._numbered = True  # earlier releases made it a bare array
            if method == "__call__" and len(outputs) == 1:
                result = changed
        return result

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        bare_args = _bare(args)
        bare_kwargs = _bare(kwargs)
        result = super().__array_function__(func, (np.ndarray,), bare_args, bare_kwargs)
        if func in (np.copy, getattr(np, "astype", None)):
            return self._alike(result)
        if func not in _ALONG_AN_AXIS or not args:
            return result
        place, default = _ALONG_AN_AXIS[func]
        axis = args[place] if len(args) > place else kwargs.get("axis", default)
        if func in (np.concatenate, np.stack, np.vstack):
            parts = list(args[0])
        else:
            parts = args[:2] if func is np.append else args[:1]
        n_axes = self.ndim + 1 if func is np.stack else self.ndim
        # Anything may run along the epochs, but only a join along time.
        harmless_axes = {0, -3, 2, -1} if func is np.concatenate else {0, -3}
        if n_axes != 3 or axis not in harmless_axes or not _are_alike(parts):
            return result
        if isinstance(result, list):
            return [self._alike(piece) for piece in result]
        return self._alike(result)

    def __reduce_ex__(self, protocol: Any) -> tuple:
        # The samples go as a plain array, which joblib can map into memory.
        names = "sfreq", "channel_names", "units", "_numbered", "_gaps"
        state = {name: getattr(self, name) for name in names}
        return EpochArray, (np.asarray(self),), state

    def __reduce__(self) -> tuple:
        return self.__reduce_ex__(2)

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, dict):
            for name, value in state.items():
                setattr(self, name, value)
        else:  # as the first release wrote it
            super().__setstate__(state)


def describe(
    array: Array,
    description: Description,
    numbered: bool = False,
    gaps: tuple[Stretch, ...] | None = None,
) -> EpochArray:
    """Return a view of `array` that carries a checked description."""
    view = array.view(EpochArray)
    view.sfreq = description.sfreq
    view.channel_names = description.channel_names
    view.units = description.units
    view._numbered, view._gaps = numbered, gaps
    return view


def is_numbered(array: Any) -> bool:
    return isinstance(array, EpochArray) and array._numbered


def gaps_of(array: Any) -> tuple[Stretch, ...] | None:
    """Return the stretches around a slice of a recording with gaps, or else None."""
    return array._gaps if isinstance(array, EpochArray) else None


def carried_description(array: Any) -> Description | None:
    """Return the description of an `EpochArray`, and None for anything else."""
    if not isinstance(array, EpochArray) or array.ndim not in (2, 3):
        return None
    return Description(array.shape[-2], array.sfreq, array.channel_names, array.units)


def _bare(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _bare(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(_bare, value))
    return np.asarray(value) if isinstance(value, EpochArray) else value


def _are_alike(parts: Sequence[Any]) -> bool:
    """Return whether all are described, and warn if their descriptions differ."""
    found = list(dict.fromkeys(map(carried_description, parts)))
    known = [description for description in found if description]
    agree = all(
        compare(other, known[0], "a joined array", "the first", refuse=())
        for other in known[1:]
    )
    return agree and known == found


def _kept_times(key: Any, shape: tuple) -> slice | None:
    """Return the slice of time if an index only chooses epochs and crops, or None."""
    items = list(key) if isinstance(key, tuple) else [key]
    n_axes = len(shape)
    if n_axes == 2 and items and items[0] is None:  # one epoch becomes a batch
        items, n_axes = [0, *items[1:]], 3
    for place, item in enumerate(items):
        if item is ...:
            items[place : place + 1] = [slice(None)] * (n_axes + 1 - len(items))
            break
    if n_axes not in (2, 3) or len(items) > n_axes:
        return None
    *epochs, channels, times = items + [slice(None)] * (n_axes - len(items))
    keeps_description = (
        all(_chooses_epochs(index) for index in epochs)
        and isinstance(channels, slice)
        and range(shape[-2])[channels] == range(shape[-2])
        and isinstance(times, slice)
        and times.step in (None, 1)
    )
    return times if keeps_description else None


def _chooses_epochs(index: Any) -> bool:
    if index is None or isinstance(index, bool | np.bool_):  # these add an axis
        return False
    return isinstance(index, slice) or np.ndim(index) <= 1


def _on_bare_samples(name: str) -> Callable[..., Any]:
    def method(self: EpochArray, *args: Any, **kwargs: Any) -> Any:
        return getattr(np.asarray(self), name)(*args, **kwargs)

    return method


for _name in _FALSIFYING.split():
    setattr(EpochArray, _name, _on_bare_samples(_name))
pickle_on_dask(EpochArray)
