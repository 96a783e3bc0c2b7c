"""The `cv_results_` of a search, from each candidate's cross-validation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.stats import rankdata

from .._utils._typing import Array
from .._utils._warnings import warn


def tabulate(
    settings: list[dict], results: Sequence[dict], scores: Sequence[str]
) -> dict[str, Any]:
    """Lay out results as `GridSearchCV` does; `scores` are like "test_score"."""
    table: dict[str, Any] = {}
    for key in ("fit_time", "score_time"):
        times = np.array([result[key] for result in results])
        table[f"mean_{key}"] = times.mean(1)
        table[f"std_{key}"] = times.std(1)
    for name in dict.fromkeys(name for setting in settings for name in setting):
        table[f"param_{name}"] = _column(name, settings)
    table["params"] = settings
    for key in scores:
        values = np.array([result[key] for result in results], float)
        table |= {f"split{k}_{key}": column for k, column in enumerate(values.T)}
        means = table[f"mean_{key}"] = values.mean(axis=1)
        table[f"std_{key}"] = values.std(axis=1)
        if not np.isfinite(means).all():
            kind = key.partition("_")[0]
            warn(
                f"One or more of the {kind} scores are non-finite: {means}", UserWarning
            )
        if key.startswith("test_"):
            ranks = rankdata(np.where(np.isnan(means), np.inf, -means), "min")
            table[f"rank_{key}"] = ranks.astype(np.int32)
    return table


def _column(name: str, settings: list[dict]) -> Array:
    values = {k: setting[name] for k, setting in enumerate(settings) if name in setting}
    numbers = all(
        isinstance(value, int | float | np.number) for value in values.values()
    )
    dtype = np.array(list(values.values())).dtype if numbers else object
    column = np.ma.masked_all(len(settings), dtype)
    for index, value in values.items():
        column[index] = value
    return column
