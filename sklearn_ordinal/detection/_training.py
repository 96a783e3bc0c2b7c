"""Fitting a detector, in bounded memory."""

from typing import Any

import numpy as np

from .._data._events import Annotation
from .._data._labels import Labeller
from .._data._recording import Recording, description_of
from .._data._stretches import to_seconds
from .._data._texts import is_seizure
from .._engine._spans import window_starts
from .._utils._typing import Array
from .._utils._warnings import warn
from ._fitted import (
    LEAST_BASELINE_SECONDS,
    DetectorSettings,
    FittedDetector,
    preprocessor_for,
)

MAX_VALUES = 2**21  # kept of each class


class Thinned:
    """Keeps every window at first, and every second one whenever they grow too many."""

    def __init__(self) -> None:
        self.windows: list[Array] = []
        self.n_seen, self.stride, self.size = 0, 1, 0

    def add(self, values: Array) -> None:
        """Take (n_windows, n_channels, n_features), leaving out the bad channels."""
        for window in values[np.any(~np.isnan(values.sum(axis=2)), axis=1)]:
            if self.n_seen % self.stride == 0:
                self.windows.append(window[~np.isnan(window).any(axis=1)])
                self.size += self.windows[-1].size
            self.n_seen += 1
            if self.size > MAX_VALUES and len(self.windows) > 1:
                self.windows, self.stride = self.windows[::2], 2 * self.stride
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
    if not hasattr(classifier, "predict_proba"):
        raise TypeError(f"classifier must have predict_proba, got {classifier!r}.")
    first = recordings[0]
    cleaned = description_of(preprocessor_for(preprocessor, first).apply(first))
    model = FittedDetector(
        preprocessor, features, 0, classifier, cleaned, settings, _text(events)
    )
    names = _fit_features(model, recordings)
    model = model._replace(n_features=len(names))
    kinds = Thinned(), Thinned()
    for index, (recording, own) in enumerate(zip(recordings, events, strict=True)):
        if idle := _collect(model, recording, own, *kinds):
            warn(
                f"{len(idle)} event(s) of recording {index}, such as "
                f"{tuple(min(idle))}, cover half of no window, so nothing is learnt "
                "from them."
            )
    for kept, where in zip(kinds, ("outside", "within"), strict=True):
        if not kept.windows:
            raise ValueError(
                f"The recordings hold no usable window {where} an event. The baseline "
                f"needs {LEAST_BASELINE_SECONDS} s of background before an event."
            )
    background = np.vstack(kinds[0].windows)
    _fit_classifier(classifier, background, kinds[1].windows)
    return model, names, np.maximum(background.std(axis=0), 1e-12)


def _fit_classifier(classifier: Any, background: Array, windows: list[Array]) -> None:
    """Fit to all channels of the events, and again to those that seem to take part."""

    def fit(rows: Array) -> None:
        classifier.fit(
            np.vstack([background, rows]),
            np.repeat([0, 1], [len(background), len(rows)]),
        )

    fit(rows := np.vstack(windows))
    sizes = list(map(len, windows))
    if max(sizes) > 2:  # a focal event leaves most channels as they were
        each = np.split(classifier.predict_proba(rows)[:, 1], np.cumsum(sizes)[:-1])
        leading = (
            np.argsort(-own, kind="stable")[: max(2, -(-own.size // 3))] for own in each
        )
        fit(
            np.vstack(
                [window[own] for window, own in zip(windows, leading, strict=True)]
            )
        )


def _text(events: list[list[Annotation]]) -> str:
    texts = {
        "sz" if is_seizure(e.text) else e.text or "sz" for own in events for e in own
    }
    return texts.pop() if len(texts) == 1 else "event"


def _fit_features(model: FittedDetector, recordings: list[Recording]) -> list[str]:
    """Fit the features to a few windows from all over, and return their names."""
    sample = []
    for recording in recordings[:: -(-len(recordings) // 8)]:
        clean, featuriser = model.prepare(recording)
        starts, length = (
            window_starts(clean, featuriser.windows),
            featuriser.windows.length,
        )
        for start in starts[starts.size // 8 :: starts.size // 4 + 1].tolist():
            sample.append(featuriser.epochs(clean[:, start : start + length], start)[0])
    if not sum(map(len, sample)):
        raise ValueError("The recordings are shorter than a window, or flat or NaN.")
    width = model.features.fit_transform(np.concatenate(sample)).shape[1]
    try:
        names = [
            name.removesuffix("__mean")
            for name in model.features.get_feature_names_out()
        ]
    except AttributeError:  # a step that names nothing
        return [f"feature{index}" for index in range(width)]
    return (
        [n.replace("__ch0", "") for n in names] if model.settings.per_channel else names
    )


def _collect(
    model: FittedDetector,
    recording: Recording,
    events: list[Annotation],
    outside: Thinned,
    within: Thinned,
) -> set[Annotation]:
    """Sort a recording's windows, and return the events that label none."""
    clean, featuriser = model.prepare(recording)
    seconds, labeller = (
        featuriser.windows.length / model.sfreq,
        Labeller(np.arange(2), [events]),
    )
    idle, baseline = set(events), model.baseline()
    for starts, values in model.relative(model.batches(clean, featuriser)):
        times = to_seconds(starts, model.sfreq, clean.stretches)
        labels = labeller.choose(times, seconds, 0.5)
        idle -= labeller.used(times, seconds, labels)
        # Once events fill half the baseline, they no longer stand out from it.
        apart = baseline.subtract(labels.astype(float)) if baseline else labels
        within.add(values[apart == 1])
        outside.add(values[labels == 0])
    return idle
