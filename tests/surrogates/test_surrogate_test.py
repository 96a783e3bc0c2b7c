import mne
import numpy as np
import pytest
from scipy import stats
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sklearn_ordinal import (
    CorrespondenceProjector,
    CouplingFeatures,
    OrdinalPatternCounter,
    RecurrenceDomainSegmenter,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.exceptions import CalibrationWarning
from sklearn_ordinal.ordinal import permutation_entropy
from sklearn_ordinal.surrogates import (
    _significance,
    make_surrogates,
    surrogate_test_score,
)
from sklearn_ordinal.surrogates._methods import METHODS
from sklearn_ordinal.surrogates._significance import ALTERNATIVES
from tests.helpers import assert_equal, peak_bytes
from tests.surrogates.signals import simulate

ENTROPY = WindowedEntropyFeatures(measures="pooled_entropy")


def quick(estimator=ENTROPY, *arguments, **options):
    return SurrogateTest(
        estimator, *arguments, **{"n_surrogates": 39, "random_state": 0} | options
    )


@pytest.mark.parametrize(
    ("name", "options", "advice"),
    [
        ("Very smooth noise", {"method": "iaaft"}, "latent"),
        ("Rough noise, cubed", {"method": "iaaft"}, "latent"),
        ("Very smooth noise", {"method": "aaft"}, "latent"),
        ("Rough noise, skewed", {"method": "phase"}, "latent"),
        ("Rough noise, rounded coarsely", {"method": "phase"}, "latent"),
        ("Very smooth noise", {"match_ends": False}, "match_ends=True"),
        ("Rough noise, rounded coarsely", {"method": "iaaft"}, "latent"),
        ("Smooth noise, clipped", {}, "withheld"),
    ],
)
def test_known_miscalibration_warns(name, options, advice):
    with pytest.warns(CalibrationWarning, match=advice):
        quick(n_surrogates=2, **options).fit(simulate(name, 5))


def test_a_learner_is_calibrated_on_held_out_epochs(rng):
    learner = make_pipeline(OrdinalPatternCounter(5), CorrespondenceProjector(1))
    test = quick(learner).fit(rng.normal(size=(20, 512)))
    assert np.mean(test.test(rng.normal(size=(100, 512))).pvalues <= 0.05) <= 0.12


def judge(statistic, null, *options):
    return _significance.judge(
        statistic, null, np.zeros(statistic.size, bool), *options
    )


def test_pvalues_and_zscores():
    null = np.tile(np.arange(39.0)[:, None], 4)
    statistic = np.array([99, -5, 37, np.nan])
    for alternative, expected in {
        "greater": [1, 40, 3],
        "less": [40, 1, 39],
        "two-sided": [2, 2, 6],
    }.items():
        z, p, gaussian = judge(statistic, null, ALTERNATIVES[alternative], None)
        assert_equal(p, [*np.divide(expected, 40), np.nan])
    assert_equal(z, (statistic - 19) / null.std(axis=0, ddof=1))
    assert_equal(gaussian, 2 * stats.norm.sf(abs(z)))
    assert judge(np.array([-1, 0, 1]), np.zeros((9, 3)), (1,), None)[0].tolist() == [
        -1000,
        0,
        1000,
    ]


def test_corrections(rng):
    values = rng.normal(size=(400, 40, 6)) * [1, 1, 1, 1, 1, 100]
    family = [judge(v[0], v[1:], (1, -1), "max")[1].min() <= 0.05 for v in values]
    assert 0.02 < np.mean(family) < 0.09
    statistic, null = np.array([9.0, 9, 0, 0, 0, 0]), values[0, 1:]
    assert judge(statistic, null, (1, -1), "max")[1][0] == 1 / 40
    raw, adjusted = (judge(statistic, null, (1,), c)[1] for c in (None, "fdr"))
    assert_equal(adjusted, stats.false_discovery_control(raw))
    with pytest.warns(UserWarning, match="n_surrogates=239"):
        quick(OrdinalPatternCounter(3), correction="fdr").fit(rng.normal(size=(1, 99)))


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_is_never_significant(method):
    test = quick(WindowedEntropyFeatures(), method).fit(np.full((1, 2, 100), 0.1))
    assert (test.pvalues_ == 1).all()
    assert not test.zscores_.any()


def test_what_a_method_keeps_is_never_significant(rng):
    test = quick(np.var, "phase").fit(rng.normal(size=(9, 100)))
    assert (test.pvalues_ == 1).all()
    assert not test.zscores_.any()


@pytest.mark.filterwarnings("ignore:The estimator learns")
@pytest.mark.parametrize(
    "estimator",
    [
        OrdinalPatternCounter(3, sparse_output=True),
        WindowedEntropyFeatures(window=50, summary=None),
        WindowedSignalFeatures(["band_power", "spectrum"]),
        CouplingFeatures("transfer_entropy", [("b", "a")]),
        RecurrenceDomainSegmenter(),
        make_pipeline(OrdinalPatternCounter(3), CorrespondenceProjector(2, 2)),
        make_pipeline(FunctionTransformer(np.diff), WindowedEntropyFeatures()),
        permutation_entropy,
    ],
    ids=lambda estimator: type(estimator).__name__,
)
def test_wraps_anything_that_gives_rows(estimator, rng):
    info = mne.create_info(["a", "b"], 100, "eeg")
    X = mne.EpochsArray(rng.normal(size=(4, 2, 160)), info, verbose=False)
    test = quick(estimator, n_surrogates=5)
    z = test.fit_transform(X, np.arange(4))
    assert test.null_distribution_.shape == (4, 5, len(test.get_feature_names_out()))
    assert np.isfinite(z).all()
    assert_equal(test.transform(X.get_data()), z)
    for field, values in test.test(X)._asdict().items():
        assert_equal(values, getattr(test, field + "_"))


def test_a_table_reaches_an_ordinary_transformer_without_y(rng):
    class Blind(PCA):
        def fit(self, X, y=None):
            assert y is None
            return super().fit(X)

    test = quick(Blind(2)).fit(rng.normal(size=(9, 64)), np.arange(9))
    assert test.estimator_.n_features_in_ == 60


@pytest.mark.parametrize("method", METHODS)
def test_results_ignore_batch_order_and_jobs(method, rng, tiny_blocks):
    X = np.round(rng.normal(size=(4, 2, 64)) * 20)
    test = quick(ENTROPY, method, n_surrogates=4)
    z = test.fit_transform(X)
    assert_equal(test.set_params(n_jobs=2).fit_transform(X[::-1]), z[::-1])
    assert_equal(test.transform(X[2:3].astype(np.int16)), z[2:3])


def test_surrogates_are_made_once_and_in_bounded_batches(rng):
    calls = []

    def method(x, rng):
        calls.append(1)
        return x[:, ::-1]

    model = make_pipeline(quick(ENTROPY, method), LogisticRegression())
    model.fit(rng.normal(size=(4, 50)), [0, 1, 0, 1])
    assert len(calls) == 4 * 39
    X = rng.normal(size=(1, 4, 50_000))
    assert peak_bytes(lambda: quick(ENTROPY, "shift", n_surrogates=100).fit(X)) < 30e6


@pytest.fixture(scope="module")
def chaos_and_its_linear_twin():
    chaos = simulate("Hénon map", 12)[..., :200]
    twins = [
        make_surrogates(x, "iaaft", 1, random_state=k)[0] for k, x in enumerate(chaos)
    ]
    return np.concatenate([chaos, twins]), np.repeat([1, 0], 12)


def test_order_is_searched_through_it(chaos_and_its_linear_twin):
    model = make_pipeline(quick(n_surrogates=9), LogisticRegression())
    grid = {"surrogatetest__estimator__order": [2, 4]}
    search = GridSearchCV(model, grid, cv=2, scoring="neg_log_loss")
    search.fit(*chaos_and_its_linear_twin)
    assert search.best_estimator_[0].estimator_.order == 4


def test_surrogate_test_score(chaos_and_its_linear_twin, rng):
    X, y = chaos_and_its_linear_twin
    model = make_pipeline(ENTROPY, StandardScaler(), LogisticRegression())
    options = {"cv": 2, "n_surrogates": 19, "random_state": 0}
    score, scores, p = surrogate_test_score(model, X, y, **options)
    assert (score, scores.shape, p) == (1, (19,), 0.05)
    assert_equal(surrogate_test_score(model, X, y, n_jobs=2, **options)[1], scores)

    X = rng.normal(size=(24, 1, 200))
    X[:12] += 2 * np.sin(np.arange(200) / 2)  # the spectrum alone tells the classes
    epochs = mne.EpochsArray(X, mne.create_info(1, 100, "eeg"), verbose=False)
    model = make_pipeline(
        WindowedSignalFeatures("band_power", log=True), LogisticRegression()
    )
    score, _, p = surrogate_test_score(model, epochs, y, **options)
    assert (score, p) == (1, 1)
