"""The test of a label in a linear model that allows for covariates."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, stats

from .._data._subjects import rows_by_index
from .._events._cells import is_blank
from .._utils._messages import listing, warn
from .._utils._typing import Array
from ._designs import Design
from ._folds import Groups
from ._statistics import Effects, Test, means_of, of_f, of_t, rows_to_average

_ROUNDING = 1e-9  # of a column's length, below which nothing is left of it


def check_covariates(given: Any, design: Design) -> dict[str, Array]:
    """Return the numbers of each covariate that counts, with a row for each epoch."""
    if given is None:
        return {}
    columns = _columns_of(given)
    if not columns:
        raise ValueError("covariates must hold one or more columns.")
    covariates = {}
    for name, column in columns.items():
        rows = _rows_of_epochs(column, design.groups)
        covariates[name] = _encoded(name, column, rows, design.groups)
    return covariates if design.is_between else _varying(covariates, design)


def _columns_of(given: Any) -> dict[str, Any]:
    if hasattr(given, "to_frame") and not isinstance(given, Mapping):  # a series
        given = given.to_frame()
    if hasattr(given, "columns"):
        if len(set(given.columns)) < len(given.columns):
            raise ValueError(f"covariates repeats a title: {list(given.columns)}.")
        return {str(title): given[title] for title in given.columns}
    if isinstance(given, Mapping):
        if odd := [title for title, column in given.items() if np.ndim(column) != 1]:
            raise TypeError(
                f"A dict of covariates needs a column under each title, unlike "
                f"{listing(odd, 4)}. For values by subject, pass a pandas Series or a "
                "data frame that is indexed by them."
            )
        return {str(title): column for title, column in given.items()}
    table = np.array(given, dtype=object)
    if table.ndim not in (1, 2):
        raise TypeError(f"covariates must be a table, got {given!r}.")
    return {f"x{k}": column for k, column in enumerate(np.atleast_2d(table.T))}


def _rows_of_epochs(column: Any, groups: Groups) -> Array:
    if groups.were_given:
        rows = rows_by_index(column, groups.labels.tolist(), "covariates")
        if rows is not None:
            return rows
    n_rows, n_epochs = len(column), groups.codes.size
    if n_rows == n_epochs:
        return np.arange(n_epochs)
    if n_rows == groups.size and _count_up(groups):
        return groups.codes
    raise ValueError(
        f"covariates has {n_rows} rows, and it is not known whose they are. Give a row "
        f"for each of the {n_epochs} epochs, or a data frame that is indexed by the "
        f"{groups.size} subjects, as study.participants is."
    )


def _count_up(groups: Groups) -> bool:
    """Return whether the subjects are 0, 1, ... or 1, 2, ..., in that order."""
    in_order = list(dict.fromkeys(groups.labels.tolist()))
    return in_order in ([*range(groups.size)], [*range(1, groups.size + 1)])


def _encoded(name: str, column: Any, rows: Array, groups: Groups) -> Array:
    """Return a column of numbers, or one of 0 and 1 for each category."""
    cells: Array = np.ma.filled(np.ma.array(column, dtype=object), np.nan)[rows]
    texts = np.array([str(cell).strip().casefold() for cell in cells])
    is_missing = [
        cell is None or is_blank(text) or text in ("<na>", "nat", "inf", "-inf")
        for cell, text in zip(cells, texts, strict=True)
    ]
    if any(is_missing):
        whose = [groups.names[code] for code in np.unique(groups.codes[is_missing])]
        raise ValueError(
            f"The covariate {name!r} is missing for the subject(s) {listing(whose)}. "
            "Fill it in, or leave them or it out."
        )
    if isinstance(cells[0], date | timedelta) or np.asarray(column).dtype.kind in "mM":
        raise ValueError(
            f"The covariate {name!r} holds dates or durations. Make it numbers, such "
            "as days since the start, or texts, which count as categories."
        )
    levels, places = np.unique(texts, return_inverse=True)
    numbers = np.array(list(map(_number, levels)))
    are_words = np.isnan(numbers)
    kind = str(getattr(column, "dtype", "")).lower()
    is_declared = kind.startswith(("categ", "enum"))
    are_codes = all(isinstance(cell, str) for cell in cells) and not are_words.any()
    if not (is_declared or are_words.any() or are_codes):
        return numbers[places, None]
    if not is_declared and levels.size > 2 and are_words.mean() < 0.5:
        odd = levels[are_words].tolist() or levels.tolist()
        raise ValueError(
            f"The covariate {name!r} holds numbers, but also or as texts: "
            f"{listing(odd, 4)}. Make it numbers, or categories with "
            '.astype("category").'
        )
    return np.eye(levels.size)[places]


def _number(text: str) -> float:
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return np.nan


def _varying(covariates: dict[str, Array], design: Design) -> dict[str, Array]:
    members = design.groups.members
    varying = {
        name: values
        for name, values in covariates.items()
        if any(np.ptp(values[rows], axis=0).any() for rows in members)
    }
    if constant := [name for name in covariates if name not in varying]:
        warn(
            f"The covariate(s) {listing(constant)} are left out. Subjects are compared "
            "with themselves, so what is constant for each cancels."
        )
    if varying and design.is_numeric:
        raise ValueError(
            f"y is a number that varies within the subjects, and their correlations "
            f'cannot allow for {listing(list(varying))}. Pass kind="conditions" if y '
            "has a few levels, or else use a mixed model."
        )
    return varying


def _centred(values: Array, is_within: bool) -> Array:
    """Take the intercepts out of (n_subjects, n_conditions, n), and give it as rows."""
    values = values - values.mean(axis=1 if is_within else 0, keepdims=True)
    return values.reshape(-1, values.shape[-1])


def _residuals(values: Array, basis: Array, lengths: Array) -> Array:
    """Give what a basis leaves of each column the length 1, or 0 if it is rounding."""
    left = values - basis @ (basis.T @ values)
    norms = np.linalg.norm(left, axis=0)
    return left / np.where(norms > _ROUNDING * lengths, norms, np.inf)


class _Model(NamedTuple):
    """Orthonormal bases, of the covariates and of what the label adds to them."""

    nuisance: Array
    label: Array
    freedom: int
    size: float  # the squared length of what the covariates leave of the label

    @classmethod
    def of(cls, covariates: Array, label: Array, is_within: bool) -> "_Model":
        def basis(values: Array, beside: Array) -> Array:
            lengths = np.linalg.norm(values, axis=(0, 1))
            left = _residuals(_centred(values, is_within), beside, lengths)
            return linalg.orth(left, _ROUNDING)

        n_subjects, n_conditions, _ = label.shape
        nuisance = basis(covariates, np.empty((n_subjects * n_conditions, 0)))
        added = basis(label, nuisance)
        along = added.T @ _centred(label, is_within)[:, 0]
        n_fitted = (n_subjects if is_within else 1) + nuisance.shape[1] + added.shape[1]
        size = float(along @ along)
        return cls(nuisance, added * np.copysign(1, along), len(added) - n_fitted, size)


class LinearModel(Test):
    """Permutes what the covariates leave of each column (Freedman & Lane, 1983).

    All arrays are (n_subjects, n_conditions, n). With several conditions, each subject
    has an intercept of its own, and its residuals move only among those.
    """

    def __init__(
        self, values: Array, covariates: Array, label: Array, is_numeric: bool
    ) -> None:
        n_subjects, n_conditions, n_columns = values.shape
        self.is_within, self.is_numeric = n_conditions > 1, is_numeric
        self.n_tested = label.shape[2]
        self.identity = np.arange(n_subjects * n_conditions).reshape(n_subjects, -1)
        self.name = f"{'t' if self.n_tested == 1 else 'F'} of a linear model"
        self.effect_name = "adjusted Cohen's d"
        if is_numeric or self.n_tested > 1:
            self.effect_name = "partial " + (
                "correlation" if is_numeric else "eta squared"
            )

        self.freedom, self.size = np.full((2, n_columns), np.nan)
        # Columns that lack the same subjects share a model of the others.
        is_known = np.asarray(~np.isnan(values).any(axis=1))
        columns: dict[bytes, list[int]] = defaultdict(list)
        for column in np.flatnonzero(is_known.any(axis=0)).tolist():
            columns[is_known[:, column].tobytes()].append(column)
        self.parts = []
        for alike in columns.values():
            known = is_known[:, alike[0]]
            model = _Model.of(covariates[known], label[known], self.is_within)
            if model.label.shape[1] == self.n_tested and model.freedom > 0:
                own = _centred(values[known][..., alike], self.is_within)
                left = _residuals(own, model.nuisance, np.linalg.norm(own, axis=0))
                left[:, ~left.any(axis=0)] = np.nan
                self.parts.append((alike, known, model, left))
                self.freedom[alike], self.size[alike] = model.freedom, model.size

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        axis = 2 if self.is_within else 1
        return rng.permuted(np.tile(self.identity, (count, 1, 1)), axis=axis)

    def statistics(self, arrangements: Array) -> Array:
        out = np.full((len(arrangements), self.freedom.size), np.nan)
        for columns, known, model, residuals in self.parts:
            # Moving the model's rows comes to the same as moving the residuals.
            places = arrangements[:, known].reshape(len(arrangements), -1)
            orders = places.argsort(axis=1)
            along = [vector[orders] @ residuals for vector in model.label.T]
            tested = sum(part**2 for part in along)
            allowed = sum(
                (vector[orders] @ residuals) ** 2 for vector in model.nuisance.T
            )
            variance = np.maximum(1 - allowed - tested, 1e-12) / model.freedom
            if self.n_tested == 1:
                out[:, columns] = along[0] / np.sqrt(variance)
            else:
                out[:, columns] = tested / self.n_tested / variance
        return out

    def effects(self, statistic: Array) -> Effects:
        if self.n_tested > 1:
            return of_f(statistic, self.n_tested, self.freedom)
        if not self.is_numeric:
            # A difference within subjects has twice the variance of a residual.
            size = self.size * (2 if self.is_within else 1)
            return of_t(statistic / np.sqrt(size), size, self.freedom)
        z = np.arcsinh(statistic / np.sqrt(self.freedom))  # Fisher's, of the partial r
        reach = stats.norm.ppf(0.975) / np.sqrt(self.freedom - 1)
        return Effects(np.tanh(z), np.tanh(z - reach), np.tanh(z + reach))


def adjusted_test(
    table: Array, design: Design, conditions: Array | None, covariates: dict[str, Array]
) -> LinearModel:
    cells = rows_to_average(design, conditions)

    def averaged(values: Array) -> Array:
        return np.array([[values[rows].mean(axis=0) for rows in own] for own in cells])

    y = design.y
    label = averaged(
        y[:, None] if conditions is None else np.eye(conditions.size)[y][:, 1:]
    )
    means = {name: averaged(values) for name, values in covariates.items()}
    together = np.concatenate(list(means.values()), axis=2)
    is_within = not design.is_between

    def determines_label(values: Array) -> bool:
        return _Model.of(values, label, is_within).label.shape[1] < label.shape[2]

    if determines_label(together):
        alone = [name for name, values in means.items() if determines_label(values)]
        raise ValueError(
            f"The covariate(s) {listing(alone or list(means))} determine the label, so "
            "their effects cannot be told apart. Leave them out. Texts count as "
            "categories."
        )
    if _Model.of(together, label, is_within).freedom < 1:
        raise ValueError(
            f"{len(cells)} subjects are too few to allow for {listing(list(means))}. "
            "Use fewer covariates, or fewer categories."
        )
    return LinearModel(means_of(table, cells), together, label, conditions is None)
