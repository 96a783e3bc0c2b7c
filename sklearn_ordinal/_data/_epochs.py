"""Epochs in the one form that the engine works on."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

import numpy as np

from .._utils import _limits
from .._utils._parallel import cached_property
from .._utils._typing import Array
from ._description import Description, converted, unit_gains
from ._missing import (
    are_voltages,
    dropout_length,
    series_with_dropouts,
    without_dropouts,
)
from ._samples import Origin, as_numeric, check_samples, to_float


@dataclass(frozen=True)
class Epochs:
    """Epochs of equally many channels, in their own dtype and not yet scanned."""

    data: Array | list[Array]
    description: Description
    is_table: bool = False  # came as (n_epochs, n_times)
    origin: Origin = Origin()  # noqa: RUF009 (immutable)
    leading: tuple[int, ...] = ()  # the axes that the result of a plain function keeps
    doubts: dict[str, str] = field(default_factory=dict)  # as in `ChannelNotes`
    seams: dict[int, Array] = field(default_factory=dict)  # where gaps were, by epoch
    subjects: Array | None = None  # of each epoch, as in `_subjects`

    def __len__(self) -> int:
        return len(self.data)

    @property
    def n_channels(self) -> int:
        return self.description.n_channels

    @cached_property
    def lengths(self) -> Array:
        if isinstance(self.data, list):
            return np.array([epoch.shape[1] for epoch in self.data])
        return np.broadcast_to(self.data.shape[2], len(self))

    @property
    def size(self) -> int:
        return self.n_channels * int(self.lengths.sum())

    def origin_at(self, epoch: int = 0, sample: int = 0) -> Origin:
        return self.origin._replace(
            epoch=epoch, sample=sample, description=self.description
        )

    def without_dropouts(self) -> "Epochs":
        """Put NaN into the dropouts, copying only the epochs that have one."""
        description, data, origin = self.description, self.data, self.origin
        if not (length := dropout_length(description)):
            return self
        if are_voltages(description).all():
            origin = origin._replace(never_flat_for=length)
        if isinstance(data, list):
            data = [without_dropouts(epoch, description) for epoch in data]
        elif (found := series_with_dropouts(data, description)).any():
            data = list(data)
            for index in np.flatnonzero(found.any(axis=1)):
                data[index] = without_dropouts(data[index], description)
        return replace(self, data=data, origin=origin)

    def in_units(self, units: tuple[str, ...]) -> "Epochs":
        """Convert the voltages among the channels to the given units."""
        wanted = self.description._replace(units=units)
        gains = unit_gains(self.description, wanted)
        if gains is None:
            return self
        self.check_samples(allow_nan=True)  # while integers are still exact
        if isinstance(self.data, list):
            data: Array | list[Array] = [epoch * gains for epoch in self.data]
        else:
            data = self.data * gains
        return replace(self, data=data, description=converted(self.description, wanted))

    def take(self, indices: Array) -> "Epochs":
        """Return some epochs. Check the samples first, while their places are known."""
        seams = {k: self.seams[i] for k, i in enumerate(indices) if i in self.seams}
        subjects = None if self.subjects is None else self.subjects[indices]
        if isinstance(self.data, list):
            data: Array | list[Array] = [self.data[i] for i in indices]
        else:
            data = self.data[indices]
        return replace(self, data=data, seams=seams, subjects=subjects)

    def labels(self, series: Iterable[tuple[int, int]]) -> list[str]:
        """Name the channel of each (epoch, channel), or the row of a table."""
        if self.is_table:
            return [f"row {epoch}" for epoch, _ in series]
        return [self.description.label(channel) for _, channel in series]

    def stretches(self, index: int) -> list[tuple[int, int]]:
        """Return the start and the stop of each run of an epoch without a gap."""
        seams = self.seams.get(index, ())
        return list(pairwise([0, *map(int, seams), self.data[index].shape[1]]))

    def refuse_gaps(self, what: str, remedy: str = "") -> None:
        if self.seams:
            raise ValueError(
                f"Epoch {min(self.seams)} is a recording with gaps, which {what} would "
                f"span. Cut it with io.make_epochs{remedy}."
            )

    def bridged(self, width: int, *, allow_nan: bool) -> "Epochs":
        """Check the samples, and put `width` NaN into each gap."""
        self.check_samples(allow_nan=allow_nan)
        data = list(self.data)
        for index, seams in self.seams.items():
            places = np.repeat(seams, width)
            data[index] = np.insert(to_float(data[index]), places, np.nan, axis=1)
        return replace(self, data=data, seams={})

    def check_length(self, minimum: int, needed_by: str) -> None:
        lengths = self.lengths.copy() if self.seams else self.lengths
        for index in self.seams:
            lengths[index] = max(stop - start for start, stop in self.stretches(index))
        shortest = int(lengths.argmin())
        length = int(lengths[shortest])
        if length >= minimum:
            return
        found = f"epoch {shortest} has" if len(self) > 1 else "the series has"
        message = f"{needed_by} needs at least {minimum} samples, but {found} {length}"
        if shortest in self.seams:
            message += " without a gap"
        message += f" (n_features={length})." if self.is_table else "."
        other_axis = len(self) if self.is_table else self.n_channels
        if other_axis >= minimum:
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
                origin = self.origin_at(first + start)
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
