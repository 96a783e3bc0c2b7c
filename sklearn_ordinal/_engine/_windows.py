"""Windows over a series, and the blocks in which they are worked on."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._data._samples import Origin, check_samples, to_float
from .._utils import _limits
from .._utils._params import check_int
from .._utils._typing import Array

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
