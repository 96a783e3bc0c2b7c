import numpy as np
import pytest

from sklearn_ordinal import SurrogateTest, WindowedSignalFeatures, plotting
from sklearn_ordinal.surrogates import make_surrogates
from tests.helpers import assert_equal

NAMES = [r"$\bad{$", "a__b"]


@pytest.mark.parametrize("statistic", [np.var, np.ptp])
def test_null_distribution(statistic, rng, ax):
    X = rng.normal(size=(2, 100))
    test = SurrogateTest(statistic, "phase", random_state=0).fit(X)
    for result in (test, test.test(X)):
        ax.clear()
        assert plotting.plot_null_distribution(result, 1, label=NAMES[0], ax=ax) is ax
        assert sum(bar.get_height() for bar in ax.patches) == 99
        assert ax.lines[0].get_xdata()[0] == test.statistic_[1, 0]


def test_surrogates(rng, ax):
    x = rng.normal(size=100)
    plotting.plot_surrogates(x, make_surrogates(x, "phase", 5), sfreq=50, ax=ax)
    spectra = [line.get_ydata() for line in ax.figure.axes[1].lines]
    assert_equal(spectra, [spectra[0]] * 4)
    assert_equal(ax.lines[-1].get_ydata(), x - x.mean())


def test_coupling_matrix(ax):
    plotting.plot_coupling_matrix([[9, -1], [2, 9]], channel_names=NAMES, ax=ax)
    assert (ax.images[0].get_clim(), ax.get_ylabel()) == ((-2, 2), "source")


def test_spectrogram(rng, ax):
    features = WindowedSignalFeatures(
        "spectrum", sfreq=50, window=20, channel_names=NAMES
    )
    course = features.time_course(rng.normal(size=(2, 100)))
    plotting.plot_spectrogram(course, "a__b", events=[(0.5, 1, NAMES[0])], ax=ax)
    assert_equal(ax.collections[0].get_array(), course["spectrum"][:, 10:].T)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time (s)", "frequency (Hz)")
