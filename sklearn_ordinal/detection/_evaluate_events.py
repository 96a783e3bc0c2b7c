"""How well a detector does on patients that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import GroupKFold
from sklearn.utils.validation import check_is_fitted

from .._data._opening import open_timed_recordings
from .._data._reading import subjects_of
from .._data._recording import Recording, clock_of
from .._events._annotations import Annotation, DetectedEvents
from .._utils._messages import import_extra, listing, warn
from .._utils._parallel import progress, run_tasks
from .._utils._params import check_n_jobs, check_real, check_several
from .._utils._reports import Table, format_table
from .._utils._typing import Array
from ..model_selection._folds import Groups, check_groups, draw_folds
from ..model_selection._intervals import Scores
from ._detector import EventDetector
from ._event_intervals import scores_of, with_intervals
from ._ready import has_learnt_from
from ._scoring import Counts, check_targets, count, szcore_counts, szcore_scores

_SHOWN = ("n_events", "n_found", "n_false_alarms", "false_alarms_per_day")

_MOST_FOLDS = 10
_THRESHOLDS = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.92, 0.94, 0.96, 0.97, 0.98, 0.99)


@dataclass(eq=False, repr=False)
class EventEvaluation:
    """A detector's scores on held-out patients.

    Attributes
    ----------
    events : list of DetectedEvents
        What was found in each recording, by the detector that had not seen it.
    unjudged : list of lists of Annotation
        The spans of each that it could not judge.
    scores : Scores
        Pooled over all recordings, with 95% intervals over the patients, or NaN if they
        are too few or too alike: "sensitivity", "precision", "f1", "latency_seconds",
        "false_alarms_per_day" of judged time, "background_in_alarm" and
        "unjudged_share".
    szcore : dict of str to float
        The figures of SzCORE's own evaluation, which cuts events down to whole
        seconds, counts all time as judged, and averages over the patients.
    by_group : Table
        A row for each patient: "group", the scores, the counts of
        `score_events`, and "judged_hours".
    curve : Table
        The same with a row for each "threshold", over all patients.
    threshold : float
        The detector's own, which all but `curve` refer to.
    prefit : bool
        Whether it was scored as it was, and not fitted in folds.

    See Also
    --------
    evaluate_events : Gives it.
    sklearn_ordinal.plotting.plot_detection_tradeoff : Draws its curve.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.detection import evaluate_events, load_seizure_detector
    >>> X, y = [make_seizure_recording(300, [], random_state=0)], [[]]  # simulated
    >>> ready = load_seizure_detector()
    >>> result = evaluate_events(ready, X, y, "independent", cv="prefit")
    >>> result.by_group["judged_hours"]
    array([0.06666667])
    """

    events: list[DetectedEvents]
    unjudged: list[list[Annotation]]
    scores: Scores
    szcore: dict[str, float]
    by_group: Table
    curve: Table
    threshold: float
    prefit: bool

    def threshold_for(self, *, false_alarms_per_day: float) -> float:
        """Pick the most sensitive threshold of `curve` that keeps to a rate of alarms.

        The scores of `curve` at that threshold are optimistic, since it was chosen on
        the same recordings. Confirm them on others.

        Parameters
        ----------
        false_alarms_per_day : float
            The most that are tolerated, in a day of judged time.

        Returns
        -------
        threshold : float
            The lowest from which on all thresholds keep to it. A still lower one may
            seem to as well, when its alarms merge into a few long ones.
        """
        most = check_real(false_alarms_per_day, "false_alarms_per_day", closed=True)
        levels, rates = self.curve["threshold"], self.curve["false_alarms_per_day"]
        too_many = np.flatnonzero(~(rates <= most))
        row = too_many[-1] + 1 if too_many.size else 0
        if row == levels.size:
            raise ValueError(
                f"Even at the threshold {levels[-1]:g} there are {rates[-1]:.3g} false "
                "alarms a day. Evaluate with higher thresholds=."
            )
        return float(levels[row])

    def to_frame(self) -> Any:
        """Return `by_group` as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            A row for each patient.
        """
        return self.by_group.to_frame().set_index("group")

    def __repr__(self) -> str:
        how = "as it was fitted" if self.prefit else "fitted without each fold"
        heading = (
            f"{len(self.events)} recording(s) of {len(self.by_group['group'])} "
            f"patient(s); the detector {how}, at the threshold {self.threshold:g}."
        )
        szcore = [self.szcore.get(name) for name in self.scores]
        patients = "group", *_SHOWN, "latency_seconds", "judged_hours", "unjudged_share"
        points = "threshold", "sensitivity", *_SHOWN[2:], "background_in_alarm"
        tables = [
            {name: self.by_group[name].tolist() for name in patients},
            self.scores._table() | {"SzCORE": szcore},
            {name: self.curve[name].tolist() for name in points},
        ]
        return "\n\n".join([heading, *map(format_table, tables)])


def evaluate_events(
    detector: EventDetector,
    recordings: Sequence[Any],
    events: Any,
    groups: Any = None,
    *,
    cv: Any = None,
    thresholds: Sequence[float] = _THRESHOLDS,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> EventEvaluation:
    """Score a detector on patients that it was not trained on.

    Events count as in `score_events`, but false alarms are set against the judged time
    only. An event in unjudged time counts as missed, unless it raised an alarm.

    Parameters
    ----------
    detector : EventDetector
        Its clones are fitted without each fold, unless `cv` is "prefit".
    recordings : list of recordings
        As for `EventDetector.fit`.
    events : list of lists of (start, stop)
        Their true events, in seconds.
    groups : array-like of shape (n_recordings,) or "independent", default=None
        The patient of each, by default the one that `read_folder` found. "independent"
        says that each recording is of another patient.
    cv : int, splitter, iterable of splits or "prefit", default=None
        By default each patient is left out in turn, or a tenth of over ten. "prefit"
        scores a fitted detector as it is; it must not have learnt from these patients.
        Those of CHB-MIT that the ready detector knows are left out of the result.
    thresholds : sequence of float, default=(0.5, ..., 0.99)
        The points of the curve, besides the detector's own threshold. Each is a run
        of the classifier of its own, since alarms hold the baseline.
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    result : EventEvaluation
        It prints as a report.

    See Also
    --------
    score_events : The scores of events that you already have.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.detection import EventDetector, evaluate_events
    >>> y = [[(60, 90)]] * 3
    >>> X = [make_seizure_recording(120, y[k], random_state=k) for k in range(3)]
    >>> result = evaluate_events(EventDetector(), X, y, ["a", "b", "c"])  # simulated
    >>> result.scores["sensitivity"].value
    1.0
    """
    if not isinstance(detector, EventDetector):
        raise TypeError(f"detector must be an EventDetector, got {detector!r}.")
    import_extra("timescoring", "eeg")  # so that it is not missed after hours of work
    opened = open_timed_recordings(recordings, detector.sfreq)
    if not opened:
        raise ValueError("There are no recordings to evaluate on.")
    true = check_targets(events, [clock_of(recording) for recording in opened])
    patients = check_groups(groups, len(opened), "recordings", subjects_of(opened))
    threshold = detector._settings().threshold
    check = partial(check_real, low=0, high=1, closed=True)
    levels = sorted({threshold, *check_several(thresholds, "thresholds", check)})
    n_jobs = check_n_jobs(n_jobs)

    is_prefit = isinstance(cv, str) and cv == "prefit"
    if is_prefit:
        check_is_fitted(detector)
        unseen = _unseen(detector, opened, patients)
        opened, true = [opened[k] for k in unseen], [true[k] for k in unseen]
        patients = check_groups(patients.labels[unseen], len(unseen), "recordings")
        detectors = [detector] * len(opened)
    else:
        folds = _folds(cv, opened, patients)
        fits = run_tasks(partial(_fit, detector, opened, true), folds, n_jobs=n_jobs)
        fits = progress(fits, total=len(folds), unit="fit", verbose=verbose)
        of_recording = {
            index: fitted
            for fitted, (_, test) in zip(fits, folds, strict=True)
            for index in test
        }
        detectors = [of_recording[index] for index in range(len(opened))]
    tasks = zip(detectors, opened, true, strict=True)
    scored = run_tasks(partial(_score, levels), tasks, n_jobs=n_jobs)
    scored = progress(scored, total=len(opened), unit="recording", verbose=verbose)
    return _summarise(list(scored), patients, levels, threshold, is_prefit)


def _unseen(
    detector: EventDetector, recordings: list[Recording], patients: Groups
) -> list[int]:
    """Return the recordings of the patients that are new to it, as far as known."""
    labels = patients.labels.tolist()
    seen = {
        label
        for label, recording in zip(labels, recordings, strict=True)
        if has_learnt_from(detector, label, recording.path)
    }
    fault = f"The ready detector has learnt from the patient(s) {listing(sorted(seen))}"
    if len(seen) == patients.size:
        raise ValueError(
            f"{fault}, so nobody is left to score it on. With cv=None, its recipe is "
            "trained anew without each patient."
        )
    if seen:
        warn(f"{fault} of CHB-MIT, so their recordings are left out.")
    return [index for index, label in enumerate(labels) if label not in seen]


def _folds(
    cv: Any, recordings: list[Recording], patients: Groups
) -> list[tuple[Array, Array]]:
    if patients.size < 2:
        raise ValueError(
            'Leaving patients out needs at least two. cv="prefit" scores a detector '
            "that was fitted elsewhere."
        )
    if cv is None or isinstance(cv, int):
        cv = GroupKFold(min(_MOST_FOLDS, patients.size) if cv is None else cv)
    return draw_folds(cv, recordings, None, patients)


def _fit(
    detector: EventDetector,
    recordings: list[Recording],
    events: list[list[Annotation]],
    fold: tuple[Array, Array],
) -> EventDetector:
    train, test = fold
    if not any(events[index] for index in train):
        raise ValueError(
            f"Without the recording(s) {test.tolist()} no event is left to learn from. "
            'At least two patients need events, or else pass cv="prefit".'
        )
    return clone(detector).fit(
        [recordings[k] for k in train], [events[k] for k in train]
    )


class _Scored(NamedTuple):
    """One recording."""

    events: DetectedEvents
    unjudged: list[Annotation]
    counts: dict[float, Counts]  # at each threshold
    szcore: Array


def _score(
    levels: list[float], task: tuple[EventDetector, Recording, list[Annotation]]
) -> _Scored:
    detector, recording, true = task
    model = detector._model()
    each = dict(zip(levels, model.detect_at(recording, levels), strict=True))
    counts = {
        level: count(recording, true, found.events, found.unjudged)
        for level, found in each.items()
    }
    found = each[model.settings.threshold]
    szcore = szcore_counts(recording.end_seconds, true, found.events)
    return _Scored(found.events, found.unjudged, counts, szcore)


def _summarise(
    scored: list[_Scored],
    patients: Groups,
    levels: list[float],
    threshold: float,
    is_prefit: bool,
) -> EventEvaluation:
    of_patients = [[scored[index] for index in run] for run in patients.members]
    totals = [
        Counts.total([one.counts[threshold] for one in each]) for each in of_patients
    ]
    curve = [
        {"threshold": level} | scores_of([one.counts[level] for one in scored])
        for level in levels
    ]
    by_group = [
        {"group": name} | scores_of([total])
        for name, total in zip(patients.names, totals, strict=True)
    ]
    return EventEvaluation(
        events=[one.events for one in scored],
        unjudged=[one.unjudged for one in scored],
        scores=with_intervals(totals),
        szcore=szcore_scores(
            [np.sum([one.szcore for one in each], 0) for each in of_patients]
        ),
        by_group=_as_columns(by_group),
        curve=_as_columns(curve),
        threshold=threshold,
        prefit=is_prefit,
    )


def _as_columns(rows: list[dict[str, Any]]) -> Table:
    return Table({name: np.array([row[name] for row in rows]) for name in rows[0]})
