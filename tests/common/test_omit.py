"""A dead electrode costs one channel, and not the recording."""

import numpy as np
import pytest

from sklearn_ordinal import CouplingFeatures, WindowedSignalFeatures, coupling, signal
from tests.helpers import assert_equal

FEATURES = [
    *(
        WindowedSignalFeatures(name, log=True, sfreq=100)
        for name in signal._measures.MEASURES
    ),
    *map(CouplingFeatures, coupling._measures.MEASURES),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("features", FEATURES, ids=lambda features: features.measures)
def test_only_the_dead_channels_columns_are_nan(features, rng):
    x = rng.normal(size=(3, 300)) * 1e-6
    features = features.set_params(window=100, nan_policy="omit")
    clean = features.time_course(x)
    x[1, 150] = np.nan
    expected = clean.values.copy()
    expected[1, ["ch1" in name for name in clean.names]] = np.nan
    if features.measures == "covariance_complexity":
        expected[1] = signal.covariance_complexity(x[::2, 100:200])
    assert_equal(features.time_course(x).values, expected)
    assert_equal(features.fit_transform(x[None])[0], np.nanmean(expected, axis=0))
