"""From the features of one window after another to probabilities and events."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._events._annotations import DetectedEvent
from .._utils._typing import Array
from ._baseline import (
    LEAST_SECONDS,
    LONGEST_HOLD_SECONDS,
    ONSET_SECONDS,
    SOUND_SECONDS,
    Baseline,
    Hold,
    Phase,
    Relative,
)
from ._featuriser import are_good

_FADED = 0.5  # the probability below which an alarm lets the baseline go
_LOOK_AHEAD = 150  # windows; more save calls of the classifier, and waste more


class DetectorSettings(NamedTuple):
    window_seconds: float
    step_seconds: float
    baseline_seconds: float | None
    per_channel: bool
    smooth_seconds: float
    threshold: float
    n_jobs: int | None
    verbose: bool

    def n_steps(self, seconds: float) -> int:
        return max(1, round(seconds / self.step_seconds))

    def new_baseline(self) -> Baseline | None:
        if self.baseline_seconds is None:
            return None
        overlap = self.window_seconds - self.step_seconds
        lengths = self.baseline_seconds, LEAST_SECONDS, SOUND_SECONDS - overlap
        return Baseline(*map(self.n_steps, lengths))

    def new_hold(self) -> Hold:
        lengths = LONGEST_HOLD_SECONDS, self.baseline_seconds or 0
        return Hold(*map(self.n_steps, lengths))


def leading_third(n_channels: Any) -> Any:
    """Return how many of some channels decide, rounded up."""
    return (n_channels + 2) // 3


def pool(probabilities: Array) -> Array:
    """Average the highest third of each window's good channels; NaN without any."""
    ordered = -np.sort(-probabilities, axis=1)  # NaN goes last
    counts = leading_third(np.sum(~np.isnan(probabilities), axis=1))
    totals = np.cumsum(ordered, axis=1)[np.arange(len(ordered)), counts - 1]
    return totals / np.maximum(counts, 1)


def mean_probabilities(probabilities: Array) -> dict[int, float]:
    """Map each channel that was judged in some windows to its mean, highest first."""
    counts = np.sum(~np.isnan(probabilities), axis=0)
    return _ranked_means(np.nansum(probabilities, axis=0), counts)


def _ranked_means(totals: Array, counts: Array) -> dict[int, float]:
    judged = np.flatnonzero(counts)
    means = totals[judged] / counts[judged]
    order = np.argsort(-means, kind="stable")
    return dict(zip(judged[order].tolist(), means[order].tolist(), strict=True))


def probabilities_of(classifier: Any, values: Array) -> Array:
    """Return (n_windows, n_channels), with NaN where a feature is missing."""
    good = are_good(values)
    out = np.full(good.shape, np.nan)
    if good.any():
        out[good] = classifier.predict_proba(values[good])[:, 1]
    return out


class State(IntEnum):
    """Whether a window without an alarm says that there is no event, or why not."""

    JUDGED = auto()
    NO_SIGNAL = auto()
    NO_BASELINE = auto()
    AFTER_LONG_ALARM = auto()


class Verdicts(NamedTuple):
    """Each field has an entry for each window."""

    relative: Array  # the features, minus their baseline
    channels: Array  # the probability of each
    probability: Array  # pooled and smoothed
    is_alarm: Array
    is_overrun: Array
    state: Array

    @property
    def rows(self) -> Array:
        return np.column_stack([self.probability, self.is_alarm, self.channels])


class Judge:
    """Judges the windows of one recording in turn, however they come in batches."""

    def __init__(
        self, classifier: Any, settings: DetectorSettings, watched_share: float
    ) -> None:
        self.classifier, self.threshold = classifier, settings.threshold
        self.watched_share = watched_share  # of the recording's EEG channels
        self.baseline, self.hold = settings.new_baseline(), settings.new_hold()
        self.n_of_onset = settings.n_steps(ONSET_SECONDS)
        self.recent = np.zeros(settings.n_steps(settings.smooth_seconds) - 1)

    def __call__(self, values: Array, after_gap: bool = False) -> Verdicts:
        if after_gap:  # what came before it is no evidence
            self.recent = np.zeros(self.recent.size)
        parts = []
        while len(values):
            parts.append(self._until_the_hold_changes(values[:_LOOK_AHEAD]))
            values = values[len(parts[-1].state) :]
        return Verdicts(*map(np.concatenate, zip(*parts, strict=True)))

    def _until_the_hold_changes(self, values: Array) -> Verdicts:
        """Judge ahead as if the hold stayed as it is, and keep what that got right."""
        was_held = self.hold.phase is Phase.HELD
        ahead = self.baseline.copy() if self.baseline else None
        relative = Relative(values, np.ones(values.shape, bool))
        if ahead:
            relative = ahead.subtract(values, np.full(len(values), not was_held))
        channels = probabilities_of(self.classifier, relative.values)
        # A window without a probability counts as no evidence.
        pooled = np.concatenate([self.recent, np.nan_to_num(pool(channels))])
        smoothed = sliding_window_view(pooled, self.recent.size + 1).mean(axis=1)
        phases = np.array(list(self._phases(smoothed, was_held)))

        n_kept, is_held = len(phases), phases == Phase.HELD
        self.recent = pooled[n_kept:][: self.recent.size]
        if self.baseline and is_held[-1] != was_held:
            self.baseline.subtract(values[:n_kept], ~is_held)
            if is_held[-1]:
                self.baseline.take_back(self.n_of_onset)
        else:
            self.baseline = ahead
        is_sound = relative.is_sound.all(axis=2) & ~np.isnan(channels)
        return Verdicts(
            relative=relative.values[:n_kept],
            channels=channels[:n_kept],
            probability=smoothed[:n_kept],
            is_alarm=smoothed[:n_kept] > self.threshold,
            is_overrun=phases == Phase.OVERRUN,
            state=self._states(are_good(values[:n_kept]), is_sound[:n_kept], phases),
        )

    def _phases(self, probabilities: Array, was_held: bool) -> Iterator[Phase]:
        """Yield each window's phase, up to the first that starts or ends a hold."""
        for probability in probabilities.tolist():
            is_alarm = self.baseline is not None and probability > self.threshold
            phase = self.hold.step(is_alarm, not is_alarm and probability < _FADED)
            yield phase
            if (phase is Phase.HELD) != was_held:
                return

    def _states(self, has_signal: Array, is_sound: Array, phases: Array) -> Array:
        reasons = {
            State.NO_SIGNAL: has_signal.mean(axis=1) * self.watched_share < 0.5,
            State.NO_BASELINE: is_sound.mean(axis=1) * self.watched_share < 0.5,
            State.AFTER_LONG_ALARM: (phases == Phase.OVERRUN)
            | (phases == Phase.SETTLING),
        }
        return np.select(list(reasons.values()), list(reasons), State.JUDGED)


@dataclass(eq=False)
class _Alarm:
    start: float
    totals: Array  # of each channel's probabilities
    counts: Array
    stop: float = np.nan
    confidence: float = 0.0
    may_go_on: bool = False

    def extend(self, stop: float, probability: float, channels: Array) -> None:
        self.stop, self.confidence = stop, max(self.confidence, float(probability))
        self.totals += np.nan_to_num(channels)
        self.counts += ~np.isnan(channels)


class Alarms:
    """Joins the windows in alarm into events. None spans a gap."""

    def __init__(self, names: list[str], text: str, lead_seconds: float) -> None:
        self.names, self.text = names, text
        self.lead_seconds = lead_seconds  # at a window's end, on which it decides
        self.last: _Alarm | None = None
        self.is_on = False

    def add(
        self, times: Array, verdicts: Verdicts, after_gap: bool = False
    ) -> list[DetectedEvent]:
        """Return the events that these windows begin or change, as far as they go."""
        was_on = np.r_[self.is_on and not after_gap, verdicts.is_alarm]
        self.is_on = was_on[-1]
        changed = {}
        for t in np.flatnonzero(verdicts.is_alarm | verdicts.is_overrun):
            if self.last is None or (verdicts.is_alarm[t] and not was_on[t]):
                zeros = np.zeros((2, len(self.names)))
                self.last = _Alarm(times[t] - self.lead_seconds, *zeros)
            if verdicts.is_alarm[t]:
                self.last.extend(
                    times[t], verdicts.probability[t], verdicts.channels[t]
                )
            self.last.may_go_on |= bool(verdicts.is_overrun[t])
            changed[self.last.start] = self.last
        return list(map(self._as_event, changed.values()))

    def _as_event(self, alarm: _Alarm) -> DetectedEvent:
        start, stop = (round(float(time), 6) for time in (alarm.start, alarm.stop))
        event = DetectedEvent(start, stop, self.text)
        ranked = list(_ranked_means(alarm.totals, alarm.counts))
        leading = ranked[: leading_third(len(ranked))]
        event.channels = tuple(self.names[channel] for channel in leading)
        event.confidence, event.may_go_on = alarm.confidence, alarm.may_go_on
        return event
