"""The intervals of a detector's scores, over its patients."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from .._events._clock import DAY
from .._utils._typing import Array
from ..model_selection._intervals import (
    Score,
    Scores,
    bootstrap_counts,
    percentile_interval,
)
from ._scoring import Counts, pooled

_SCORES = (
    *("sensitivity", "precision", "f1", "latency_seconds", "false_alarms_per_day"),
    *("background_in_alarm", "unjudged_share"),
)
_N_DRAWS = 2000
Interval = tuple[float, float]


def scores_of(each: Sequence[Counts]) -> dict[str, float]:
    total = Counts.total(each)
    recorded = total.seconds + total.unjudged_seconds
    return pooled(total) | {
        "judged_hours": total.seconds / 3600,
        "unjudged_share": total.unjudged_seconds / recorded,
    }


def with_intervals(patients: Sequence[Counts]) -> Scores:
    """Take the wider of the bootstrap and the exact interval.

    The first sees that patients differ, but collapses where all do equally well.
    """
    draws = [
        scores_of([patients[k] for k in np.repeat(range(len(patients)), counts)])
        for counts in bootstrap_counts(
            len(patients), _N_DRAWS, np.random.default_rng(0)
        )
    ]
    values, exact, scores = scores_of(patients), _exact(patients), Scores()
    for name in _SCORES:
        drawn = percentile_interval(np.array([d[name] for d in draws]), len(patients))
        both = np.array([drawn, exact.get(name, drawn)])
        low, high = float(both[:, 0].min()), float(both[:, 1].max())
        if not low < high:
            low = high = np.nan
        scores[name] = Score(float(values[name]), low, high)
    return scores


def _exact(patients: Sequence[Counts]) -> dict[str, Interval]:
    events, found, false, seconds = np.array(
        [(p.n_events, p.n_found, p.n_false_alarms, p.seconds) for p in patients], float
    ).T
    # F1 is a function of this share.
    low, high = _of_share(found, events + false)
    return {
        "sensitivity": _of_share(found, events),
        "precision": _of_share(found, found + false),
        "f1": (2 * low / (1 + low), 2 * high / (1 + high)),
        "false_alarms_per_day": _of_rate(false, seconds / DAY),
        "latency_seconds": _of_median(Counts.total(patients).latencies),
    }


def _worth(parts: Array, wholes: Array, variance: float) -> float:
    """Return what one count is worth, where patients differ more than by chance.

    `variance` is that of the pooled ratio if they did not (Korn & Graubard, 1998).
    """
    n = np.count_nonzero(wholes)
    if n < 2 or not variance > 0:
        return 1.0
    residuals = parts - wholes * parts.sum() / wholes.sum()
    # A patient who holds much of the whole pulls the ratio near, and so seems to fit.
    between = np.sum((residuals / (wholes.sum() - wholes)) ** 2) * (n - 1) / n
    widening = (stats.t.ppf(0.975, n - 1) / stats.norm.ppf(0.975)) ** 2
    return float(variance / max(variance, widening * between))


def _of_share(parts: Array, wholes: Array) -> Interval:
    """After Clopper and Pearson."""
    if not (whole := wholes.sum()):
        return np.nan, np.nan
    share = parts.sum() / whole
    whole *= _worth(parts, wholes, share * (1 - share) / whole)
    hits, misses = share * whole, (1 - share) * whole
    low = stats.beta.ppf(0.025, hits, misses + 1) if hits else 0
    high = stats.beta.ppf(0.975, hits + 1, misses) if misses else 1
    return low, high


def _of_rate(counts: Array, times: Array) -> Interval:
    """That of a Poisson count."""
    if not (time := times.sum()):
        return np.nan, np.nan
    worth = _worth(counts, times, counts.sum() / time**2)
    count, time = worth * counts.sum(), worth * time
    low = stats.gamma.ppf(0.025, count) if count else 0
    return low / time, stats.gamma.ppf(0.975, count + 1) / time


def _of_median(values: list[float]) -> Interval:
    """Fewer than six values bound no median at 95%."""
    n_outside = int(stats.binom.ppf(0.025, len(values), 0.5)) - 1 if values else -1
    if n_outside < 0:
        return np.nan, np.nan
    ordered = sorted(values)
    return ordered[n_outside], ordered[-1 - n_outside]
