import mne
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from sklearn_ordinal import plotting
from sklearn_ordinal.datasets import make_heteroclinic
from sklearn_ordinal.io import Recording
from sklearn_ordinal.plotting._style import perceived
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


def evoked(rng, montage="easycap-M1"):
    info = mne.create_info(["Fz", "C3", "C4", "O1"], 100, "eeg").set_montage(montage)
    return mne.EvokedArray(rng.normal(size=(4, 30)), info, tmin=-0.1, verbose=False)


def test_an_evoked_brings_its_times_and_names(rng):
    ax = plotting.plot_domains(evoked(rng), np.repeat([1, -1, 2], 10))
    assert ax.get_xlim() == pytest.approx((-0.1, 0.19))
    assert ax.get_legend().get_texts()[0].get_text() == "Fz"


def test_scalp_maps_share_a_scale(rng):
    erp, labels = evoked(rng), np.repeat([1, 0, 3], 10)
    maps = plotting.plot_domain_maps(erp, labels).child_axes
    assert [ax.get_title() for ax in maps] == ["domain 1", "domain 3"]
    largest = abs(erp.data.reshape(4, 3, 10).mean(axis=-1)[:, ::2]).max()
    for ax in maps:
        assert ax.images[0].get_clim() == pytest.approx((-largest, largest))
    with pytest.raises(ValueError, match="set_montage"):
        plotting.plot_domain_maps(evoked(rng, None), labels)


def test_many_domains_stay_apart():
    image = plotting.plot_alignment([np.arange(-1, 31)]).images[0].get_array()[0]
    assert (
        pdist(perceived(np.asarray(image)[:, :3])).min() > 20
    )  # about 2 is just visible


def test_a_recurrence_plot_of_a_signal(rng):
    x, options = rng.normal(size=50), {"metric": "order", "dimension": 3}
    image = plotting.plot_recurrence(x, times=np.arange(50), **options).images[0]
    assert (image.get_array() == recurrence_matrix(x, **options).toarray()).all()


def test_traces_keep_their_spikes_and_gaps(rng):
    x = rng.normal(size=(2, 200_000))
    x[1, 150_001] = 500
    parts = [(0, 100_000, 0), (100_000, 200_000, 2000)]
    recording = Recording(x, sfreq=100, channel_names=["$a$", "b"], stretches=parts)
    ax = plotting.plot_traces(recording, states=[(0, 500, "N2"), (600, 700, "_$W$")])
    ax.figure.canvas.draw()
    times, trace = ax.lines[1].get_data()
    assert times.size < 20_000
    assert times[np.nanargmax(trace)] == pytest.approx(2500, abs=1)
    assert np.isnan(times[1:-1]).sum() == 1
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "N2",
        r"_\$W\$",
    ]
    (line,) = plotting.plot_traces(recording, 1, 2, channels="b").lines
    assert np.corrcoef(line.get_ydata()[:-1], x[1, 100:200])[0, 1] == pytest.approx(1)
    with pytest.raises(ValueError, match="no samples from 1200 to 1300"):
        plotting.plot_traces(recording, 1200, 1300)
