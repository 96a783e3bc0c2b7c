"""Which features differ between conditions, with the subject as the unit."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse, stats
from sklearn.base import clone
from sklearn.utils import check_array

from .._data._reading import as_rows, count_rows, subjects_of
from .._engine._columns import Described, describe_step, tabulate
from .._utils import _limits
from .._utils._messages import held_warnings, listing, warn
from .._utils._parallel import progress, run_tasks
from .._utils._params import (
    check_int,
    check_n_jobs,
    check_option,
    check_rng,
    check_verbose,
)
from .._utils._reports import Table
from .._utils._typing import Array, Seed
from ._covariates import adjusted_test, check_covariates
from ._designs import Design, describe_design
from ._folds import check_groups
from ._lengths import refuse_telling_lengths
from ._statistics import Test, check_design, choose_test

_N_SHOWN = 10
_CORRECTIONS = {
    "max": "corrected by the largest statistic",
    "fdr": "corrected for the false discovery rate",
    None: "uncorrected",
}

# The false discovery rate multiplies p by up to the number of columns, so the few
# columns that almost no permutation reaches get enough for a corrected p of 1/_FINER.
_FEW_REACHED, _FINER = 10, 200
_MOST_AT_ONCE = 100  # permutations in a task


@dataclass(eq=False, repr=False)
class FeatureComparison:
    """The test of each feature. All arrays have an entry for each column.

    Attributes
    ----------
    features : Table
        What the columns are, as from `describe_features`.
    statistic : ndarray
        Of two conditions, it is positive if the second is higher.
    effect_size, effect_low, effect_high : ndarray
        With its 95% interval, which assumes normal subject means and is not corrected.
    pvalues, uncorrected_pvalues : ndarray
        Two-sided, from permutations; never 0.
    test, effect_name : str
        What the statistic and the effect size are.
    correction : str or None
        As it was asked for.
    design : {"between", "within"}
        Whether each subject has one label, or some have several.
    conditions : ndarray or None
        In their order; None if `y` is a number.
    n_groups : int
        The subjects that were compared.
    has_groups : bool
        False if each epoch was taken for a subject.
    covariates : tuple of str
        Those that the test allows for.

    See Also
    --------
    compare_features : Gives it.

    Examples
    --------
    >>> from sklearn_ordinal.model_selection import compare_features
    >>> table, y, subjects = [[1], [3], [2], [6], [4], [7]], [0, 1] * 3, list("aabbcc")
    >>> compare_features(None, table, y, subjects).effect_size
    array([3.])
    """

    features: Table
    statistic: Array
    effect_size: Array
    effect_low: Array
    effect_high: Array
    pvalues: Array
    uncorrected_pvalues: Array
    test: str
    effect_name: str
    correction: str | None
    design: str
    conditions: Array | None
    n_groups: int
    has_groups: bool
    covariates: tuple[str, ...] = ()

    def to_frame(self) -> Any:
        """Return a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            A row for each column of the features: what it is, and its test.
        """
        uncorrected = {"uncorrected_pvalue": self.uncorrected_pvalues}
        return Table(self.features | self._numbers() | uncorrected).to_frame()

    def _numbers(self) -> dict[str, Array]:
        return {
            "statistic": self.statistic,
            "effect_size": self.effect_size,
            "effect_low": self.effect_low,
            "effect_high": self.effect_high,
            "pvalue": self.pvalues,
        }

    @property
    def _contrast(self) -> str:
        if self.conditions is None:
            return "against y"
        names = self.conditions.tolist()
        if len(names) == 2:
            return f"{names[1]!r} minus {names[0]!r}"
        return f"over {listing(names)}"

    def __repr__(self) -> str:
        strongest = np.argsort(-abs(self.statistic), kind="stable")[:_N_SHOWN]
        fields = {
            name: values
            for name, values in self.features.items()
            if name == "measure" or (name != "name" and len(set(values)) > 1)
        }
        shown = {name: v[strongest] for name, v in (fields | self._numbers()).items()}
        lines = [
            describe_design(self.design, self.n_groups, self.has_groups),
            f"Test: {self.test}, {self._contrast}. Effect size: {self.effect_name}.",
            f"{np.sum(self.pvalues <= 0.05)} of {self.pvalues.size} columns have p <= "
            f"0.05, {_CORRECTIONS[self.correction]}. The strongest:",
            repr(Table(shown)),
        ]
        if self.covariates:
            lines.insert(2, f"It allows for {listing(self.covariates)}.")
        return "\n".join(lines)


def compare_features(
    features: Any,
    X: Any,
    y: Any,
    groups: Any = None,
    *,
    covariates: Any = None,
    correction: str | None = "max",
    n_permutations: int = 9999,
    kind: str | None = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> FeatureComparison:
    """Test each feature for a difference between conditions, corrected for all.

    The epochs of each subject and condition are averaged first. If each subject has
    one label, the test is Welch's t, a one-way F or Spearman's correlation, and labels
    are permuted between subjects. Otherwise it is the paired t, a repeated-measures F
    or a t over the subjects' own correlations, permuted within subjects.

    NaN is skipped. A column that is constant, or has too few values, gets NaN and a
    warning, and does not count in the correction.

    Parameters
    ----------
    features : transformer or None
        It is cloned and fitted without `y`. None means that `X` is a table already;
        the titles of a data frame then tell each column's channel and delay.
    X : array-like, list of arrays or mne.Epochs
        The epochs, or `(n_epochs, n_columns)`.
    y : array-like of shape (n_epochs,)
        The condition of each epoch, or a number.
    %(groups)s
    covariates : data frame, dict or array-like, default=None
        Numbers and categories to allow for, such as age and sex: with a row for each
        epoch, or for each subject under its name. The statistic is then the label's t
        or F in a linear model of the subjects' means, whose residuals are permuted
        (Freedman & Lane, 1983). In a within design, what is constant for a subject
        cancels.
    correction : {"max", "fdr"} or None, default="max"
        "max" compares with the largest statistic of each permutation, which bounds the
        chance of any false finding (Nichols & Holmes, 2002). "fdr" bounds their
        expected share, after Benjamini & Hochberg (1995).
    n_permutations : int, default=9999
        The smallest p-value is one over one more than this. Under "fdr", the strongest
        columns get as many more as the correction needs.
    kind : {"conditions", "number"}, default=None
        What `y` is. By default texts, two values, or up to ten whole numbers are
        conditions.
    %(random_state)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    effects : FeatureComparison
        It prints the strongest columns.

    See Also
    --------
    evaluate : Whether all features together predict the label.
    sklearn_ordinal.plotting.plot_effects : Draws the result on the scalp.

    References
    ----------
    %(benjamini1995)s
    %(freedman1983)s
    %(nichols2002)s

    Examples
    --------
    >>> from sklearn_ordinal import WindowedEntropyFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.model_selection import compare_features
    >>> eeg = make_seizure_eeg(8, 6, random_state=0)  # simulated
    >>> entropy = WindowedEntropyFeatures(measures="entropy")
    >>> effects = compare_features(entropy, eeg.data, eeg.target, eeg.groups)
    >>> effects.test, effects.pvalues.shape
    ('paired t', (8,))
    """
    if correction is not None:
        check_option(correction, "correction", ("max", "fdr"))
    n_permutations = check_int(n_permutations, "n_permutations")
    n_jobs, verbose = check_n_jobs(n_jobs), check_verbose(verbose)
    rng = check_rng(random_state)
    if not (features is None or hasattr(features, "fit_transform")):
        raise TypeError(f"features must be a transformer or None, got {features!r}.")
    X = as_rows(X)
    subjects = check_groups(groups, count_rows(X), "epochs", subjects_of(X))
    design, conditions = check_design(y, subjects, kind)
    refuse_telling_lengths(features, X, design)
    covariates = check_covariates(covariates, design)
    table, described = _feature_table(features, X)

    with np.errstate(divide="ignore", invalid="ignore"):  # such columns become NaN
        test = _test(table, design, conditions, covariates)
        statistic = test.observed()
        effects = test.effects(statistic)
    tested = _check_tested(statistic, table, described.names)
    by_itself, by_largest = _permute(
        test, statistic, n_permutations, rng, n_jobs, verbose
    )
    pvalues = by_largest if correction == "max" else by_itself.copy()
    if correction == "fdr":
        coarse = np.flatnonzero(by_itself <= _FEW_REACHED / (1 + n_permutations))
        n_needed = _FINER * tested.sum() // max(1, coarse.size)
        if coarse.size and n_needed > n_permutations:
            with held_warnings(), np.errstate(divide="ignore", invalid="ignore"):
                finer = _test(table[:, coarse], design, conditions, covariates)
            by_itself[coarse], _ = _permute(
                finer, statistic[coarse], n_needed, rng, n_jobs, verbose
            )
        pvalues[tested] = stats.false_discovery_control(by_itself[tested])
    design.warn_if_too_small()
    return FeatureComparison(
        features=Table(tabulate(*described)),
        statistic=statistic,
        effect_size=np.where(tested, effects.size, np.nan),
        effect_low=np.where(tested, effects.low, np.nan),
        effect_high=np.where(tested, effects.high, np.nan),
        pvalues=pvalues,
        uncorrected_pvalues=by_itself,
        test=test.name,
        effect_name=test.effect_name,
        correction=correction,
        design=design.name,
        conditions=conditions,
        n_groups=len(test.identity),
        has_groups=subjects.were_given,
        covariates=tuple(covariates),
    )


def _test(
    table: Array, design: Design, conditions: Array | None, covariates: dict[str, Array]
) -> Test:
    if covariates:
        return adjusted_test(table, design, conditions, covariates)
    return choose_test(table, design, conditions)


def _feature_table(features: Any, X: Any) -> tuple[Array, Described]:
    described = None
    if features is not None:
        fitted = clone(features)
        X = fitted.fit_transform(X)
        described = describe_step(fitted)
    if sparse.issparse(X):
        _limits.check_output_size(X.shape[0], X.shape[1], "Use fewer columns")
        X = X.toarray()
    if np.ndim(X) != 2:
        raise ValueError(
            f"The features must be a table with a row for each epoch, but have "
            f"{np.ndim(X)} dimension(s). For epochs, pass a transformer as features."
        )
    titles = getattr(X, "columns", ())
    if texts := [
        title for title in titles if isinstance(np.asarray(X[title]).flat[0], str)
    ]:
        raise ValueError(
            f"The column(s) {listing(texts)} hold texts. Pass only features."
        )
    table = check_array(
        X, dtype=np.float64, ensure_all_finite="allow-nan", input_name="X"
    )
    numbered = (f"x{column}" for column in range(table.shape[1]))
    return table, described or Described.of_frame(X) or Described.by_names(numbered)


def _check_tested(statistic: Array, table: Array, names: list[str]) -> Array:
    """Say which columns have a statistic, and name those that lack all or some data."""
    tested = np.isfinite(statistic)
    statistic[~tested] = np.nan
    fault = "are constant, or too few subjects have a value there"
    if not tested.any():
        raise ValueError(f"No column can be tested: all {fault}.")
    if untested := [names[k] for k in np.flatnonzero(~tested)]:
        warn(f"The column(s) {listing(untested)} {fault}, so they get NaN.")
    if holed := [
        names[k] for k in np.flatnonzero(tested & np.isnan(table).any(axis=0))
    ]:
        warn(f"The column(s) {listing(holed)} hold NaN, and are tested without it.")
    return tested


def _permute(
    test: Test,
    statistic: Array,
    n_permutations: int,
    rng: np.random.Generator,
    n_jobs: int | None,
    verbose: bool,
) -> tuple[Array, Array]:
    """Return the p-values against each column's own null, and against the largest."""
    room = max(statistic.size, test.identity.size)
    size = int(np.clip(_limits.BLOCK_SIZE // room, 1, _MOST_AT_ONCE))
    sizes = np.diff([*range(0, n_permutations, size), n_permutations]).tolist()
    # The observed arrangement must tie with itself, however its sums were rounded.
    bar = abs(statistic) * (1 - 1e-9) - 1e-12
    parts = run_tasks(
        partial(_null, test, bar),
        zip(rng.spawn(len(sizes)), sizes, strict=True),
        n_jobs=n_jobs,
        nanoseconds=5 * n_permutations * room,
    )
    parts = progress(
        parts,
        total=n_permutations,
        unit="permutation",
        verbose=verbose,
        size=lambda part: len(part[1]),
    )
    n_reached, largest = np.zeros(statistic.size), []
    for counts, maxima in parts:
        n_reached += counts
        largest.append(maxima)
    n_below = np.searchsorted(np.sort(np.concatenate(largest)), bar)
    counts = np.array([n_reached, n_permutations - n_below])
    by_itself, by_largest = np.where(
        np.isnan(bar), np.nan, (1 + counts) / (1 + n_permutations)
    )
    return by_itself, by_largest


def _null(
    test: Test, bar: Array, task: tuple[np.random.Generator, int]
) -> tuple[Array, Array]:
    """Count how often each column reaches its bar, and give each draw's largest."""
    with np.errstate(divide="ignore", invalid="ignore"):
        null = test.statistics(test.draw(*task))
    np.abs(null, out=null)
    null[:, np.isnan(bar)] = 0
    # Missing values can leave a draw without a statistic, which then counts against us.
    n_reached = len(null) - np.count_nonzero(null < bar, axis=0)
    return n_reached, np.fmax.reduce(null, axis=1, initial=0)
