"""The estimator that finds events in recordings."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.utils import Bunch, Tags
from sklearn.utils.validation import check_is_fitted

from .._data._description import Description
from .._data._opening import open_timed_recordings, read_stream
from .._data._recording import clock_of
from .._engine._base import as_fitted, snapshot
from .._engine._course import TimeCourse
from .._events._annotations import DetectedEvents
from .._events._forms import check_events
from .._utils._messages import warn
from .._utils._params import (
    check_bool,
    check_n_jobs,
    check_real,
    check_verbose,
)
from .._utils._typing import Array, Delay
from ._fitted import FittedDetector
from ._judge import DetectorSettings, leading_third, mean_probabilities
from ._recipe import check_preprocessor, default_features
from ._results import Detection, EventLists, doubt_about
from ._scoring import check_targets, score_events
from ._training import train
from ._trees import Trees

# The parameters that shape what is learnt, and so cannot change without a `fit`.
_LEARNT_WITH = (
    "features",
    "classifier",
    "preprocessor",
    "order",
    "delay",
    "window_seconds",
    "step_seconds",
    "baseline_seconds",
    "per_channel",
)


class EventDetector(BaseEstimator):
    """Find events, such as seizures, in recordings from any device.

    A sample is a whole recording, and its target a list of events. Each recording is
    brought to one rate and band. Each channel's features are measured against their
    running median over the recording's own past, and one classifier serves all
    channels. The highest third of their probabilities is averaged, smoothed over the
    past and thresholded.

    The running median stands still during an alarm, for up to 30 minutes, and cannot
    rule an event out in the first minute. This is research software, not a medical
    device.

    Parameters
    ----------
    features : transformer, default=None
        Turns windows, as epochs of one channel, into rows. By default the log line
        length, the entropy, the weighted entropy and three measures of rhythm.
    classifier : classifier, default=None
        It needs `predict_proba`. By default 100 boosted trees that weigh events and
        background equally, or for fewer than five events a logistic regression.
    preprocessor : "auto", Preprocessor or None, default="auto"
        "auto" gives 100 Hz, 1 to 25 Hz, and NaN for flat or clipped seconds. It takes
        the longitudinal bipolar pairs if the channels allow eight, or half as many as
        they are; otherwise the channels of `Preprocessor("eeg")`, or else all.
    order : int, default=4
        Points in a pattern of the default features.
    delay : int, str or a sequence of those, default=(1, 2, 4, 8, 16)
        The delays of their entropies and line length, in samples after preprocessing.
        A text is a duration, such as "16ms".
    window_seconds, step_seconds : float, default=4 and 2
        The length of a window, and the time from one to the next.
    baseline_seconds : float or None, default=600
        The past that the median covers. None leaves the features as they are.
    per_channel : bool, default=True
        If False, `features` gets all channels together, which must then be the same
        in every recording, and a window with any bad channel is skipped.
    smooth_seconds : float, default=10
        The past that the probability is averaged over. It may change after `fit`.
    threshold : float, default=0.94
        The probability above which the alarm is on. It may change after `fit`.
    %(sfreq)s
    %(n_jobs)s
    %(verbose)s

    Attributes
    ----------
    features_, classifier_ : estimator
        The fitted clones.
    preprocessor_ : "auto" or Preprocessor
        The preprocessing of `fit`, which all later recordings get too.
    sfreq_ : float
        The rate after it.
    feature_names_ : list of str
        The features of a channel.
    background_std_ : ndarray of shape (n_features,)
        Their spread outside the training events.
    text_ : str
        The text of detected events: that of the training events if they have only
        one, and "sz" for seizures and for events without text.

    See Also
    --------
    load_seizure_detector : One that is fitted already.
    evaluate_events : Scores it on held-out patients.
    sklearn_ordinal.io.read_folder : Gives recordings, events and patients.
    sklearn_ordinal.plotting.plot_detection : Draws an event.

    Examples
    --------
    >>> from sklearn_ordinal import EventDetector
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> known, new = (make_seizure_recording(random_state=k) for k in (0, 1))
    >>> detector = EventDetector().fit([known], [[(180, 230)]])  # simulated
    >>> (events,) = detector.predict([new])
    >>> [(event.start, event.stop) for event in events]
    [(190.0, 230.0)]
    """

    def __init__(
        self,
        features: Any = None,
        classifier: Any = None,
        *,
        preprocessor: Any = "auto",
        order: int = 4,
        delay: Delay = (1, 2, 4, 8, 16),
        window_seconds: float = 4,
        step_seconds: float = 2,
        baseline_seconds: float | None = 600,
        per_channel: bool = True,
        smooth_seconds: float = 10,
        threshold: float = 0.94,
        sfreq: float | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.features = features
        self.classifier = classifier
        self.preprocessor = preprocessor
        self.order = order
        self.delay = delay
        self.window_seconds = window_seconds
        self.step_seconds = step_seconds
        self.baseline_seconds = baseline_seconds
        self.per_channel = per_channel
        self.smooth_seconds = smooth_seconds
        self.threshold = threshold
        self.sfreq = sfreq
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any) -> Self:
        """Learn what sets the windows within events apart.

        Of long recordings, an even sample of the windows is kept.

        Parameters
        ----------
        X : list of recordings
            Arrays of shape (n_channels, n_times), data frames, `mne.io.Raw` or
            `Recording` objects, of any rates, units and channels.
        y : list of lists of (start, stop)
            The events of each, in seconds. Those that read "bckg" are left out.

        Returns
        -------
        self : object
            The fitted detector.
        """
        recordings = open_timed_recordings(X, self.sfreq)
        events = check_targets(y, [clock_of(recording) for recording in recordings])
        features = self.features
        if features is None:
            features = default_features(self.order, self.delay)
        model, names, spread = train(
            check_preprocessor(self.preprocessor),
            clone(features),
            None if self.classifier is None else clone(self.classifier),
            self._settings(),
            recordings,
            events,
        )
        self._store(model, names, spread)
        return self

    def _store(self, model: FittedDetector, names: list[str], spread: Array) -> None:
        self.preprocessor_ = model.preprocessor
        self.features_ = model.features
        self.classifier_ = model.classifier
        self.sfreq_ = model.cleaned.sfreq
        self.feature_names_ = names
        self.background_std_ = spread
        self.text_ = model.text
        self._cleaned = model.cleaned._asdict()  # a pickle then names no class
        self._fitted_params = snapshot(self, _LEARNT_WITH)

    def predict(self, X: Any) -> list[DetectedEvents]:
        """Find the events of each recording. None spans a gap.

        It warns where a minute in a row, or over 5% of a recording, could not be
        judged.

        Parameters
        ----------
        X : list of recordings
            As for `fit`.

        Returns
        -------
        events : list of DetectedEvents
            For each recording, a list of `(start, stop, text)` in seconds. Each event
            also has its `confidence` and leading `channels`.
        """
        model, recordings = self._model(), open_timed_recordings(X, self.sfreq)
        events = EventLists()
        for index, found in enumerate(model.detect_each(recordings)):
            name = recordings[index].path or f"recording {index}"
            _warn_of_unjudged(found, str(name))
            events.append(found.events)
        return events

    def detect(self, recording: Any) -> Detection:
        """Find the events of one recording, and say what could not be judged.

        Parameters
        ----------
        recording : array-like, data frame, mne.io.Raw or Recording
            `(n_channels, n_times)`, read span by span.

        Returns
        -------
        detection : Detection
            The `events` with their confidence and leading channels, the `unjudged`
            spans with their causes, the `channels` used, and the `time_course`.
        """
        return self._model().detect(*open_timed_recordings([recording], self.sfreq))

    def score(self, X: Any, y: Any) -> float:
        """Give the F1 of the detected events, as `score_events` does.

        Parameters
        ----------
        X : list of recordings
            As for `fit`.
        y : list of lists of (start, stop)
            Their true events.

        Returns
        -------
        f1 : float
            From 0 to 1.
        """
        recordings = open_timed_recordings(X, self.sfreq)
        return score_events(y, self.predict(recordings), recordings)["f1"]

    def time_course(self, recording: Any) -> TimeCourse:
        """Follow the probability of an event along one recording.

        Parameters
        ----------
        recording : array-like, data frame, mne.io.Raw or Recording
            `(n_channels, n_times)`, read span by span.

        Returns
        -------
        course : TimeCourse
            With "probability", pooled and smoothed; "alarm", 1 where that is above
            `threshold`; and "channel_probability", which is NaN for a bad channel.
        """
        found = self.detect(recording)
        _warn_of_unjudged(found, "the recording")
        return found.time_course

    def stream(self, chunks: Iterable[Any]) -> Iterator[TimeCourse]:
        """Yield the windows of `time_course` as the samples arrive.

        A window comes after the preprocessor's delay, which for "auto" is under 4 s.

        Parameters
        ----------
        chunks : iterable of array-like of shape (n_channels, n_new)
            Consecutive pieces of one recording, of any sizes. Slices of a `Recording`
            carry its rate and names; bare arrays need `sfreq`.

        Yields
        ------
        course : TimeCourse
            One or more new windows. Its `annotations` are the events that they belong
            to, as far as those have come; the last version of each is `predict`'s.
            `annotations.unjudged` are the spans of these windows that were not judged.
        """
        model = self._model()
        if stream := read_stream(chunks, self.sfreq):
            yield from model.stream(stream)

    def explain(self, recording: Any, event: Sequence) -> Bunch:
        """Say which channels and which features set an event apart from its baseline.

        Parameters
        ----------
        recording : array-like, data frame, mne.io.Raw or Recording
            The recording, which is read up to the event.
        event : (start, stop)
            In seconds, such as one from `predict`.

        Returns
        -------
        explanation : sklearn.utils.Bunch
            `channels` maps each good channel to its mean probability in the event,
            highest first. `features` maps each feature to its mean distance from the
            baseline on the highest third of those, in standard deviations of the
            training background, largest first.
        """
        (source,) = open_timed_recordings([recording], self.sfreq)
        (checked,) = check_events([event], "event", clock_of(source))
        channels, within = self._model().within(source, checked)
        means = within and mean_probabilities(np.vstack([v.channels for v in within]))
        if not means:
            raise ValueError(
                f"No window could be judged from {checked.start:g} to "
                f"{checked.stop:g} s."
            )
        relative = np.vstack([verdicts.relative for verdicts in within])
        leading = relative[:, list(means)[: leading_third(len(means))]]
        shifts = np.nanmean(leading, axis=(0, 1)) / self.background_std_
        features = self.feature_names_
        return Bunch(
            channels={channels[k]: mean for k, mean in means.items()},
            features={features[k]: float(shifts[k]) for k in np.argsort(-abs(shifts))},
        )

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if isinstance(state.get("classifier_"), Trees):  # name no private class
            state["classifier_"] = self.classifier_._asdict()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if isinstance(state.get("classifier_"), dict):
            self.classifier_ = Trees.of(state["classifier_"])

    def _model(self) -> FittedDetector:
        check_is_fitted(self)
        fitted = as_fitted(self, self._fitted_params)
        return FittedDetector(
            preprocessor=self.preprocessor_,
            features=self.features_,
            n_features=len(self.feature_names_),
            classifier=self.classifier_,
            cleaned=Description(**self._cleaned),
            settings=fitted._settings(),
            text=self.text_,
        )

    def _settings(self) -> DetectorSettings:
        baseline = self.baseline_seconds
        return DetectorSettings(
            check_real(self.window_seconds, "window_seconds", high=86400),
            check_real(self.step_seconds, "step_seconds", high=86400),
            None if baseline is None else check_real(baseline, "baseline_seconds"),
            check_bool(self.per_channel, "per_channel"),
            check_real(self.smooth_seconds, "smooth_seconds", high=86400, closed=True),
            check_real(self.threshold, "threshold", 0, 1, closed=True),
            check_n_jobs(self.n_jobs),
            check_verbose(self.verbose),
        )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.allow_nan = tags.target_tags.required = True
        return tags


def _warn_of_unjudged(found: Detection, what: str) -> None:
    if doubt := doubt_about(found, what):
        warn(f"{doubt} The method detect lists the spans.")
