import pickle

import mne
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sklearn_ordinal import OrdinalPatternCounter, WindowedEntropyFeatures
from sklearn_ordinal.datasets import fetch_eyes
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording, make_epochs
from sklearn_ordinal.model_selection import compare_features
from tests.helpers import assert_equal
from tests.model_selection.studies import simulate, subject_means

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def compare(X, y, groups, n_permutations=99, **options):
    return compare_features(
        None, X, y, groups, n_permutations=n_permutations, random_state=0, **options
    )


def repeated_f(blocks):
    """The F of the conditions in a linear model that also has the subjects."""
    k, n = blocks.shape
    subjects, conditions = np.tile(np.eye(n), (k, 1)), np.eye(k).repeat(n, axis=0)
    left = [
        np.sum((blocks.ravel() - A @ np.linalg.lstsq(A, blocks.ravel(), None)[0]) ** 2)
        for A in (subjects, np.hstack([subjects, conditions]))
    ]
    return (left[0] - left[1]) / left[1] * (n - 1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("n_conditions", [2, 3])
@pytest.mark.parametrize("design", ["between", "within"])
def test_statistics_equal_scipys(design, n_conditions, seed):
    rng = np.random.default_rng(seed)
    X, y, groups = simulate(rng, design, 17, effect=2, n_conditions=n_conditions)
    X = 1e-5 * (X + 1000)
    means = [subject_means(X, y, groups, k) for k in range(n_conditions)]
    if n_conditions == 2 and design == "between":
        expected = stats.ttest_ind(means[1], means[0], equal_var=False).statistic
    elif n_conditions == 2:
        expected = stats.ttest_rel(means[1], means[0]).statistic
    elif design == "between":
        expected = stats.f_oneway(*means).statistic
    else:
        expected = list(map(repeated_f, np.moveaxis(means, 2, 0)))
    effects = compare(X, y, groups)
    np.testing.assert_allclose(effects.statistic, expected, rtol=1e-7)
    assert (effects.design, effects.n_groups) == (design, 17)
    assert (effects.effect_low <= effects.effect_size + 1e-6).all()
    assert (effects.pvalues >= effects.uncorrected_pvalues).all()


def test_numbers_get_spearmans_correlation(rng):
    X, _, groups = simulate(rng, "between")
    means = subject_means(X, 0 * groups, groups, 0)
    ages = rng.normal(size=16).round(1)
    expected = [stats.spearmanr(column, ages).statistic for column in means.T]
    assert_equal(compare(X, ages[groups], groups).statistic, expected)

    X, groups, doses = rng.normal(size=(80, 2)), np.arange(80) // 10, rng.random(80)
    X[3, 0] = np.nan
    each = [
        stats.spearmanr(X[groups == k, 0], doses[groups == k], nan_policy="omit")[0]
        for k in range(8)
    ]
    with pytest.warns(DataWarning, match="hold NaN"):
        effects = compare(X, doses, groups)
    test = stats.ttest_1samp(each, 0)
    assert_equal(effects.statistic[0], test.statistic)
    assert_equal(
        [effects.effect_low[0], effects.effect_high[0]], test.confidence_interval()
    )


def test_an_interval_of_d_inverts_the_noncentral_t(rng):
    effects = compare(*simulate(rng, "within", effect=2))
    t, low, high = effects.statistic, effects.effect_low, effects.effect_high
    assert_equal(effects.effect_size, t / 4)
    np.testing.assert_allclose(stats.nct.cdf(t, 15, 4 * low), 0.975, atol=1e-5)
    np.testing.assert_allclose(stats.nct.cdf(t, 15, 4 * high), 0.025, atol=1e-5)


def test_corrected_pvalues_agree_with_mne(rng):
    X, y, groups = simulate(rng, "within", 20, 30, effect=1.2)
    differences = subject_means(X, y, groups, 1) - subject_means(X, y, groups, 0)
    _, expected, _ = mne.stats.permutation_t_test(differences, 10_000, verbose=False)
    # Each has a standard error of at most 0.005.
    np.testing.assert_allclose(
        compare(X, y, groups, 9999).pvalues, expected, atol=0.035
    )


def test_fdr_and_no_correction(rng):
    study = simulate(rng, "between", effect=5)
    plain, fdr = (compare(*study, correction=one) for one in (None, "fdr"))
    assert_equal(plain.pvalues[1:], fdr.uncorrected_pvalues[1:])
    assert_equal(fdr.pvalues, stats.false_discovery_control(fdr.uncorrected_pvalues))
    assert fdr.uncorrected_pvalues[0] < plain.pvalues[0] == 0.01


@pytest.mark.slow
@pytest.mark.parametrize("design", ["between", "within"])
def test_it_holds_its_level_where_a_test_over_epochs_does_not(design, rng):
    ours, naive = [], []
    for _ in range(600):
        X, y, groups = simulate(rng, design, 12, 3)
        effects = compare_features(
            None, X, y, groups, n_permutations=39, random_state=rng
        )
        ours.append(effects.pvalues.min() <= 0.05)
        naive.append(stats.ttest_ind(X[y == 0, 0], X[y == 1, 0]).pvalue <= 0.05)
    assert np.mean(ours) <= 0.07 < np.mean(naive)


def test_n_jobs_and_progress_change_nothing(rng, tiny_blocks, capsys):
    study = simulate(rng, "between")
    other = compare(*study, n_jobs=2, verbose=True)
    np.testing.assert_array_equal(other.pvalues, compare(*study).pvalues)
    assert "99/99" in capsys.readouterr().err


def test_a_subject_without_a_condition_is_named_and_left_out(rng):
    X, y, groups = simulate(rng, "within")
    kept = ~((groups == 3) & (y == 0))
    with pytest.warns(DataWarning, match=r"subject\(s\) 3 lack a condition"):
        effects = compare(X[kept], y[kept], groups[kept])
    others = groups != 3
    assert_equal(
        effects.statistic, compare(X[others], y[others], groups[others]).statistic
    )
    assert effects.n_groups == 15


@pytest.mark.parametrize("design", ["between", "within"])
@pytest.mark.parametrize("n_conditions", [2, 3])
def test_constant_columns_and_nan(design, n_conditions, rng):
    X, y, groups = simulate(rng, design, n_conditions=n_conditions)
    X[:, 1], X[:, 2], X[groups == 5, 3] = 0.1, np.nan, np.nan
    with pytest.warns(DataWarning) as caught:
        effects = compare(X, y, groups)
    constant, holed = (str(warning.message) for warning in caught)
    assert "'x1', 'x2' are constant" in constant
    assert "'x3' hold NaN" in holed
    assert np.isnan(effects.pvalues).tolist() == [0, 1, 1, 0, 0, 0]
    others = groups != 5
    without = compare(X[others][:, [3]], y[others], groups[others])
    assert_equal(effects.statistic[3], without.statistic[0])
    assert_equal(effects.effect_low[3], without.effect_low[0])


def test_a_perfect_difference_is_significant():
    groups, y = np.arange(20) // 2, np.arange(20) % 2
    assert compare(np.c_[y + groups], y, groups).pvalues[0] <= 0.02
    assert compare(np.c_[y], y, "independent").pvalues[0] == 0.01


def test_whole_numbers_that_could_be_either_are_named(rng):
    X, y, groups = simulate(rng, "between", n_conditions=3)
    with pytest.warns(DataWarning, match="0, 10, 20.*kind="):
        assert compare(X, 10 * y, groups).test == "one-way F"
    assert "Spearman" in compare(X, 10 * y, groups, kind="number").test


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda X, y, g: (X, np.where(g == 0, 2, y), g), "2 has only one subject, 0"),
        (lambda X, y, g: (X, np.r_[1, y[1:]], g), "only 1 can be.*lack a condition"),
        (lambda X, y, g: (X, 0 * y, g), "only one value"),
        (lambda X, y, g: (X, np.r_[np.nan, y[1:]], g), "y is missing"),
        (lambda X, y, g: (X, y, [None, *g[1:]]), "groups is missing"),
        (lambda X, y, g: (X, y[1:], g), "one value for each"),
        (lambda X, y, g: (0 * X, y, g), "No column can be tested"),
        (lambda X, y, g: (X + np.inf, y, g), "infinity"),
        (lambda X, y, g: (X[:, None], y, g), "pass a transformer"),
    ],
)
def test_bad_input(change, message, rng):
    with pytest.raises(ValueError, match=message):
        compare(*change(*simulate(rng, "between")))


def test_the_table_has_the_real_channel_names(rng):
    eeg = Recording(rng.normal(size=(2, 1200)), sfreq=100, channel_names=["a__b", "Cz"])
    X, y = make_epochs(eeg, 100).X, ["open", "shut"] * 6
    counter = OrdinalPatternCounter(2, sparse_output=True)
    effects = pickle.loads(pickle.dumps(compare_features(counter, X, y, "independent")))
    assert effects.to_frame()["channel"].tolist() == ["a__b", "a__b", "Cz", "Cz"]
    assert "counts as a subject of its own" in str(effects)
    assert "'shut' minus 'open'" in str(effects)
    frame = pd.DataFrame(rng.normal(size=(12, 2)), columns=["age", "iq"])
    assert compare(frame, y, "independent").features["name"].tolist() == ["age", "iq"]


def test_closed_eyes_differ_and_shuffled_labels_do_not(real_data, rng):
    eeg = fetch_eyes(data_home=real_data("eegmmidb").parent, download_if_missing=False)
    entropy = WindowedEntropyFeatures(4, (1, 2, 4, 8), measures="entropy")
    table = entropy.fit_transform(eeg.data)
    assert np.sum(compare(table, eeg.target, eeg.groups, 999).pvalues <= 0.05) > 10
    subjects = np.unique(eeg.groups, return_inverse=True)[1]
    shuffles = (eeg.target ^ rng.integers(2, size=20)[subjects] for _ in range(20))
    found = [compare(table, y, subjects).pvalues.min() <= 0.05 for y in shuffles]
    assert sum(found) <= 4


def test_a_design_that_cannot_reach_the_level_says_so(rng):
    groups, y = np.arange(10) // 2, np.arange(10) % 2
    with pytest.warns(DataWarning, match="p of 0.0625, and cannot reach 0.05"):
        effects = compare_features(None, np.c_[y + 0.01 * rng.random(10)], y, groups)
    assert effects.pvalues[0] == pytest.approx(1 / 16, abs=0.01)


def test_the_false_discovery_rate_has_no_floor(rng):
    X, y = rng.normal(size=(40, 1216)), np.arange(40) % 2
    X[:, :2] += 10 * y[:, None]
    effects = compare_features(
        None, X, y, "independent", correction="fdr", random_state=0
    )
    assert (effects.pvalues[:2] < 0.01).all()
    assert np.sum(effects.pvalues <= 0.05) <= 4


def test_a_correlation_skips_the_subject_without_a_value(rng):
    y = rng.normal(size=30)
    X = y[:, None] + rng.normal(size=(30, 2))
    X[4, 1] = np.nan
    with pytest.warns(DataWarning, match="hold NaN"):
        effects = compare_features(None, X, y, "independent")
    expected = [stats.spearmanr(x, y, nan_policy="omit").statistic for x in X.T]
    assert_equal(effects.statistic, expected)
    assert (effects.pvalues < 0.05).all()
