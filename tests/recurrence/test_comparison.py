import numpy as np
import pytest
from scipy.stats import chi2_contingency
from scipy.stats.contingency import crosstab

from sklearn_ordinal._utils import _limits
from sklearn_ordinal.recurrence import compare_domains
from tests.helpers import assert_equal


def labels_of_subjects(rng, subjects):
    """Each subject has habits of its own, which its epochs follow loosely."""
    switches = rng.integers(5, 35, (subjects.max() + 1, 3))[subjects]
    switches += rng.integers(-3, 4, switches.shape)
    return (np.arange(40) >= switches[..., None]).sum(axis=1)


def test_the_statistic_is_pearsons(rng):
    labels, y = rng.integers(-1, 4, (20, 9)), rng.choice(["a", "b", "c"], 20)
    tables = [crosstab(y, column).count for column in labels.T]
    expected = [chi2_contingency(table, correction=False).statistic for table in tables]
    assert_equal(compare_domains(labels, y, "independent").statistic, expected)


def test_permutations_give_the_same_in_any_batches(rng, monkeypatch):
    subjects = np.arange(10).repeat(rng.integers(1, 5, 10))  # so that sizes vary
    labels, y = labels_of_subjects(rng, subjects), np.arange(10) % 3
    draws = np.random.default_rng(1)
    expected = [
        compare_domains(
            labels, draws.permutation(y)[subjects], subjects
        ).statistic.max()
        for _ in range(11)
    ]
    for size in (1, 500, 10**6):
        monkeypatch.setattr(_limits, "BLOCK_SIZE", size)
        result = compare_domains(
            labels, y[subjects], subjects, n_permutations=11, random_state=1
        )
        assert_equal(result.null_distribution, expected)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["independent", "within", "between"])
def test_true_nulls_are_rejected_at_their_level(design, rng):
    subjects = np.arange(24) // (1 if design == "independent" else 2)
    y = np.arange(24) % 2 if design == "within" else subjects % 2
    groups = design if design == "independent" else subjects
    results = [
        compare_domains(
            labels_of_subjects(rng, subjects),
            y,
            groups,
            n_permutations=19,
            random_state=rng,
        )
        for _ in range(2000)  # of only 400, a true 5% exceeds 7% too often
    ]
    assert np.mean([result.pvalues.min() <= 0.05 for result in results]) <= 0.07


def test_a_difference_is_found_where_it_lies(rng):
    subjects, y = np.divmod(np.arange(40), 2)
    labels = labels_of_subjects(rng, subjects)
    labels[y == 1, 20:25] = 7
    result = compare_domains(labels, y, subjects, random_state=0)
    assert np.flatnonzero(result.pvalues <= 0.05).tolist() == [20, 21, 22, 23, 24]


@pytest.mark.parametrize(
    ("labels", "y", "message"),
    [
        ([[1, 2], [1]], [0, 1], "equally long"),
        ([[1], [2]], [0, 0], "two or more"),
        ([[1], [2]], [0.1, 0.7], "two or more"),
        ([[1], [2]], [0], "each of the 2 epochs"),
        ([[1], [2]], [0, np.nan], "missing"),
        ([[0.5], [2]], [0, 1], "integers"),
    ],
)
def test_refusals(labels, y, message):
    with pytest.raises(ValueError, match=message):
        compare_domains(labels, y)
