"""Every accepted form of `X`, read into one."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from .._utils import _limits
from .._utils._typing import Array
from ._channels import check_same_channels, check_same_rate
from ._samples import Origin, as_numeric, check_samples, to_float


@dataclass(frozen=True)
class Epochs:
    """Epochs of equally many channels, in their own dtype and not yet scanned."""

    data: Array | list[Array]
    channel_names: tuple[str, ...] | None = None
    sfreq: float | None = None
    is_table: bool = False  # came as (n_epochs, n_times)
    origin: Origin = Origin()  # noqa: RUF009 (immutable)

    def __len__(self) -> int:
        return len(self.data)

    @property
    def n_channels(self) -> int:
        return len(self.data[0])

    @property
    def lengths(self) -> Array:
        if isinstance(self.data, list):
            return np.array([epoch.shape[1] for epoch in self.data])
        return np.broadcast_to(self.data.shape[2], len(self))

    @property
    def size(self) -> int:
        return self.n_channels * int(self.lengths.sum())

    def check_length(self, minimum: int, needed_by: str) -> None:
        lengths = self.lengths
        shortest = int(lengths.argmin())
        length = int(lengths[shortest])
        if length >= minimum:
            return
        found = f"epoch {shortest} has" if len(self) > 1 else "the series has"
        message = f"{needed_by} needs at least {minimum} samples, but {found} {length}"
        message += f" (n_features={length})." if self.is_table else "."
        if (len(self) if self.is_table else self.n_channels) >= minimum:
            message += " Time runs along the last axis: should you transpose the input?"
        raise ValueError(message)

    def check_samples(self, *, allow_nan: bool) -> None:
        for origin, batch in self.batches():
            span = max(1, _limits.BLOCK_SIZE // self.n_channels)
            for start in range(0, batch.shape[2], span):
                check_samples(
                    batch[:, :, start : start + span],
                    origin._replace(sample=start),
                    allow_nan=allow_nan,
                )

    def floats(self) -> Iterator[Array]:
        """Yield each epoch as float64, after `check_samples`."""
        return map(to_float, self.data)

    def batches(
        self, footprint: Callable[[int], int] = lambda n_times: n_times
    ) -> Iterator[tuple[Origin, Array]]:
        """Yield runs of equally long epochs that fit a block, or single epochs.

        `footprint` gives the room that a channel of so many samples takes.
        """
        first = 0
        for run in self._runs():
            room = self.n_channels * footprint(run[0].shape[1])
            count = max(1, _limits.BLOCK_SIZE // room)
            for start in range(0, len(run), count):
                origin = self.origin._replace(epoch=first + start)
                yield origin, _stack(run[start : start + count])
            first += len(run)

    def _runs(self) -> Iterator[Array | list[Array]]:
        if isinstance(self.data, list):
            # Stacking unequal dtypes could round, so they part runs too.
            for _, run in groupby(self.data, lambda epoch: (epoch.shape, epoch.dtype)):
                yield list(run)
        else:
            yield self.data


def _stack(epochs: Array | list[Array]) -> Array:
    if not isinstance(epochs, list):
        return epochs
    return epochs[0][None] if len(epochs) == 1 else as_numeric(epochs)


class Described(np.ndarray):
    """An array that carries names and a rate to an estimator inside another."""

    channel_names: tuple[str, ...] | None = None
    sfreq: float | None = None

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        # Only a choice of epochs, as by a splitter, keeps the channels and the rate.
        first, *rest = key if isinstance(key, tuple) and key else (key,)
        picks_epochs = np.ndim(first) == 1 and all(index is ... for index in rest)
        if self.ndim == 3 and picks_epochs:
            part.channel_names, part.sfreq = self.channel_names, self.sfreq
        return part


def read_epochs(X: Any) -> Epochs:
    """Check the form of `X`; its values are checked block by block, when read."""
    carrier = X[0] if isinstance(X, list) and X else X
    if isinstance(carrier, Described):
        bare = [*map(np.asarray, X)] if isinstance(X, list) else np.asarray(X)
        names, sfreq = carrier.channel_names, carrier.sfreq
        return replace(read_epochs(bare), channel_names=names, sfreq=sfreq)
    if hasattr(X, "stretches") or (
        is_mne(X) and (hasattr(X, "nave") or hasattr(X, "n_times"))
    ):
        raise ValueError(
            f"X is one continuous {type(X).__name__}, not epochs. Cut it with "
            "io.make_epochs, use time_course, or pass [X] to take it as one epoch."
        )
    if is_mne(X):
        return _from_array(_mne_data(X), tuple(X.ch_names), float(X.info["sfreq"]))
    if getattr(X, "dtype", None) == np.dtype(object) and getattr(X, "ndim", 0) == 1:
        X = list(X)
    if isinstance(X, list | tuple) and X:
        if all(map(is_mne, X)):
            return _from_mne_list(X)
        if _is_list_of_epochs(X):
            return Epochs(_check_epoch_list(X))
    return _from_array(as_numeric(X))


def is_mne(X: Any) -> bool:
    return all(hasattr(type(X), name) for name in ("get_data", "ch_names"))


def _mne_data(instance: Any) -> Array:
    if hasattr(instance, "drop_bad"):  # Epochs, which would copy by default
        return as_numeric(instance.get_data(copy=False, verbose=False))
    return as_numeric(instance.get_data())


def _is_list_of_epochs(X: Sequence[Any]) -> bool:
    if any(getattr(item, "ndim", 0) > 0 for item in X):
        return True
    shapes = {np.shape(item) for item in X}
    return len(shapes) > 1


def _from_array(
    array: Array, names: tuple[str, ...] | None = None, sfreq: float | None = None
) -> Epochs:
    if array.ndim == 1 and array.size:
        raise ValueError(
            f"X is a 1-D array of {array.size} samples. Reshape your data with "
            "X.reshape(1, -1) if it is one epoch of one channel."
        )
    if array.ndim and not len(array):
        raise ValueError(f"X holds no epochs (shape={array.shape}).")
    if array.ndim not in (2, 3):
        raise ValueError(
            "X must be (n_epochs, n_channels, n_times), (n_epochs, n_times) or a list "
            f"of epochs, got {array.ndim} dimensions (shape={array.shape})."
        )
    if array.ndim == 2 and not array.size:
        raise ValueError(
            f"X has 0 feature(s) (shape={array.shape}) while a minimum of 1 is "
            "required."
        )
    if array.ndim == 2:
        return Epochs(array[:, None], is_table=True)
    _check_not_empty(array[0], "X")
    return Epochs(array, names, sfreq)


def _check_not_empty(epoch: Array, name: str) -> None:
    if not epoch.size:
        raise ValueError(f"{name} holds no {'samples' if len(epoch) else 'channels'}.")


def _from_mne_list(instances: Sequence[Any]) -> Epochs:
    names, sfreq = tuple(instances[0].ch_names), float(instances[0].info["sfreq"])
    epochs: list[Array] = []
    for index, instance in enumerate(instances):
        check_same_channels(tuple(instance.ch_names), names, f"X[{index}]", "X[0]")
        check_same_rate(instance.info["sfreq"], sfreq, f"X[{index}]", "X[0]")
        data = _mne_data(instance)
        epochs.extend([data] if data.ndim == 2 else data)
    if not epochs:
        raise ValueError("X holds no epochs.")
    return Epochs(_check_epoch_list(epochs), names, sfreq)


def _check_epoch_list(items: Sequence[Any]) -> list[Array]:
    epochs: list[Array] = []
    for index, item in enumerate(items):
        if hasattr(item, "columns"):
            raise ValueError(
                f"Epoch {index} is a data frame, in which time could run either way. "
                "Pass (n_channels, n_times) arrays, such as frame.to_numpy().T."
            )
        epoch = as_numeric(item)
        if epoch.ndim not in (1, 2):
            raise ValueError(
                f"Epoch {index} must be (n_channels, n_times) or (n_times,), got "
                f"shape {epoch.shape}."
            )
        epoch = epoch[None] if epoch.ndim == 1 else epoch
        _check_not_empty(epoch, f"Epoch {index}")
        if epochs and len(epoch) != len(epochs[0]):
            raise ValueError(
                f"Epoch {index} has {len(epoch)} channels, but epoch 0 has "
                f"{len(epochs[0])}. Each must be (n_channels, n_times)."
            )
        epochs.append(epoch)
    return epochs


def read_series(x: Any, *, multichannel: bool = False) -> tuple[Epochs, tuple]:
    """Read the input of a plain function, and return the shape of its leading axes.

    The last axis is time; if `multichannel`, the one before it is the channel.
    """
    if hasattr(x, "columns"):
        raise ValueError(
            "x is a data frame, in which time could run either way. Pass an array with "
            "time last, such as frame.to_numpy().T for a column for each channel."
        )
    array = as_numeric(x)
    n_core = 1 + multichannel
    if array.ndim < n_core or not array.size:
        shape = "(..., n_channels, n_times)" if multichannel else "(..., n_times)"
        raise ValueError(f"x must be a non-empty {shape} array, got {array.shape}.")
    leading = array.shape[:-n_core]
    if array.ndim == 1:
        template, data = "sample {sample}", array[None, None]
    elif array.ndim == 2 and multichannel:
        template, data = "channel {channel}, sample {sample}", array[None]
    elif array.ndim == 2:
        template, data = "row {epoch}, sample {sample}", array[:, None]
    else:
        template, data = Origin().template, array.reshape(-1, *array.shape[-2:])
    is_table = array.ndim == 2 and not multichannel
    return Epochs(data, is_table=is_table, origin=Origin(template=template)), leading


def read_one_epoch(x: Any, min_length: int = 1, needed_by: str = "x") -> Array:
    """Read and check `(n_channels, n_times)` or `(n_times,)`; return it as 2-D."""
    array = as_numeric(x)
    if array.ndim not in (1, 2):
        raise ValueError(f"x must be (n_channels, n_times) or 1-D, got {array.shape}.")
    # As in a recording, a data frame has a column for each channel.
    array = array.T if hasattr(x, "columns") else array
    epochs, _ = read_series(array, multichannel=array.ndim == 2)
    epochs.check_length(min_length, needed_by)
    epochs.check_samples(allow_nan=False)
    if epochs.n_channels > max(256, 4 * array.shape[-1]):
        warnings.warn(
            f"x has {len(array)} channels of {array.shape[-1]} samples. Time runs "
            "along the last axis: should you transpose it?",
            stacklevel=3,
        )
    return next(epochs.floats())
