import mne
import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from sklearn_ordinal import (
    Preprocessor,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import EpochArray, Recording, read_edf
from tests.helpers import as_raw, assert_equal

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")


def numbered(names, **options):
    """Each channel holds its own position."""
    return Recording(
        np.arange(len(names))[:, None] + np.zeros(99), channel_names=names, **options
    )


@pytest.fixture(scope="module")
def eeg():
    return make_seizure_recording(4, [], random_state=0)


def test_real_labels():
    others = ["EEG EKG-LE", "EKG EKG", "POL $A2", "PHOTIC PH", "SPO2", "-", "Status"]
    labels = [
        "T8-P8-0",
        "Fc5.",
        "EEG Fp2-Ref",
        "EEG FP1-LE",
        "T8-P8-1",
        "EEG T3-REF",
        "O1-M2",
    ]
    recording = numbered(labels + others)
    everything = Preprocessor("eeg").apply(recording)
    assert everything.channel_names == ("Fp1", "Fp2", "FC5", "T7", "T8-P8", "O1-M2")
    assert everything[:, :1].ravel().tolist() == [3, 2, 1, 5, 0, 6]
    chosen = Preprocessor(["T7", "fp1", "T4-T6", "T8-P8-1", "O1", "spo2"]).apply(
        recording
    )
    assert chosen[:, :1].ravel().tolist() == [5, 3, 0, 4, 6, 11]


def test_missing_channels():
    both, one = numbered(["C3", "C4"]), numbered(["c4", "ECG"])
    with pytest.raises(ValueError, match=r"'C3' cannot.*\['c4', 'ECG'\].*missing="):
        Preprocessor(["C3", "C4"]).apply(one)
    filled = Preprocessor("eeg", missing="nan").fit_transform([both, one])
    assert_equal(filled[:, :, 0], [[0, 1], [np.nan, 0]])
    dropping = Preprocessor(["C3", "C4"], missing="drop")
    assert dropping.fit_transform([both, one]).channel_names == ("C4",)
    with pytest.raises(ValueError, match="'C3' cannot"):  # columns must not shift
        dropping.fit([both]).transform([one])


def test_bipolar_like_mne(eeg):
    ours = Preprocessor(montage="bipolar").apply(eeg)
    old = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
    pairs = [
        [old.get(end, end) for end in name.split("-")] for name in ours.channel_names
    ]
    ends = map(list, zip(*pairs, strict=True))
    theirs = mne.set_bipolar_reference(as_raw(eeg), *ends, verbose=False)
    assert len(pairs) == 18
    assert_equal(ours, theirs.get_data())


def test_pairs_from_other_pairs_and_references(eeg):
    wanted = Preprocessor(montage=[("C3", "P3"), "F3-C3"])
    for pairs in (["P3-C3", "C3-F3"], ["C3-Cz", "P3-Cz", "F3-Cz"]):
        close = Preprocessor(montage=pairs).apply(eeg)
        assert_equal(wanted.apply(close), wanted.apply(eeg))
    with pytest.raises(ValueError, match="'C3-P3', 'F3-C3' cannot"):
        wanted.apply(numbered(["C3-A1", "P3-A2", "F3"]))


def test_chbmit_is_bipolar_already(real_data):
    file = read_edf(real_data("chbmit/chb01_03_Seizure.edf"))
    assert_equal(Preprocessor(montage="bipolar").apply(file), file[:18])


def test_the_average_skips_a_dead_electrode(eeg):
    x = np.array(eeg)
    x[0] = 5
    out = Preprocessor(montage="average", flat_seconds=1, sfreq=256).apply(x)
    assert np.isnan(out[0]).all()
    assert_equal(out[1:], x[1:] - x[1:].mean(axis=0))
    beside_ecg = Recording(x[1:4], channel_names=["C3", "C4", "ECG"])
    out = Preprocessor(montage="average").apply(beside_ecg)
    assert_equal(out, [*(x[1:3] - x[1:3].mean(axis=0)), x[3]])


def test_units():
    recording = numbered(
        ["O1", "C3", "C4", "Cz", "SpO2"], units=["uV", "V", "mV", "nV", "%"]
    )
    out = Preprocessor("eeg", unit="µV").apply(recording)
    assert_equal(out[:, :1].ravel(), [1e6, 3e-3, 2e3, 0])
    assert out.units == ("µV",) * 4
    assert_equal(Preprocessor(montage=["C3-C4"]).apply(recording)[0, :1], [1 - 2e-3])
    for unknown in (recording, np.zeros(9)):
        with pytest.raises(ValueError, match="does not convert"):
            Preprocessor(unit="uV").apply(unknown)


def test_bad_channels_matter_only_if_kept(eeg):
    raw = as_raw(eeg)
    raw.info["bads"] = ["Cz"]
    epochs = mne.make_fixed_length_epochs(raw, preload=True, verbose=False)
    for X in ([raw], epochs):
        assert Preprocessor(["C3"], unit="uV").fit_transform(X).units == ("uV",)
        out = Preprocessor(["C3", "Cz"]).fit_transform(X)
        assert np.isnan(out).mean(axis=(0, 2)).tolist() == [0, 1]


def test_the_next_step_gets_the_new_description(rng):
    X = EpochArray(rng.normal(size=(8, 2, 1024)), sfreq=256, channel_names=["T3", "C3"])
    model = make_pipeline(
        Preprocessor("eeg", resample=128),
        WindowedSignalFeatures("band_power"),
        LogisticRegression(),
    ).set_output(transform="pandas")
    grid = {
        "preprocessor__band": [None, (2, 30)],
        "preprocessor__montage": [None, ["C3-T7"]],
    }
    GridSearchCV(model, grid, cv=2, error_score="raise").fit(X, np.arange(8) % 2)
    assert model[:-1].fit_transform(X).columns[0] == "band_power__T7__0.5-4Hz__mean"
    assert model[:-1].get_feature_names_out()[0] == "band_power__T7__0.5-4Hz__mean"
    assert model[1].sfreq_ == 128
    other = EpochArray(
        rng.normal(size=(2, 3, 2000)), sfreq=500, channel_names=["C3", "x", "T7"]
    )
    assert model[:-1].transform(other).shape == (2, 10)


def test_chunks_carry_their_description_on(eeg):
    clean, features = (
        Preprocessor(["C3"], resample=100),
        WindowedEntropyFeatures(window=100),
    )
    pieces = list(features.stream(clean.stream([eeg[:, :500], eeg[:, 500:]])))
    course = features.time_course(clean.apply(eeg))
    assert pieces[0].names == course.names
    assert_equal(np.hstack([piece.times for piece in pieces]), course.times)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"band": (45, 1)}, "upper edge"),
        ({"band": 5}, "low, high"),
        ({"band": (1, 128)}, "end at 128 Hz"),
        ({"band": (1e-9, None)}, "GiB"),
        ({"resample": 0}, "resample"),
        ({"resample": 1e9}, "1,000 times"),
        ({"notch": -50}, "notch"),
        ({"unit": "kg"}, "unit must"),
        ({"montage": "laplace"}, '"average", "bipolar"'),
        ({"montage": [("C3", "c3")]}, "different"),
        ({"channels": [0]}, "hold names"),
        ({"missing": "skip"}, "missing"),
        ({"sfreq": 100}, "256 Hz"),
    ],
)
def test_bad_settings(eeg, settings, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Preprocessor(**settings).apply(eeg)


def test_bare_input_must_be_declared():
    for settings, message in [
        ({"resample": 50}, "sfreq="),
        ({"channels": "eeg"}, "channel_names="),
    ]:
        with pytest.raises(ValueError, match=message):
            Preprocessor(**settings).fit(np.zeros((2, 2, 99)))


def test_one_channel_left_has_no_average_reference(rng):
    x = rng.normal(size=(2, 50))
    x[0, 20:30] = np.nan
    clean = np.asarray(Preprocessor(montage="average").apply(x))
    assert np.flatnonzero(np.isnan(clean[1])).tolist() == [*range(20, 30)]


def test_the_two_extremes_of_a_slow_channel_are_no_clipping(rng):
    clean = Preprocessor(max_clipped=0.05).apply(rng.normal(size=200), sfreq=20)
    assert not np.isnan(clean).any()
