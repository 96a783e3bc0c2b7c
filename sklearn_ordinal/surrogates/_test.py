"""The meta-estimator that tests features against surrogates."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import MetaEstimatorMixin, clone

from .._data._epochs import Epochs
from .._data._samples import as_numeric
from .._engine._estimator import warn_of_changes
from .._engine._transformers import SeriesTransformer
from .._utils._limits import check_output_size
from .._utils._parallel import progress, run_tasks
from .._utils._params import check_int, check_option, check_rng
from .._utils._typing import Array, Seed
from .._utils._warnings import warn
from ..exceptions import CalibrationWarning
from ._inputs import Form, epoch_rng
from ._methods import Recipe, check_recipe
from ._significance import ALTERNATIVES, SurrogateResult, judge
from ._wrapped import changed_params, reads_amplitude


class SurrogateTest(MetaEstimatorMixin, SeriesTransformer):
    """Test whether features of each epoch differ from those of its surrogates.

    `fit` tests the training epochs, `test` any others, and `transform` returns
    z-scores, so that distance from the null is a feature (Albano et al., 2008).

    If `estimator` learns from its input, as a projector or a PCA does, p-values on
    its training epochs are too small: `fit` on some epochs and `test` others.

    Parameters
    ----------
    estimator : transformer or callable
        Maps epochs to rows; it never sees `y`. A function gets one epoch,
        `(n_channels, n_times)` or 1-D for 2-D `X`, and returns numbers.
    method : str or callable, default="latent"
        The null hypothesis; see `sklearn_ordinal.surrogates.make_surrogates`. The
        default is a linear Gaussian process seen through an increasing map.
    n_surrogates : int, default=99
        For each epoch. The smallest two-sided p is `2 / (n_surrogates + 1)`.
    alternative : {"two-sided", "greater", "less"}, default="two-sided"
        Which statistics count as extreme. Reject where p <= α.
    joint : bool, default=True
        Keep the linear relations between channels.
    max_iter : int, default=100
        The most steps of "iaaft".
    match_ends : bool, default=True
        For Fourier methods, first fade the last sixteenth of each epoch into its
        start. The estimator then sees epochs that are so much shorter.
    correction : {"fdr", "max"}, default=None
        Adjust `pvalues_` over each epoch's features: for the false discovery rate,
        or family-wise by the largest standardised statistic.
    random_state : int, Generator or RandomState, default=None
        Pass an int for results that repeat on one platform.
    n_jobs : int, default=None
        Number of jobs over epochs, as in joblib. Results do not depend on it.
    %(verbose)s

    Attributes
    ----------
    estimator_ : transformer or callable
        The fitted clone.
    statistic_ : ndarray of shape (n_epochs, n_features_out)
        Its values on the training epochs.
    null_distribution_ : ndarray of shape (n_epochs, n_surrogates, n_features_out)
        Its values on their surrogates.
    zscores_ : ndarray of shape (n_epochs, n_features_out)
        Where the surrogates do not vary: 0 if the statistic equals them, else ±1000.
    pvalues_, gaussian_pvalues_ : ndarray of shape (n_epochs, n_features_out)
        From ranks, never below `1 / (n_surrogates + 1)`; and, uncorrected, from z.
    seed_ : int
        With a hash of its samples, it seeds each epoch's surrogates.
    n_iter_ : int
        The `max_iter` in force, which scikit-learn asks for.
    %(input_attributes)s

    Examples
    --------
    >>> from sklearn_ordinal import SurrogateTest, WindowedEntropyFeatures
    >>> x = [0.4]
    >>> for _ in range(500):
    ...     x.append(4 * x[-1] * (1 - x[-1]))  # chaos with a white spectrum
    >>> entropy = WindowedEntropyFeatures(measures="entropy")
    >>> SurrogateTest(entropy, random_state=0).fit([x]).pvalues_
    array([[0.02]])
    """

    _strict = False

    def __init__(
        self,
        estimator: Any,
        method: str | Callable[..., Any] = "latent",
        *,
        n_surrogates: int = 99,
        alternative: str = "two-sided",
        joint: bool = True,
        max_iter: int = 100,
        match_ends: bool = True,
        correction: str | None = None,
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.estimator = estimator
        self.method = method
        self.n_surrogates = n_surrogates
        self.alternative = alternative
        self.joint = joint
        self.max_iter = max_iter
        self.match_ends = match_ends
        self.correction = correction
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def test(self, X: Any) -> SurrogateResult:
        """Test epochs with the estimator as it was fitted.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            Epochs with the channels seen in `fit`.

        Returns
        -------
        result : SurrogateResult
            What `fit` stores for the training epochs, as a named tuple.
        """
        epochs = self._read_like_fit(X)
        return self._collect(self._samples(epochs), len(epochs), self._n_statistics)

    @property
    def _reads_amplitude(self) -> bool:
        return reads_amplitude(self.estimator_)

    def _fit(self, epochs: Epochs) -> None:
        recipe, form = self._recipe(), Form.of(epochs)
        self._judge()
        recipe.check(epochs)
        seed = int(check_rng(self.random_state).integers(2**63))
        estimator = self._fit_estimator(epochs, recipe, form, seed)
        first = _observed(recipe, seed, next(epochs.floats()))
        width = _statistics(estimator, form, first[None]).shape[1]
        samples = self._run(epochs, estimator, recipe, form, seed)
        result = self._collect(samples, len(epochs), width)
        self.estimator_, self.seed_, self._n_statistics = estimator, seed, width
        self.n_iter_ = recipe.max_iter
        self.statistic_, self.null_distribution_, self.zscores_ = result[:3]
        self.pvalues_, self.gaussian_pvalues_ = result[3:]

    def _fit_transform(self, epochs: Epochs) -> Array:
        self._fit(epochs)
        return self.zscores_.copy()

    def _transform(self, epochs: Epochs) -> Array:
        check_output_size(len(epochs), self._n_statistics, "Pass fewer epochs")
        samples, judge_epoch = self._samples(epochs), self._judge()
        return np.array([judge_epoch(*sample)[0] for sample in samples])

    def _column_names(self) -> list[str]:
        names = [f"statistic{index}" for index in range(self._n_statistics)]
        with suppress(AttributeError):  # a function, or a step that names nothing
            names = self.estimator_.get_feature_names_out()
        return [f"zscore__{name}" for name in names]

    def _recipe(self) -> Recipe:
        check_int(self.n_surrogates, "n_surrogates", low=2)
        return check_recipe(self.method, self.joint, self.max_iter, self.match_ends)

    def _judge(self) -> partial:
        signs = ALTERNATIVES[
            check_option(self.alternative, "alternative", ALTERNATIVES)
        ]
        if self.correction is not None:
            check_option(self.correction, "correction", ("fdr", "max"))
        return partial(judge, signs=signs, correction=self.correction)

    def _fit_estimator(
        self, epochs: Epochs, recipe: Recipe, form: Form, seed: int
    ) -> Any:
        if not (
            hasattr(self.estimator, "fit") and hasattr(self.estimator, "transform")
        ):
            if callable(self.estimator):
                return self.estimator
            raise TypeError(
                f"estimator must be a transformer or a function, got "
                f"{self.estimator!r}."
            )
        observed = self._map(partial(_observed, recipe, seed), epochs, 1)
        try:
            estimator = clone(self.estimator).fit(form.present(list(observed)))
        except ValueError as error:
            if recipe.match_ends and recipe.kind.periodic:
                error.add_note("match_ends=True makes each epoch a sixteenth shorter.")
            raise
        parts = [estimator, *estimator.get_params().values()]
        if any(hasattr(part, "components_") for part in parts):
            warn(
                "The estimator learns from its input, so pvalues_ of the training "
                "epochs are too small. Use test() on held-out epochs.",
                CalibrationWarning,
            )
        return estimator

    def _map(
        self, function: Callable[[Array], Any], epochs: Epochs, passes: int
    ) -> Iterator:
        work = 100.0 * passes * epochs.size
        return run_tasks(
            function, epochs.floats(), n_jobs=self.n_jobs, nanoseconds=work
        )

    def _run(
        self, epochs: Epochs, estimator: Any, recipe: Recipe, form: Form, seed: int
    ) -> Iterator[tuple[Array, Array]]:
        count = int(self.n_surrogates)
        samples = self._map(
            partial(_sample, estimator, recipe, form, seed, count), epochs, count
        )
        yield from progress(
            samples, total=len(epochs), unit="epoch", verbose=self.verbose
        )

    def _samples(self, epochs: Epochs) -> Iterator[tuple[Array, Array]]:
        recipe = self._recipe()
        recipe.check(epochs)
        if changed := changed_params(self.estimator, self.estimator_):
            warn_of_changes(changed)
        # A transformer fitted on a table insists on its width; a function does not.
        fits = callable(self.estimator_) or (epochs.lengths == self._n_times).all()
        flat = self._fitted_on_table and bool(fits)
        form = Form.of(epochs)._replace(is_table=flat)
        return self._run(epochs, self.estimator_, recipe, form, self.seed_)

    def _collect(
        self, samples: Iterable[tuple], n_epochs: int, width: int
    ) -> SurrogateResult:
        count, judge_epoch = int(self.n_surrogates), self._judge()
        check_output_size(
            n_epochs * count, width, "Use fewer epochs, surrogates or features"
        )
        needed = 20 * len(ALTERNATIVES[self.alternative]) * width - 1
        if self.correction == "fdr" and count < needed:
            warn(
                f"With {width} features, a lone effect needs n_surrogates={needed} to "
                'reach 0.05 under "fdr". Use more, or correction="max".',
                UserWarning,
            )
        rows = [np.empty((n_epochs, width)) for _ in range(4)]
        result = SurrogateResult(rows[0], np.empty((n_epochs, count, width)), *rows[1:])
        for index, sample in enumerate(samples):
            for field, values in zip(
                result, (*sample, *judge_epoch(*sample)), strict=True
            ):
                field[index] = values
        return result


def _observed(recipe: Recipe, seed: int, x: Array) -> Array:
    return recipe.prepare(x, epoch_rng(seed, x)).observed


def _statistics(estimator: Any, form: Form, epochs: Array) -> Array:
    X = form.present(epochs)
    if hasattr(estimator, "transform"):
        rows = estimator.transform(X)
    else:
        rows = [np.ravel(estimator(np.asarray(epoch))) for epoch in X]
    rows = as_numeric(rows.toarray() if sparse.issparse(rows) else rows)
    return rows.reshape(len(epochs), -1).astype(np.float64)


def _sample(
    estimator: Any, recipe: Recipe, form: Form, seed: int, count: int, x: Array
) -> tuple[Array, Array]:
    """Return the statistics of one epoch and of its surrogates."""
    rng = epoch_rng(seed, x)
    null = recipe.prepare(x, rng)
    statistic = _statistics(estimator, form, null.observed[None])[0]
    batches = [
        _statistics(estimator, form, batch) for batch in null.batches(count, rng)
    ]
    return statistic, np.vstack(batches)
