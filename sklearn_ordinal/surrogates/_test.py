"""The meta-estimator that tests features against surrogates."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.base import MetaEstimatorMixin, clone
from sklearn.exceptions import NotFittedError

from .._data._epochs import Epochs
from .._data._opening import open_recording, refuse_doubtful_channels
from .._data._recording import description_of
from .._engine._base import SeriesTransformer, as_fitted
from .._engine._columns import Column, Described, describe_step
from .._engine._course import TimeCourse
from .._engine._loops import time_course
from .._engine._windows import require_windows
from .._engine._wrapping import Form, fits_its_epochs, learns_nothing, reads_amplitude
from .._utils._limits import check_output_size
from .._utils._messages import held_warnings, warn
from .._utils._parallel import progress, run_tasks
from .._utils._params import check_int, check_option, check_rng
from .._utils._typing import Array, Length, Seed
from ..exceptions import CalibrationWarning
from ._methods import Recipe, check_recipe
from ._sampling import (
    Sample,
    Sampler,
    SurrogateExtractor,
    digest_of,
    observed,
    some_windows,
)
from ._significance import ALTERNATIVES, SurrogateResult, judge


class SurrogateTest(MetaEstimatorMixin, SeriesTransformer):
    """Test whether features of each epoch differ from those of its surrogates.

    `fit` tests the training epochs, `test` any others, and `transform` returns
    z-scores, so that distance from the null is a feature (Albano et al., 2008).

    A p-value that would not hold is NaN, with a warning that says why, while its
    z-score stays. An `estimator` that learns, as a projector or a PCA does, is never
    tested on its own training epochs: a clone that has seen only the other half of
    them stands in. Only `transform` uses the whole `estimator_` for every epoch, so
    that a column keeps its meaning.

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
    %(joint)s
    %(max_iter)s
    %(match_ends)s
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
        Its values on the training epochs, or those of its stand-ins.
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

    See Also
    --------
    sklearn_ordinal.surrogates.make_surrogates : The surrogates themselves.
    sklearn_ordinal.surrogates.surrogate_test_score : Tests a whole classifier.

    References
    ----------
    %(theiler1992)s
    %(albano2008)s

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
        samples = self._run(epochs, self._sampler(epochs))
        return self._collect(samples, len(epochs), self._n_statistics)

    def time_course(
        self,
        recording: Any,
        *,
        window: Length,
        step: Length | None = None,
        sfreq: float | None = None,
    ) -> TimeCourse:
        """Test each window of a recording against its own surrogates.

        This needs no `fit`, unless `estimator` learns; then fit it on other data.

        Parameters
        ----------
        recording : array-like, data frame, mne.io.Raw or Recording
            `(n_channels, n_times)`, read span by span. No window spans a gap.
        window : int or str
            Samples in a window. A text is a duration, such as "2s".
        %(step)s
        %(sfreq)s

        Returns
        -------
        course : TimeCourse
            `course["zscore"]` and `course["pvalue"]` have a column for each feature.
            The p-values are not corrected for the number of windows. A window that
            holds a NaN gives NaN, if `estimator` has `nan_policy="omit"`.
        """
        self._check_run_options()
        source = open_recording(recording, sfreq)
        refuse_doubtful_channels(source)
        windows = require_windows(window, step, source.sfreq)
        examples = some_windows(source, windows)
        is_1d = len(getattr(recording, "shape", ())) == 1
        fitted = self if hasattr(self, "estimator_") else self._ready(examples, is_1d)
        epochs = fitted._read_like_fit(examples)
        # A union puts more into a name than the fields say.
        names = [
            column if column.name == name else Column(name)
            for name, column in zip(*fitted._statistics(), strict=True)
        ]
        judge_window = self._judge()
        self._warn_if_too_few(len(names))
        check_output_size(self.n_surrogates, len(names), "Use fewer surrogates")
        extractor = SurrogateExtractor(fitted._sampler(epochs), judge_window, names)
        channels = self._name_channels(description_of(source))
        course = time_course(
            extractor,
            source,
            windows,
            channels,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        _warn_of_withheld(course["zscore"], course["pvalue"])
        return course

    def _ready(self, examples: Array, is_1d: bool) -> Self:
        """Return a copy that can test windows like these, without having tested any."""
        is_transformer = hasattr(self.estimator, "transform")
        if is_transformer and not learns_nothing(self.estimator):
            raise NotFittedError(
                "The estimator may learn from its input, so call fit first, on "
                "epochs from outside this recording."
            )
        # A function gets one series as the user gave it, without a channel axis.
        X = examples[:1, 0] if is_1d and not is_transformer else examples[:1]
        ready = copy(self)
        epochs = ready._read_for_fit(X)
        sampler = ready._new_sampler(epochs)
        ready.estimator_ = sampler.estimator
        ready.seed_ = sampler.seed
        ready._stand_ins = {}
        ready._n_statistics = sampler.width(epochs)
        ready._remember(X, epochs)
        return ready

    @property
    def _reads_amplitude(self) -> bool:
        return reads_amplitude(self.estimator_)

    def _new_sampler(self, epochs: Epochs) -> Sampler:
        recipe, form = self._recipe(), Form.of(epochs)
        seed = int(check_rng(self.random_state).integers(2**63))
        estimator = self._fit_estimator(epochs, recipe, form, seed)
        return Sampler(estimator, form, recipe, seed, int(self.n_surrogates))

    def _fit(self, epochs: Epochs) -> None:
        self._judge()
        self._recipe().check(epochs)
        sampler = self._new_sampler(epochs)
        width = sampler.width(epochs)
        if hasattr(sampler.estimator, "fit") and fits_its_epochs(sampler.estimator):
            sampler = sampler._replace(stand_ins=self._fit_stand_ins(epochs, sampler))
        result = self._collect(self._run(epochs, sampler), len(epochs), width)
        self.estimator_, self.seed_ = sampler.estimator, sampler.seed
        self._stand_ins = sampler.stand_ins
        self._n_statistics, self.n_iter_ = width, sampler.recipe.max_iter
        self.statistic_ = result.statistic
        self.null_distribution_ = result.null_distribution
        self.zscores_ = result.zscores
        self.pvalues_ = result.pvalues
        self.gaussian_pvalues_ = result.gaussian_pvalues

    def _fit_transform(self, epochs: Epochs) -> Array:
        self._fit(epochs)
        if not self._stand_ins:
            return self.zscores_.copy()
        # The next step must get the same columns in training as afterwards.
        count, form = int(self.n_surrogates), Form.of(epochs)
        sampler = Sampler(self.estimator_, form, self._recipe(), self.seed_, count)
        return self._zscores(epochs, sampler)

    def _transform(self, epochs: Epochs) -> Array:
        check_output_size(len(epochs), self._n_statistics, "Pass fewer epochs")
        return self._zscores(epochs, self._sampler(epochs)._replace(stand_ins={}))

    def _zscores(self, epochs: Epochs, sampler: Sampler) -> Array:
        samples = self._run(epochs, sampler)
        judge_epoch = self._judge()
        return np.array([judge_epoch(*sample)[0] for sample in samples])

    def _columns(self, channels: Sequence[str]) -> list[Column]:
        return [Column(f"zscore__{name}") for name in self._statistics().names]

    def _real_columns(self, inputs: Sequence[Column]) -> list[Column]:
        columns = self._statistics().columns
        return [
            column._replace(measure=f"zscore__{column.measure}") for column in columns
        ]

    def _statistics(self) -> Described:
        described = Described.by_names(
            f"statistic{k}" for k in range(self._n_statistics)
        )
        with suppress(AttributeError):  # a function, or a step that names nothing
            described = Described.by_names(self.estimator_.get_feature_names_out())
            described = describe_step(self.estimator_) or described
        return described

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
        series: Iterator[Array]
        if learns_nothing(self.estimator):  # it looks only at the form of its input
            series = map(recipe.shorten, epochs.floats())
        else:
            series = self._map(partial(observed, recipe, seed), epochs, 1)
        try:
            estimator = clone(self.estimator).fit(form.present(list(series)))
        except ValueError as error:
            if recipe.match_ends and recipe.kind.periodic:
                error.add_note("match_ends=True makes each epoch a sixteenth shorter.")
            raise
        return estimator

    def _fit_stand_ins(self, epochs: Epochs, sampler: Sampler) -> dict[str, Any]:
        """Give the even epochs a clone fitted on the odd ones, and the reverse."""
        digests = [str(digest_of(x)) for x in epochs.floats()]
        halves = {digest: k % 2 for k, digest in enumerate(dict.fromkeys(digests))}
        clones: list[Any] = [None, None]
        for half in (0, 1):
            others = np.flatnonzero([halves[digest] != half for digest in digests])
            # Half of the epochs may be too few to fit, or to give the same columns.
            with suppress(ValueError), held_warnings():
                if others.size:
                    fitted = self._fit_estimator(
                        epochs.take(others), sampler.recipe, sampler.form, sampler.seed
                    )
                    if sampler._replace(estimator=fitted).width(
                        epochs
                    ) == sampler.width(epochs):
                        clones[half] = fitted
        return {digest: clones[half] for digest, half in halves.items()}

    def _map(
        self, function: Callable[[Array], Any], epochs: Epochs, passes: int
    ) -> Iterator:
        work = 100.0 * passes * epochs.size
        return run_tasks(
            function, epochs.floats(), n_jobs=self.n_jobs, nanoseconds=work
        )

    def _run(self, epochs: Epochs, sampler: Sampler) -> Iterator[Sample]:
        samples = self._map(sampler.sample, epochs, sampler.n_surrogates)
        yield from progress(
            samples, total=len(epochs), unit="epoch", verbose=self.verbose
        )

    def _sampler(self, epochs: Epochs) -> Sampler:
        recipe = self._recipe()
        recipe.check(epochs)
        as_fitted(self, {"estimator": self.estimator_})  # which warns of changes
        # A transformer fitted on a table insists on its width; a function does not.
        fits = callable(self.estimator_) or (epochs.lengths == self._n_times).all()
        form = Form.of(epochs)._replace(is_table=self._fitted_on_table and bool(fits))
        return Sampler(
            self.estimator_,
            form,
            recipe,
            self.seed_,
            int(self.n_surrogates),
            self._stand_ins,
        )

    def _warn_if_too_few(self, width: int) -> None:
        needed = 20 * len(ALTERNATIVES[self.alternative]) * width - 1
        if self.correction == "fdr" and self.n_surrogates < needed:
            warn(
                f"With {width} features, a lone effect needs n_surrogates={needed} to "
                'reach 0.05 under "fdr". Use more, or correction="max".',
                UserWarning,
            )

    def _collect(
        self, samples: Iterable[Sample], n_epochs: int, width: int
    ) -> SurrogateResult:
        count = int(self.n_surrogates)
        judge_epoch = self._judge()
        check_output_size(
            n_epochs * count, width, "Use fewer epochs, surrogates or features"
        )
        self._warn_if_too_few(width)
        rows = [np.empty((n_epochs, width)) for _ in range(4)]
        result = SurrogateResult(rows[0], np.empty((n_epochs, count, width)), *rows[1:])
        for index, sample in enumerate(samples):
            for field, values in zip(
                result,
                (sample.statistic, sample.null, *judge_epoch(*sample)),
                strict=True,
            ):
                field[index] = values
        _warn_of_withheld(result.zscores, result.pvalues)
        return result


def _warn_of_withheld(zscores: Array, pvalues: Array) -> None:
    if n_withheld := np.sum(np.isnan(pvalues) & ~np.isnan(zscores)):
        warn(
            f"{n_withheld} of {pvalues.size} p-values are withheld as NaN, since they "
            f"would be too small. There are three causes. An estimator that learns "
            f"needs enough epochs to be fitted on half of them. A series that is "
            f"clipped, strongly distorted or short allows only statistics of its "
            f"ranks, such as the ordinal ones. A smooth one that is clipped or very "
            f"short allows none.",
            CalibrationWarning,
        )
