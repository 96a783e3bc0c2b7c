"""The array that carries its description."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._events._stretches import Stretch, seen_from
from .._pickles import stored_in
from .._utils._parallel import pickle_on_dask
from .._utils._typing import Array
from ._description import Description, compare
from ._missing import refuse_missing_labels
from ._samples import as_numeric, to_float
from ._sources import is_mne, mne_description, mne_samples
from ._subjects import (
    for_each_epoch,
    join_subjects,
    labels_of,
    make_subjects,
    shared_subjects,
)

# Functions that choose or join along one axis: its place among their arguments, and
# its default. Those at place 99 take no axis.
_ALONG_AN_AXIS: dict[Callable, tuple[int, int | None]] = {
    np.append: (2, None),
    np.array_split: (2, 0),
    np.concatenate: (1, 0),
    np.delete: (2, None),
    np.flip: (1, None),
    np.hstack: (99, 1),
    np.repeat: (2, None),
    np.roll: (2, None),
    np.split: (2, 0),
    np.stack: (1, 0),
    np.take: (2, None),
    np.vstack: (99, 0),
}
_FALSIFYING = (
    "argmax argmin argpartition argsort byteswap choose clip compress conj conjugate "
    "cumprod cumsum diagonal dot flatten getfield ravel reshape round squeeze swapaxes "
    "trace transpose"
)

_STORED = "sfreq channel_names units _types _subjects _gaps _marked"
_KEEPING_THE_UNIT = {"add", "subtract", "negative", "minimum", "maximum", "clip"}
_OTHER_UNIT = 300  # units lie a factor of 1,000 apart


@dataclass
class _Scale:
    """Views of the same samples share this, so that scaling one reaches them all."""

    has_changed: bool = False


class _Strides(tuple):
    """Strides that pickle together with a description.

    joblib recognises an array by its class, samples, shape and strides. Without this,
    `Pipeline(memory=...)` would answer for a corrected rate from its cache.
    """

    description: Any


@stored_in("io")
class EpochArray(np.ndarray):
    """An array of epochs that knows its rate, channel names, units and subjects.

    Estimators compare the first three with what they were fitted on, and make folds
    that keep the subjects apart. All follow pickling,
    `copy`, `astype`, any choice of epochs or channels, a crop or a step in time, and
    `np.concatenate`, which refuses unlike arrays. Arithmetic and reductions give a
    plain `ndarray`. Arithmetic in place keeps the rate and the names. If it scales the
    samples, as `X *= 1e6` does, the array and its views no longer claim a unit.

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
    groups : array-like of shape (n_epochs,), default=None
        The subject of each epoch.

    Attributes
    ----------
    sfreq : float or None
        The sampling rate.
    channel_names : tuple of str or None
        The names.
    units : tuple of str or None
        The unit of each channel.
    groups : ndarray or None
        The subject of each epoch.

    See Also
    --------
    make_epochs : Cuts recordings into such an array.
    Recording : The same description for continuous data.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import EpochArray
    >>> X = EpochArray(np.zeros((10, 2, 256)), sfreq=128, channel_names=["C3", "C4"])
    >>> X[:, ::-1].channel_names, X[..., ::2].sfreq
    (('C4', 'C3'), 64.0)
    >>> type(X * 1e-6)
    <class 'numpy.ndarray'>
    """

    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    _units: tuple[str, ...] | None = None
    _scale = _Scale()
    _types: tuple[str, ...] | None = None
    _subjects: Array | None = None
    # For a slice of a recording: the stretches that it touches, if there are gaps, and
    # which of its samples are marked bad, if any are.
    _gaps: tuple[Stretch, ...] | None = None
    _marked: Array | None = None
    _is_screened = False  # so that a constant run, as in a surrogate, is no dropout

    def __new__(
        cls,
        data: ArrayLike,
        *,
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        units: str | Sequence[str] | None = None,
        groups: Any = None,
    ) -> "EpochArray":
        if is_mne(data):
            data = with_description(mne_samples(data), mne_description(data))
        elif isinstance(data, list | tuple) and any(map(carried_description, data)):
            data = np.stack(data)  # which refuses unlike epochs
        array = as_numeric(data)
        if array.ndim not in (2, 3):
            raise ValueError(
                "data must be (n_epochs, n_channels, n_times), or (n_channels, "
                f"n_times) for one epoch; got shape {array.shape}."
            )
        if isinstance(array, np.ma.MaskedArray):
            array = to_float(array)
        carried = carried_description(data) or Description(array.shape[-2])
        described = with_description(
            array, carried.declaring(sfreq, channel_names, units)
        )
        if isinstance(data, EpochArray) and described.units == data.units:
            described._scale = data._scale
        described._subjects = carried_subjects(data)
        if groups is not None:
            described._subjects = _declared_subjects(described, groups)
        return described

    @property
    def groups(self) -> Any:
        """The subject of each epoch."""
        subjects = self._subjects
        if self.ndim == 3:
            subjects = for_each_epoch(subjects, len(self))
        return None if subjects is None else labels_of(subjects)[()]

    @property
    def units(self) -> tuple[str, ...] | None:
        """The unit of each channel."""
        return None if self._scale.has_changed else self._units

    @units.setter
    def units(self, units: tuple[str, ...] | None) -> None:
        self._units, self._scale = units, _Scale()

    @property  # type: ignore[misc]
    def strides(self) -> tuple[int, ...]:
        """The bytes from one element to the next, along each axis."""
        strides = _Strides(np.asarray(self).strides)
        strides.description = self.__getstate__()
        return strides

    def _forget_units(self) -> None:
        if self._units:
            self._scale.has_changed = True

    def _with_marks_as_nan(self) -> Array:
        samples = np.asarray(self)
        return (
            samples if self._marked is None else np.where(self._marked, np.nan, samples)
        )

    def _alike(self, array: Array) -> Array:
        """Describe the same samples in another array."""
        description = carried_description(self)
        if description is None:
            return array
        alike = self._describe(array, description, self._subjects)
        alike._gaps, alike._marked = self._gaps, self._marked
        return alike

    def _subjects_of(self, rows: Any) -> Array | None:
        """Return those of some rows; `rows` is None if the rows become channels."""
        if self._subjects is None or not self._subjects.ndim:
            return self._subjects
        return None if rows is None else self._subjects[rows, ...]

    def _describe(
        self, array: Array, description: Description, subjects: Array | None
    ) -> "EpochArray":
        described = with_description(array, description, subjects=subjects)
        if np.may_share_memory(array, np.asarray(self)):
            described._scale = self._scale
        elif subjects is not None:  # so that assigning epochs to one spares the other
            described._subjects = subjects.copy()
        return described

    def __getitem__(self, key: Any) -> Any:
        part, whole = np.asarray(self)[key], carried_description(self)
        if whole is None:
            return part
        if (choice := _choice_of(key, self.shape)) is None:
            part = part if self._marked is None else self._with_marks_as_nan()[key]
            if self.ndim == 2 and _adds_a_channel_axis(key) and self._gaps is None:
                return self._describe(part, whole.of_rows(), self._subjects_of(key[0]))
            return part
        rows, channels, times = choice
        if self._gaps is not None and times.step < 0:
            return part
        if channels is not None:
            whole = whole.picked(np.atleast_1d(channels).tolist())
        if channels is not None and np.ndim(channels) == 0:
            # The rows are now epochs of one channel, so none of them bears its name.
            units = whole.units and whole.units * len(part)
            whole = Description(len(part), whole.sfreq, units=units)
        sfreq = whole.sfreq and whole.sfreq / abs(times.step)
        described = self._describe(
            part, whole._replace(sfreq=sfreq), self._subjects_of(rows)
        )
        if self._gaps is not None:
            described._gaps = seen_from(self._gaps, times, self.sfreq)
        if self._marked is not None:
            described._marked = self._marked[key]
        return described

    def __setitem__(self, key: Any, value: Any) -> None:
        samples = np.asarray(self)
        if self.units and are_the_same_samples(samples[key], value):
            # This ends `X[key] *= gain`. A described view has judged that itself.
            keeps_unit = isinstance(value, EpochArray)
        else:
            keeps_unit = not self.units or assignment_keeps_unit(samples[key], value)
        is_replaced = not are_the_same_samples(samples[key], value)
        samples[key] = value
        if self._marked is not None and is_replaced:  # as by an interpolation
            self._marked = self._marked.copy()
            self._marked[key] = False
        if not keeps_unit:
            self._forget_units()
        self._take_subjects(key, value)

    def _take_subjects(self, key: Any, value: Any) -> None:
        """Let whole epochs bring their subjects along, as in a shuffle in place."""
        theirs = carried_subjects(value)
        if self._subjects is None or theirs is None:
            return
        choice = _choice_of(key, self.shape)
        if choice is None or value.shape[-2:] != self.shape[-2:]:
            return
        if self.ndim == 3 and not self._subjects.ndim:
            self._subjects = self._subjects.repeat(len(self))
        if theirs.ndim <= self._subjects.ndim:
            self._subjects[choice.rows if self._subjects.ndim else ...] = theirs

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
        outputs = args[:1] if method == "at" else kwargs.get("out", ())
        # A plain result cannot carry the marks on, so it gets NaN there.
        operands = _bare(args, np.asarray if outputs else EpochArray._with_marks_as_nan)
        result = getattr(ufunc, method)(*operands, **_bare(kwargs))
        elementwise = method in ("__call__", "at") and ufunc.signature is None
        for changed in outputs:
            if not isinstance(changed, EpochArray):
                continue
            in_place = elementwise and any(changed is operand for operand in args)
            if not (in_place and ufunc_keeps_unit(ufunc)):
                changed._forget_units()
            if not in_place:
                vars(changed).clear()
            elif method == "__call__" and len(outputs) == 1:
                result = changed
        return result

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        unwrap = as_numeric if func in _ALONG_AN_AXIS else np.asarray
        bare_args, bare_kwargs = _bare(args, unwrap), _bare(kwargs)
        result = super().__array_function__(func, (np.ndarray,), bare_args, bare_kwargs)
        if func is np.copyto and isinstance(args[0], EpochArray):
            args[0]._take_subjects(..., args[1])
        if isinstance(out := kwargs.get("out"), EpochArray):
            out._subjects = None
        if func in (np.copy, getattr(np, "astype", None)):
            return self._alike(result)
        # With the next two, NumPy's shuffles move the subjects along with the epochs.
        if func is np.swapaxes and len(args) == 3 and args[1] == args[2]:
            return self
        keeps_rows = func is np.nan_to_num or (func is np.empty_like and not kwargs)
        if keeps_rows and self._subjects is not None:
            return self._describe(result, Description(self.shape[-2]), self._subjects)
        if func not in _ALONG_AN_AXIS or not args:
            return result
        call = _Call(func, args, kwargs)
        description = call.description(self.ndim)
        if description is None:
            return result
        subjects = call.subjects(self.ndim)
        if not isinstance(result, list):
            return self._describe(result, description, subjects[0])
        each = subjects * (len(result) // len(subjects))
        pieces = zip(result, each, strict=True)
        return [self._describe(piece, description, own) for piece, own in pieces]

    def __reduce_ex__(self, protocol: Any) -> tuple:
        # The samples go as a plain array, which joblib can map into memory.
        return EpochArray, (np.asarray(self),), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _STORED.split()}

    def __reduce__(self) -> tuple:
        return self.__reduce_ex__(2)

    def __setstate__(self, state: Any) -> None:
        for name, value in state.items():
            setattr(self, name, value)


def with_description(
    array: Array,
    description: Description,
    *,
    subjects: Array | None = None,
    gaps: tuple[Stretch, ...] | None = None,
    marked: Array | None = None,
    is_screened: bool = False,
) -> EpochArray:
    """Return a view of `array` that carries a checked description."""
    view = array.view(EpochArray)
    view.sfreq = description.sfreq
    view.channel_names = description.channel_names
    view.units = description.units
    view._types, view._subjects = description.types, subjects
    view._gaps, view._marked, view._is_screened = gaps, marked, is_screened
    return view


def is_screened(array: Any) -> bool:
    return isinstance(array, EpochArray) and array._is_screened


def gaps_of(array: Any) -> tuple[Stretch, ...] | None:
    """Return the stretches around a slice of a recording with gaps, or else None."""
    return array._gaps if isinstance(array, EpochArray) else None


def carried_description(array: Any) -> Description | None:
    """Return the description of an `EpochArray`, and None for anything else."""
    if not isinstance(array, EpochArray) or array.ndim not in (2, 3):
        return None
    return Description(
        array.shape[-2], array.sfreq, array.channel_names, array.units, array._types
    )


def carried_subjects(array: Any) -> Array | None:
    return array._subjects if isinstance(array, EpochArray) else None


def with_subjects(X: Any, subjects: Array | None) -> Any:
    """Give described epochs, or a list of them, other subjects."""
    if isinstance(X, list):
        if subjects is None:
            return [with_subjects(epoch, None) for epoch in X]
        return [with_subjects(epoch, subjects[k, ...]) for k, epoch in enumerate(X)]
    if carried_description(X) is None:
        return X
    view = X.view()
    view._subjects, view._is_screened = subjects, X._is_screened
    return view


def _declared_subjects(array: EpochArray, groups: Any) -> Array:
    shape = array.shape[:-2]
    if np.shape(groups) != shape:
        raise ValueError(
            f"groups must hold one value for each epoch, so its shape must be {shape}; "
            f"got {np.shape(groups)}."
        )
    refuse_missing_labels(groups if shape else [groups], "groups", "epochs")
    known = array._subjects
    places = np.arange(np.size(groups)).reshape(shape)
    if known is not None and known.shape == shape:
        places = known["place"]
    return make_subjects(np.asarray(groups), places)


def _bare(value: Any, unwrap: Callable[[Any], Array] = np.asarray) -> Any:
    if isinstance(value, dict):
        return {key: _bare(item, unwrap) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_bare(item, unwrap) for item in value)
    return unwrap(value) if isinstance(value, EpochArray) else value


class _Call(NamedTuple):
    """A call of a function along an axis, and what is known of its result."""

    func: Callable
    args: tuple
    kwargs: dict[str, Any]

    @property
    def joins(self) -> bool:
        return self.func in (np.append, np.concatenate, np.hstack, np.stack, np.vstack)

    @property
    def parts(self) -> tuple:
        if not self.joins:
            return self.args[:1]
        return self.args[:2] if self.func is np.append else tuple(self.args[0])

    def axis(self, n_axes: int) -> int | None:
        """Return -3 for epochs, -2 for channels or -1 for time."""
        place, default = _ALONG_AN_AXIS[self.func]
        axis = self.kwargs.get("axis", default)
        if len(self.args) > place:
            axis = self.args[place]
        n_axes += self.func is np.stack
        if not isinstance(axis, int | np.integer) or n_axes not in (2, 3):
            return None
        return int(axis) % n_axes - n_axes

    def description(self, n_axes: int) -> Description | None:
        func, axis = self.func, self.axis(n_axes)
        each: list[Any] = list(map(carried_description, self.parts))
        if axis == -3 or (axis == -1 and self.joins and func is not np.stack):
            return _joined_alike(list(dict.fromkeys(each)))
        if axis != -2 or func is np.stack or None in each:
            return None
        if self.joins:
            return _side_by_side(each)
        if func not in (np.take, np.delete):
            return None
        (channels,) = self._chosen(each[0].n_channels, -2, n_axes)
        return each[0].picked(channels.tolist()) if channels.ndim == 1 else None

    def subjects(self, n_axes: int) -> list[Array | None]:
        """Return those of each piece of the result, or one entry for all pieces."""
        each = list(map(carried_subjects, self.parts))
        first = each[0]
        if first is None:
            return [None]
        if self.func is np.stack:
            are_epochs = all(own is not None and not own.ndim for own in each)
            rows = [for_each_epoch(own, 1) for own in each]
            return [join_subjects(rows) if are_epochs else None]
        # The rows of a 2-D array are epochs if each has a subject, and else channels.
        if self.axis(n_axes) != -n_axes or (n_axes == 2 and not first.ndim):
            return [shared_subjects(each)]
        if self.joins:
            lengths = map(len, self.parts)
            return [join_subjects(list(map(for_each_epoch, each, lengths)))]
        if not first.ndim:
            return [first]
        return [first[rows, ...] for rows in self._chosen(first.size, -n_axes, n_axes)]

    def _chosen(self, size: int, axis: int, n_axes: int) -> list[Array]:
        """Return the places along the axis that each piece of the result holds."""
        shape = [1] * n_axes
        shape[axis] = size
        kwargs = {key: value for key, value in self.kwargs.items() if key != "out"}
        found = self.func(np.arange(size).reshape(shape), *self.args[1:], **kwargs)
        pieces = found if isinstance(found, list) else [found]
        return [p.ravel() if p.ndim == n_axes else p.squeeze() for p in pieces]


def _joined_alike(found: list[Description | None]) -> Description | None:
    """Refuse unlike arrays. Where one is bare, so is the result."""
    joint = None
    for description in filter(None, found):
        joint = joint or description
        compare(description, joint, "one joined array", "the first")
        joint = joint.completed_by(description)
    return None if None in found else joint


def _side_by_side(each: list[Description]) -> Description:
    """Describe the channels of several arrays together."""
    rates = _joined_alike([Description(1, one.sfreq) for one in each]) or each[0]

    def joined(fields: list[tuple[str, ...] | None]) -> tuple[str, ...] | None:
        return tuple(chain(*filter(None, fields))) if all(fields) else None

    names = joined([one.channel_names for one in each])
    return Description(
        sum(one.n_channels for one in each),
        rates.sfreq,
        names if names and len(set(names)) == len(names) else None,
        joined([one.units for one in each]),
        joined([one.types for one in each]),
    )


class _Choice(NamedTuple):
    rows: Any  # the index along the first axis, or None if it adds an axis there
    channels: Any  # None for all
    times: range


def _choice_of(key: Any, shape: tuple) -> _Choice | None:
    """Return what an index keeps, or None if what is left are no epochs."""
    items = list(key) if isinstance(key, tuple) else [key]
    n_axes = len(shape)
    if n_axes == 2 and items and items[0] is None:  # one epoch becomes a batch
        items, n_axes = [slice(None), *items[1:]], 3
    for place, item in enumerate(items):
        if item is ...:
            items[place : place + 1] = [slice(None)] * (n_axes + 1 - len(items))
            break
    if len(items) > n_axes or not all(map(_chooses_along_an_axis, items)):
        return None
    *epochs, channels, times = items + [slice(None)] * (n_axes - len(items))
    n_listed = sum(np.ndim(index) for index in (*epochs, channels))
    if not isinstance(times, slice) or n_listed > 1:  # two lists pick pairs
        return None
    kept_times = range(shape[-1])[times]
    rows = (*epochs, channels)[0] if n_axes == len(shape) else None
    if isinstance(channels, slice) and channels == slice(None):
        return _Choice(rows, None, kept_times)
    kept = np.arange(shape[-2])[channels]
    has_rows = any(isinstance(index, slice) or np.ndim(index) for index in epochs)
    return _Choice(rows, kept, kept_times) if kept.ndim or has_rows else None


def _adds_a_channel_axis(key: Any) -> bool:
    """Recognise `[:, None]` and `[:, None, :]`, with any choice of rows."""
    if not (isinstance(key, tuple) and len(key) > 1 and key[1] is None):
        return False
    keeps_step = all(isinstance(t, slice) and t.step in (None, 1) for t in key[2:])
    return keeps_step and (isinstance(key[0], slice) or np.ndim(key[0]) == 1)


def _chooses_along_an_axis(index: Any) -> bool:
    if index is None or index is ... or isinstance(index, bool | np.bool_):
        return False  # these add an axis
    return isinstance(index, slice) or np.ndim(index) <= 1


def _on_bare_samples(name: str) -> Callable[..., Any]:
    def method(self: EpochArray, *args: Any, **kwargs: Any) -> Any:
        return getattr(np.asarray(self), name)(*args, **kwargs)

    return method


for _name in _FALSIFYING.split():
    setattr(EpochArray, _name, _on_bare_samples(_name))
pickle_on_dask(EpochArray)


def ufunc_keeps_unit(ufunc: np.ufunc) -> bool:
    return ufunc.__name__ in _KEEPING_THE_UNIT


def assignment_keeps_unit(old: Array, new: Any) -> bool:
    """Judge `array[key] = new`, where `old` is `array[key]`."""
    if np.ndim(new) == 0 or not np.size(old):  # blanking some samples
        return True
    before = _magnitude(old)
    after = _magnitude(np.asarray(new))
    if not (before > 0 and after > 0):
        return True
    return 1 / _OTHER_UNIT < after / before < _OTHER_UNIT


def are_the_same_samples(one: Any, other: Any) -> bool:
    if not (isinstance(one, np.ndarray) and isinstance(other, np.ndarray)):
        return False
    return one.__array_interface__ == other.__array_interface__


def _magnitude(samples: Array) -> float:
    magnitudes = np.abs(samples, dtype=float)
    return float(np.max(magnitudes, initial=0, where=np.isfinite(magnitudes)))
