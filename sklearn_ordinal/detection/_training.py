"""Fitting a detector, in bounded memory."""

import math
from collections.abc import Iterable
from statistics import median
from typing import Any

import numpy as np

from .._data._labels import Labeller
from .._data._opening import signal_of
from .._data._recording import Recording, description_of
from .._engine._windows import window_starts
from .._events._annotations import Annotation, is_seizure, plain_text
from .._events._stretches import to_seconds
from .._utils._messages import warn
from .._utils._typing import Array
from ._baseline import LEAST_SECONDS, Phase
from ._featuriser import Batch, are_good
from ._fitted import FittedDetector, preprocessor_for
from ._judge import DetectorSettings, leading_third
from ._recipe import default_classifier, in_equal_numbers

MAX_VALUES = 2**21  # kept of each class
_USUAL_SECONDS = 60  # an event up to this long is always learnt from in full
_LEAST_LEADING = 2  # channels of an event's window that are learnt from


class Thinned:
    """Keeps every window at first, and every second one whenever they grow too many."""

    def __init__(self) -> None:
        self.windows: list[Array] = []
        self.n_seen = self.size = 0
        self.stride = 1

    def add(self, values: Array) -> None:
        """Take (n_windows, n_channels, n_features), leaving out the bad channels."""
        good = are_good(values)
        for index in np.flatnonzero(good.any(axis=1)):
            if self.n_seen % self.stride == 0:
                self.windows.append(values[index, good[index]])
                self.size += self.windows[-1].size
            self.n_seen += 1
            if self.size > MAX_VALUES and len(self.windows) > 1:
                self.windows = self.windows[::2]
                self.stride = 2 * self.stride
                self.size = sum(kept.size for kept in self.windows)


def train(
    preprocessor: Any,
    features: Any,
    classifier: Any,
    settings: DetectorSettings,
    recordings: list[Recording],
    events: list[list[Annotation]],
) -> tuple[FittedDetector, list[str], Array]:
    """Return the fitted model, its features' names, and their background spread."""
    if not recordings:
        raise ValueError("X holds no recordings.")
    if is_default := classifier is None:
        classifier = default_classifier(sum(map(len, events)))
    if not hasattr(classifier, "predict_proba"):
        raise TypeError(f"classifier must have predict_proba, got {classifier!r}.")
    first = recordings[0]
    cleaned = description_of(preprocessor_for(preprocessor, first)._applied(first))
    model = FittedDetector(
        preprocessor, features, 0, classifier, cleaned, settings, _text(events)
    )
    names = _fit_features(model, recordings)
    model = model._replace(n_features=len(names))
    outside, within = Thinned(), Thinned()
    prepared = list(map(model.prepare, recordings))
    lengths = [stop - start for marked in events for start, stop, _ in marked]
    usual = max(_USUAL_SECONDS, median(lengths or [0]))
    for index, batches in enumerate(model.batches_of_each(prepared)):
        clean, _ = prepared[index]
        idle = _collect(model, clean, batches, events[index], usual, outside, within)
        if idle:
            warn(
                f"{len(idle)} event(s) of recording {index}, such as "
                f"{tuple(min(idle))}, cover half of no window, so nothing is learnt "
                "from them."
            )
    for where, kept in {"outside": outside, "within": within}.items():
        if not kept.windows:
            raise ValueError(
                f"The recordings hold no usable window {where} an event. The baseline "
                f"needs {LEAST_SECONDS} s of background before an event."
            )
    background = np.vstack(outside.windows)
    _fit_classifier(classifier, background, within.windows, balance=is_default)
    return model, names, np.maximum(background.std(axis=0), 1e-12)


def _fit_classifier(
    classifier: Any, background: Array, windows: list[Array], *, balance: bool
) -> None:
    """Fit to all channels of the events, and again to those that seem to take part."""

    def fit(rows: Array) -> None:
        classes = (
            in_equal_numbers([background, rows]) if balance else [background, rows]
        )
        classifier.fit(np.vstack(classes), np.repeat([0, 1], list(map(len, classes))))

    rows = np.vstack(windows)
    fit(rows)
    sizes = [len(window) for window in windows]
    if max(sizes) <= _LEAST_LEADING:
        return
    # A focal event leaves most channels as they were.
    probabilities = np.split(
        classifier.predict_proba(rows)[:, 1], np.cumsum(sizes)[:-1]
    )
    leading = []
    for window, of_channels in zip(windows, probabilities, strict=True):
        count = max(_LEAST_LEADING, leading_third(len(window)))
        leading.append(window[np.argsort(-of_channels, kind="stable")[:count]])
    fit(np.vstack(leading))


def _text(events: list[list[Annotation]]) -> str:
    texts = {event.text for marked in events for event in marked}
    kinds = {"sz" if is_seizure(text) or not text else text for text in texts}
    return min(kinds) if len(set(map(plain_text, kinds))) == 1 else "event"


def _fit_features(model: FittedDetector, recordings: list[Recording]) -> list[str]:
    """Fit the features to a few windows from all over, and return their names."""
    sample = []
    for recording in recordings[:: math.ceil(len(recordings) / 8)]:
        clean, featuriser = model.prepare(recording)
        starts = window_starts(clean, model.windows)
        # Four windows, from the middles of the recording's quarters.
        for start in starts[starts.size // 8 :: starts.size // 4 + 1].tolist():
            samples = signal_of(clean, start, start + model.windows.length).read()
            epochs, _ = featuriser.epochs(samples, start)
            sample.append(epochs)
    if not sum(map(len, sample)):
        raise ValueError("The recordings are shorter than a window, or flat or NaN.")
    width = model.features.fit_transform(np.concatenate(sample)).shape[1]
    try:
        columns = model.features.get_feature_names_out()
    except AttributeError:  # a step that names nothing
        return [f"feature{index}" for index in range(width)]
    names = [name.removesuffix("__mean") for name in columns]
    if model.settings.per_channel:
        names = [name.replace("__ch0", "") for name in names]
    return names


def _collect(
    model: FittedDetector,
    clean: Recording,
    batches: Iterable[Batch],
    events: list[Annotation],
    usual_seconds: float,
    outside: Thinned,
    within: Thinned,
) -> set[Annotation]:
    """Sort a recording's windows, and return the events that label none."""
    seconds = model.windows.length / model.sfreq
    labeller = Labeller(np.arange(2), [events])
    baseline, hold = model.settings.new_baseline(), model.settings.new_hold()
    idle = set(events)
    for starts, values in batches:
        times = to_seconds(starts, model.sfreq, clean.stretches)
        labels = labeller.choose(times, seconds, 0.5)
        idle -= labeller.used(times, seconds, labels)
        is_event, is_background = labels == 1, labels == 0
        if baseline:  # which an event holds, as its alarm will
            phases = np.array([hold.step(one, not one) for one in is_event.tolist()])
            is_event = phases == Phase.HELD
            is_background &= phases == Phase.FOLLOWING
            values = baseline.subtract(values, ~is_event).values
        step = model.windows.step / model.sfreq
        is_event &= _thin_out(events, usual_seconds, times + seconds / 2, step)
        within.add(values[is_event])
        outside.add(values[is_background])
    return idle


def _thin_out(
    events: list[Annotation], usual_seconds: float, times: Array, step: float
) -> Array:
    """Say which windows to keep, so that no long event outweighs the usual ones."""
    is_kept = np.ones(times.size, bool)
    for start, stop, _ in events:
        if usual_seconds < stop - start < np.inf:
            spacing = step * (stop - start) / usual_seconds
            is_within = (times >= start) & (times <= stop)
            is_kept[is_within] = (times[is_within] - start) % spacing < step
    return is_kept
