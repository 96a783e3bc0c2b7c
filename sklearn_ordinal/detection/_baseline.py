"""The running median that features are measured against, and when it stands still."""

import copy
from collections import deque
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numba import uint64

from .._utils._jit import frozen, jit, lean_jit
from .._utils._typing import Array

LEAST_SECONDS = 10  # of baseline, below which there is no probability
SOUND_SECONDS = 60  # of baseline, below which it cannot rule an event out
ONSET_SECONDS = 120  # before an alarm, in which its event may have built up
LONGEST_HOLD_SECONDS = 1800  # so that a lasting change of gain is no endless alarm


@lean_jit
def _replace(ordered: Array, old: float, new: float, rest: Array) -> None:
    """Swap one value of a sorted array, in two passes without a branch."""
    n = uint64(ordered.size - 1)  # the last stays +inf, and `rest[0]` stays -inf
    following, lower, upper = ordered[1:], rest[:-1], rest[1:]
    for k in range(n):
        here, after = ordered[k], following[k]
        upper[k] = here if here < old else after
    for k in range(n):
        below, above = lower[k], upper[k]
        value = new if new < above else above
        ordered[k] = value if value > below else below


@jit
def _running_median(
    ordered: Array,
    counts: Array,
    leaving: Array,
    arriving: Array,
    enters: Array,
    sizes: Array,
) -> Array:
    """Give the median before each arrival, and fill in how many values it is of.

    NaN sorts as infinity, and never counts.
    """
    medians = np.empty(arriving.shape)
    rest = np.full(ordered.shape[1], -np.inf)
    for series in range(len(ordered)):
        row, count = ordered[series], counts[series]
        for t in range(len(arriving)):
            medians[t, series] = (row[(count - 1) // 2] + row[count // 2]) / 2
            sizes[t, series] = count
            if enters[t]:
                old, new = leaving[t, series], arriving[t, series]
                count += int(np.isnan(old)) - int(np.isnan(new))
                old = np.inf if np.isnan(old) else old
                new = np.inf if np.isnan(new) else new
                _replace(row, old, new, rest)
        counts[series] = count
    return medians


class Relative(NamedTuple):
    values: Array  # minus their medians
    is_sound: Array  # whether each median rests on enough windows


class Baseline:
    """Keeps the last `size` windows that entered, and needs `least` good ones."""

    def __init__(self, size: int, least: int, sound: int) -> None:
        self.size, self.least = size, min(least, size)
        self.sound = min(sound, (size + 1) // 2)
        self.past: deque[Array] = deque()
        self.ordered = np.empty((0, 0))  # the past of each series, sorted
        self.counts = np.empty(0, np.int64)

    def copy(self) -> "Baseline":
        twin = copy.copy(self)
        twin.past = self.past.copy()
        twin.ordered, twin.counts = self.ordered.copy(), self.counts.copy()
        return twin

    def subtract(self, values: Array, enters: Array) -> Relative:
        """Measure the next (n_windows, ...) values against the medians before each."""
        arriving = np.array(values, np.float64).reshape(len(values), -1)
        self._make_room(int(enters.sum()), arriving.shape[1])
        leaving = np.full(arriving.shape, np.nan)
        for t in np.flatnonzero(enters).tolist():
            self.past.append(arriving[t])
            if len(self.past) > self.size:
                leaving[t] = self.past.popleft()
        sizes = np.empty(arriving.shape, np.int64)
        medians = _running_median(
            self.ordered, self.counts, leaving, frozen(arriving), frozen(enters), sizes
        )
        medians[sizes < self.least] = np.nan
        is_sound = (sizes >= self.sound).reshape(values.shape)
        return Relative(values - medians.reshape(values.shape), is_sound)

    def take_back(self, n_windows: int) -> None:
        """Forget the newest windows, as far as a sound baseline is left."""
        for _ in range(min(n_windows, len(self.past) - self.sound)):
            self.past.pop()
        if self.past:
            series = np.transpose(self.past)
            self.counts = np.sum(~np.isnan(series), axis=1)
            self.ordered = np.full((len(series), len(self.past) + 1), np.inf)
            self.ordered[:, :-1] = np.sort(np.where(np.isnan(series), np.inf, series))

    def _make_room(self, n_new: int, n_series: int) -> None:
        if not self.past:
            self.ordered = np.full((n_series, 1), np.inf)
            self.counts = np.zeros(n_series, np.int64)
        if n_more := min(n_new, self.size - len(self.past)):
            widths = (0, 0), (0, n_more)
            self.ordered = np.pad(self.ordered, widths, constant_values=np.inf)


class Phase(Enum):
    FOLLOWING = auto()
    HELD = auto()  # during an alarm, in which no window enters
    OVERRUN = auto()  # the alarm has outlasted the hold, and now enters
    SETTLING = auto()  # it has faded, but still fills the baseline


class Hold:
    """Steps through the phases of a baseline, a window at a time."""

    def __init__(self, longest: int, settling: int) -> None:
        self.longest, self.settling = longest, settling
        self.phase, self.n_windows = Phase.FOLLOWING, 0

    def step(self, is_alarm: bool, has_faded: bool) -> Phase:
        """Return the phase of the next window."""
        phase = self._next(is_alarm, has_faded)
        self.n_windows = self.n_windows + 1 if phase is self.phase else 1
        self.phase = phase
        return phase

    def _next(self, is_alarm: bool, has_faded: bool) -> Phase:
        if self.phase is Phase.HELD and not has_faded:
            return Phase.HELD if self.n_windows < self.longest else Phase.OVERRUN
        if self.phase is Phase.OVERRUN:
            return Phase.SETTLING if has_faded else Phase.OVERRUN
        if self.phase is Phase.SETTLING and self.n_windows < self.settling:
            return Phase.SETTLING
        return Phase.HELD if is_alarm else Phase.FOLLOWING
