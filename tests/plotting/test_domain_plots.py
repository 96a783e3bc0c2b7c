import numpy as np
import pytest

from sklearn_ordinal import plotting
from sklearn_ordinal.datasets import make_heteroclinic
from sklearn_ordinal.recurrence import recurrence_domains, recurrence_matrix
from tests.helpers import assert_equal, peak_bytes

NAMES = [r"$\bad{$", "_ref", "c"]


@pytest.fixture(scope="module")
def x():
    return make_heteroclinic().data[0]


def test_domains(x, ax):
    labels = recurrence_domains(x, 0.017)
    assert plotting.plot_domains(x, labels, channel_names=NAMES, ax=ax) is ax
    strip = ax.images[0].get_array()[0]
    assert_equal((strip[1:] != strip[:-1]).any(axis=1), np.diff(labels) != 0)
    assert len(ax.get_legend().get_texts()) == 3 + 4
    with pytest.raises(ValueError, match="one epoch"):
        plotting.plot_domains(x, [labels], ax=ax)


def test_epsilon_sweep(x, ax):
    plotting.plot_epsilon_sweep(x, epsilon_grid=np.arange(1, 33) / 1000, ax=ax)
    assert ax.lines[0].get_ydata()[0] == 0.017
    assert ax.figure.axes[1].lines[0].get_xdata()[16] == pytest.approx(
        1.30626, abs=1e-5
    )


def test_alignment_pads_short_epochs(ax):
    plotting.plot_alignment([[0, 1, -1], [1]], times=[0, 0.5, 1], ax=ax)
    image = ax.images[0].get_array()
    assert_equal(image[0, 1], image[1, 0])
    assert (image[0, 2, :3].max(), image[1, 2].min()) == (0, 1)
    assert ax.get_xlabel() == "time (s)"


def test_recurrence(x, ax):
    R = recurrence_matrix(x, 0.05)
    assert_equal(plotting.plot_recurrence(R, ax=ax).images[0].get_array(), R.toarray())
    large = recurrence_matrix(np.arange(50_000), 2)
    assert peak_bytes(lambda: plotting.plot_recurrence(large, ax=ax)) < 100e6


def test_phase_portrait(x, ax):
    labels = recurrence_domains(x, 0.017)
    plotting.plot_phase_portrait(x, labels, channel_names=NAMES, ax=ax)
    assert_equal(ax.lines[2].get_xydata(), x[:2, labels == 1].T)
    assert plotting.plot_phase_portrait(x, labels).name == "3d"
