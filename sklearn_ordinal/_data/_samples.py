"""Sample values: which are accepted, and their conversion to float64."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._utils._jit import frozen
from .._utils._typing import Array
from ._description import Description

_LARGEST_EXACT_INTEGER = 2**53
_INEXACT = (
    "a value that float64 cannot hold exactly, so that close samples could tie. "
    "Subtract an offset, or convert to float64 yourself to accept the rounding."
)


IN_A_RECORDING = "channel {channel}, sample {sample}"


class Origin(NamedTuple):
    """Where a block lies in the user's input, and what that says of its channels."""

    epoch: int = 0
    sample: int = 0
    template: str = "epoch {epoch}, channel {channel}, sample {sample}"
    can_omit: bool = False  # whether the caller takes nan_policy
    description: Description = Description(0)
    never_flat_for: float = np.inf  # so many samples, since such runs have become NaN

    @classmethod
    def in_recording(
        cls, sample: int, description: Description | None = None
    ) -> "Origin":
        return cls(0, sample, IN_A_RECORDING, False, description or Description(0))

    def describe_first(self, faulty: Array) -> str:
        epoch, channel, sample = np.unravel_index(np.argmax(faulty), faulty.shape)
        place = self.template.format(
            epoch=self.epoch + epoch, channel=channel, sample=self.sample + sample
        )
        names = self.description.channel_names
        return f"{place} (in {names[channel]!r})" if names else place


class MissingSamplesError(ValueError):
    """The samples hold NaN, and the settings do not allow it."""


def as_numeric(x: Any) -> Array:
    """Return `x` as an array of real numbers, with no copy if it is one already."""
    if sparse.issparse(x):
        raise TypeError("Sparse input is not supported: convert it with .toarray().")
    if hasattr(x, "_with_marks_as_nan"):  # an EpochArray
        return as_numeric(x._with_marks_as_nan())
    if _holds_masks(x):
        is_array = isinstance(x, np.ndarray)
        array = x if is_array else np.ma.stack([as_numeric(part) for part in x])
    else:
        array = np.asarray(x)
        if array.dtype.kind == "f" and _may_have_been_rounded(x, array):
            exact = x.astype(object) if hasattr(x, "iloc") else x
            array = np.asarray(exact, dtype=object)
    if array.dtype.kind == "O":
        return _from_objects(array)
    if array.dtype.kind == "c":
        raise ValueError("Complex data not supported: take the real part or abs().")
    if array.dtype.kind not in "biuf":
        found = "strings" if array.dtype.kind in "SUT" else f"dtype {array.dtype}"
        raise ValueError(f"Samples must be real numbers, got {found}.")
    return array


def _holds_masks(x: Any) -> bool:
    # np.asarray drops masks silently, those of arrays inside lists too.
    if isinstance(x, list | tuple):
        return len(x) > 0 and not np.isscalar(x[0]) and any(map(_holds_masks, x))
    return isinstance(x, np.ma.MaskedArray) or getattr(x, "_marked", None) is not None


def _may_have_been_rounded(x: Any, array: Array) -> bool:
    # Integers that share a list or a table with floats have become floats.
    if not (isinstance(x, list | tuple) or hasattr(x, "columns")):
        return False
    return bool((np.abs(array.astype(float)) >= _LARGEST_EXACT_INTEGER).any())


def _from_objects(array: Array) -> Array:
    values = np.ma.filled(array, np.nan).ravel().tolist()
    for position, value in enumerate(values):
        if isinstance(value, str | bytes | complex | np.complexfloating):
            raise ValueError(f"Samples must be real numbers, got {value!r}.")
        if isinstance(value, Integral) and abs(int(value)) > _LARGEST_EXACT_INTEGER:
            raise ValueError(f"The input holds {value}, {_INEXACT}")
        if type(value).__name__ == "NAType":  # pandas' missing value
            values[position] = np.nan
    try:
        return np.array(values, dtype=np.float64).reshape(array.shape)
    except TypeError as error:
        raise TypeError(
            f"Samples must be real numbers; drop the rest. {error}"
        ) from None


def check_samples(block: Array, origin: Origin, *, allow_nan: bool) -> None:
    """Refuse infinite, inexact and (unless allowed) missing samples of a 3-D block."""
    if isinstance(block, np.ma.MaskedArray):
        if not allow_nan and np.ma.is_masked(block):
            _refuse_missing("a masked value", np.ma.getmaskarray(block), origin)
        block = block.filled(0)
    if block.dtype.kind == "f" and not np.isfinite(block).all():
        if (infinite := np.isinf(block)).any():
            raise ValueError(
                f"The input holds inf at {origin.describe_first(infinite)}. Replace "
                "or remove it."
            )
        if not allow_nan:
            _refuse_missing("NaN", np.isnan(block), origin)
    if may_round(block.dtype) and (inexact := _inexact(block)).any():
        raise ValueError(f"At {origin.describe_first(inexact)} stands {_INEXACT}")


def may_round(dtype: np.dtype) -> bool:
    """Return whether converting to float64 can change values of this type."""
    return dtype.itemsize > (8 if dtype.kind == "f" else 4)


def _inexact(block: Array) -> Array:
    if block.dtype.kind == "f":
        return (to_float(block) != block) & ~np.isnan(block)
    lowest = max(np.iinfo(block.dtype).min, -_LARGEST_EXACT_INTEGER)
    return (block > _LARGEST_EXACT_INTEGER) | (block < lowest)


def _refuse_missing(what: str, missing: Array, origin: Origin) -> None:
    remedy = "Fill or remove it"
    if origin.description.units:
        what = f"a dropout (half a second of one voltage), samples marked bad or {what}"
        remedy = "Leave out that epoch or channel"
    if origin.can_omit:
        remedy += ', or skip it with nan_policy="omit"'
    raise MissingSamplesError(
        f"The input holds {what} at {origin.describe_first(missing)}. {remedy}."
    )


def to_float(block: Array) -> Array:
    """Return `block` as kernels want it: float64, and NaN where it is masked."""
    if isinstance(block, np.ma.MaskedArray):
        block = np.ma.filled(block.astype(np.float64), np.nan)
    return frozen(block, np.float64)
