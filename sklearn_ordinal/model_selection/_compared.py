"""What `compare_features` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._utils._reports import Table
from .._utils._typing import Array
from .._utils._warnings import listing
from ._designs import describe_design

_N_SHOWN = 10
_CORRECTIONS = {
    "max": "corrected by the largest statistic",
    "fdr": "corrected for the false discovery rate",
    None: "uncorrected",
}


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
        return "\n".join(lines)
