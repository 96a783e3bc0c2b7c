"""Windows over a series, and the contract of what is computed on them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import _limits
from ._params import check_int
from ._samples import Origin, check_samples, to_float
from ._typing import Array

# How many float64 copies of cut windows the measures hold at once, roughly.
WINDOW_COPIES = 4


class Windows(NamedTuple):
    """Windows of `length` samples every `step`; an incomplete last one is dropped."""

    length: int
    step: int

    def count(self, n_times: int) -> int:
        return max(0, (n_times - self.length) // self.step + 1)

    def spans(self, n_times: int, n_windows: int) -> Iterator[tuple[int, int]]:
        """Cover all samples by spans of up to `n_windows` windows each.

        Samples that lie in no window still lie in a span, so that they are checked.
        """
        total = self.count(n_times)
        for first in range(0, total, n_windows):
            stop = (first + n_windows - 1) * self.step + max(self)
            yield first * self.step, n_times if first + n_windows >= total else stop


def check_windows(window: Any, step: Any) -> Windows | None:
    """Return the windows, or None for one window over the whole epoch."""
    if step is not None:
        step = check_int(step, "step", high=2**62)
    if window is None:
        return None
    length = check_int(window, "window", high=2**62)
    return Windows(length, step or length)


def require_windows(window: Any, step: Any) -> Windows:
    windows = check_windows(window, step)
    if windows is None:
        raise ValueError("Set window= to a number of samples to cut up a recording.")
    return windows


class Block(NamedTuple):
    """One task: a stretch of some epochs, and the windows over it."""

    samples: Array  # (n_epochs, n_channels, n_times), unchecked and of any dtype
    windows: Windows
    origin: Origin

    def cut(self) -> Array:
        """Check, and copy to (n_epochs, n_channels, n_windows, length) floats."""
        n_epochs, n_channels, n_times = self.samples.shape
        size = n_epochs * n_channels * self.windows.count(n_times) * self.windows.length
        _limits.check_size(
            8 * WINDOW_COPIES * size, "Working on one window", "Set a shorter window="
        )
        check_samples(self.samples, self.origin, allow_nan=False)
        views = sliding_window_view(np.asarray(self.samples), self.windows.length, -1)
        return to_float(views[:, :, :: self.windows.step])


class Extractor(ABC):
    """The checked settings of a windowed estimator, and its computation."""

    allow_nan = False
    columns_follow_length = False

    @abstractmethod
    def compute(self, block: Block) -> Array:
        """Check the samples, and return (n_epochs, n_columns, n_windows)."""

    @abstractmethod
    def column_names(self, channels: Sequence[str], length: int) -> list[str]:
        """Name the columns for windows of `length`, or refuse such windows."""

    @abstractmethod
    def min_length(self) -> tuple[int, str]:
        """Return the shortest usable window, and the settings that ask for it."""

    @abstractmethod
    def nanoseconds(self) -> float:
        """Guess the time for one unit of `footprint`, to decide on parallel work."""

    def footprint(self, windows: Windows) -> int:
        """Return the room that one window of one channel adds to a block."""
        return max(windows)

    def warn_if_unreliable(self, length: int, n_channels: int) -> None:  # noqa: B027
        """Warn about settings that work on such windows, but poorly."""

    def n_columns(self, n_channels: int, length: int) -> int:
        return len(self.column_names([*map(str, range(n_channels))], length))

    def windows_per_block(self, windows: Windows, n_channels: int) -> int:
        fitting = _limits.BLOCK_SIZE // (n_channels * self.footprint(windows))
        # A block starts from scratch, so it should move on by at least one window.
        worthwhile = windows.length // self.footprint(windows)
        return max(1, fitting, worthwhile)

    def __call__(self, block: Block) -> tuple[Origin, Array]:
        return block.origin, self.compute(block)


def longest_need(needs: dict[str, int]) -> tuple[int, str]:
    """Return `Extractor.min_length` from the samples that each measure needs."""
    return max(
        (length, f"With these settings, {name}") for name, length in needs.items()
    )


def column_stems(measure: str, channels: Sequence[str], per_channel: bool) -> list[str]:
    return (
        [f"{measure}__{channel}" for channel in channels] if per_channel else [measure]
    )
