"""The right values beside spans marked BAD, bad channels and stated types."""

import edfio
import mne
import numpy as np
import pytest

import sklearn_ordinal as so
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording, iter_epochs, make_epochs, read_recording
from tests.helpers import as_raw, assert_equal

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 T8 C3 Cz C4 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905


@pytest.fixture
def raw(rng):
    x = 1e-5 * rng.normal(size=(19, 6000))
    return as_raw(Recording(x, sfreq=100, channel_names=CAP))


@pytest.fixture
def marked(raw):
    raw[:, 2050:2900] = 100 * raw.get_data()[:, 2050:2900]
    return raw.set_annotations(mne.Annotations([20.5], [8.5], ["BAD_move"]))


def test_the_variance_is_that_of_the_rest(marked):
    variance = so.WindowedSignalFeatures("variance", nan_policy="omit")
    expected = marked.get_data(reject_by_annotation="omit", verbose=False).var(axis=1)
    np.testing.assert_allclose(variance.fit_transform([marked])[0], expected)


def test_the_epochs_are_those_of_mne(marked):
    expected = mne.make_fixed_length_epochs(marked, 2, preload=True, verbose=False)
    with pytest.warns(DataWarning, match="5 of 30 in recording 0"):
        epochs = make_epochs(marked, "2s")
    assert_equal(epochs.X, expected.get_data())
    assert epochs.dropped == [{"marked bad": 5}]
    with pytest.warns(DataWarning, match="5 of 30 in recording 0"):
        batches = list(iter_epochs(marked, "2s", batch_size=4))
    assert_equal(np.concatenate([batch.X for batch in batches]), epochs.X)
    assert batches[-1].dropped == epochs.dropped
    assert make_epochs(marked, "2s", reject="bad").dropped == [{"rejected": 5}]


def test_marked_epochs_can_be_asked_for(marked):
    whole = marked.get_data().reshape(19, 30, 200).swapaxes(0, 1)
    assert_equal(make_epochs(marked, 200, reject=()).X, whole)
    assert_equal(make_epochs(Recording(marked, reject=()), 200).X, whole)
    X, y, _, _ = make_epochs(marked, 200, events="BAD_move")
    assert_equal(X, whole)
    assert np.flatnonzero(y).tolist() == [10, 11, 12, 13, 14]


def test_only_a_dropout_of_all_channels_drops_an_epoch(raw):
    raw[:, 5920:] = 0
    raw[3, 1000:1100] = 0
    epochs = make_epochs(raw, 100, reject=())
    assert (len(epochs.X), epochs.dropped) == (59, [{"no signal": 1}])
    assert np.argwhere(np.isnan(epochs.X).any(axis=2)).tolist() == [[10, 3]]
    raw[:, :] = 0
    with (
        pytest.warns(DataWarning, match="60 of 60"),
        pytest.raises(ValueError, match="No epoch is left.*'no signal': 60"),
    ):
        make_epochs(raw, 100)


def test_the_average_reference_is_that_of_mne(raw):
    raw[9, :] = 100 * raw.get_data("C3")
    raw.info["bads"] = ["C3"]
    raw.set_channel_types({"Fp1": "eog", "O2": "stim"}, on_unit_change="ignore")
    expected = raw.copy().set_eeg_reference(verbose=False).get_data()
    expected[9] = np.nan
    found = so.Preprocessor(montage="average").apply(raw)
    np.testing.assert_allclose(found, expected, atol=1e-18)


@pytest.mark.parametrize("told_by", ["name", "type"])
def test_triggers_are_neither_pooled_nor_paired(raw, told_by):
    raw.crop(0, 9.99).pick(CAP[:4])
    raw[3, :] = np.arange(1000) // 300
    if told_by == "name":
        raw.rename_channels({"F3": "Status"})
    else:
        raw.set_channel_types({"F3": "stim"}, on_unit_change="ignore")
    for estimator in (
        so.WindowedEntropyFeatures(measures=("contingency", "pooled_entropy")),
        so.OrdinalPatternCounter(pool_channels=True),
        so.CouplingFeatures(),
    ):
        expected = estimator.fit_transform([raw.copy().pick(CAP[:3])])
        assert_equal(estimator.fit_transform([raw]), expected)
        assert_equal(estimator.fit_transform(make_epochs(raw, 1000).X), expected)


def test_a_stated_type_wins_over_a_name(raw):
    raw.rename_channels({"O2": "A1"}).set_channel_types({"Fp1": "eog", "A1": "ecg"})
    assert so.Preprocessor("eeg").apply(raw).channel_names == tuple(CAP[1:-1])


def test_an_odd_derivation_is_left_out_and_named(rng):
    names = [*(f"EEG {name}-REF" for name in CAP), "EEG A2-A1"]
    recording = Recording(x := rng.normal(size=(20, 99)), channel_names=names)
    for channels in ("eeg", None):
        with pytest.warns(DataWarning, match="'EEG A2-A1' are left out"):
            clean = so.Preprocessor(channels, "average").apply(recording)
        assert clean.shape[0] == (19 if channels else 20)
        assert_equal(np.asarray(clean)[:19], x[:19] - x[:19].mean(axis=0))


def test_emotivs_other_channels_go_without_a_word(rng):
    names = ["COUNTER", "INTERPOLATED", *CAP[:14], *(f"CQ_{n}" for n in CAP[:14])]
    recording = Recording(rng.normal(size=(30, 99)), channel_names=names)
    assert so.Preprocessor("eeg").apply(recording).channel_names == tuple(CAP[:14])


def test_an_uncalibrated_channel_has_no_unit(rng, tmp_path):
    signals = [
        edfio.EdfSignal(rng.normal(size=100), 100, label=label, physical_dimension="uV")
        for label in ("C3", "C4")
    ]
    edfio.Edf(signals).write(path := tmp_path / "sub-1_eeg.edf")
    content = bytearray(path.read_bytes())
    minima = 256 + 2 * (16 + 80 + 8)
    content[minima + 16 : minima + 24] = content[minima : minima + 8]
    path.write_bytes(content)
    (tmp_path / "sub-1_channels.tsv").write_text("name\tunits\nC3\tuV\nC4\tuV\n")
    assert read_recording(path).units == ("", "uV")


def test_a_dwell_time_ends_at_a_gap(rng):
    x = np.repeat([0.0, 9, 9, 0], 100) + 0.01 * rng.normal(size=(2, 400))
    parted = Recording(x, sfreq=100, stretches=[(0, 200, 0), (200, 400, 60)])
    segmenter = so.RecurrenceDomainSegmenter(1.0, measures="dwell")
    assert_equal(segmenter.fit_transform([parted]), [[100, 100]])
    assert segmenter.fit_transform([x]).max() == 200
