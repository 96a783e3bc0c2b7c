import numpy as np
import pytest
from scipy import stats

from sklearn_ordinal.model_selection._scores import with_interval


@pytest.mark.parametrize("n_groups", [8, 12, 40])
def test_the_interval_of_a_mean_is_students(n_groups, rng):
    values = rng.normal(size=n_groups)
    # The draws of a mean, as they lie if there are very many.
    spread = stats.norm(values.mean(), values.std() / np.sqrt(n_groups))
    means = spread.ppf((np.arange(100_000) + 0.5) / 100_000)
    score = with_interval(values.mean(), means, n_groups)
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert (score.low, score.high) == pytest.approx(expected, abs=1e-3)
