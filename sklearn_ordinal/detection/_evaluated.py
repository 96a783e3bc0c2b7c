"""What `evaluate_events` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._data._events import Annotation, DetectedEvent
from .._utils._intervals import Scores
from .._utils._params import check_real
from .._utils._reports import Table, format_table

_SHOWN = ("n_events", "n_found", "n_false_alarms", "false_alarms_per_day")


@dataclass(eq=False, repr=False)
class EventEvaluation:
    """A detector's scores on held-out patients.

    Attributes
    ----------
    events : list of lists of DetectedEvent
        What was found in each recording, by the detector that had not seen it.
    unjudged : list of lists of Annotation
        The spans of each that it could not judge.
    scores : Scores
        Pooled over all recordings, with 95% bootstrap intervals over the patients:
        "sensitivity", "precision", "f1", "latency_seconds", "false_alarms_per_day" of
        judged time, "background_in_alarm" and "unjudged_share".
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

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.detection import evaluate_events, load_seizure_detector
    >>> X, y = [make_seizure_recording(300, [], random_state=0)], [[]]  # simulated
    >>> result = evaluate_events(load_seizure_detector(), X, y, cv="prefit")
    >>> result.by_group["judged_hours"]
    array([0.08])
    """

    events: list[list[DetectedEvent]]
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
