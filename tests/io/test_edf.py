import pickle

import edfio
import mne
import numpy as np
import pytest
from joblib import parallel_config

from sklearn_ordinal import WindowedEntropyFeatures
from sklearn_ordinal._data._recording import span_of
from sklearn_ordinal.io import make_epochs, read_edf
from tests.helpers import assert_equal, peak_bytes

UNITS = {"uV": 1e-6, "mV": 1e-3}


@pytest.fixture
def write(tmp_path, rng):
    def write(name="a.edf", rates=(100, 100), labels="abc", seconds=10, patch=()):
        signals = [
            edfio.EdfSignal(
                rng.uniform(-50, 50, seconds * rate),
                rate,
                label=label,
                physical_range=(-51.5, 62.5),
            )
            for rate, label in zip(rates, labels, strict=False)
        ]
        marks = [edfio.EdfAnnotation(2, 1.5, "Anfall!!")]
        content = edfio.Edf(signals, annotations=marks).to_bytes()
        expected = [signal.data for signal in edfio.read_edf(content).signals]
        for old, new in patch:
            assert old in content
            content = content.replace(old, new)
        (path := tmp_path / name).write_bytes(content)
        return path, expected

    return write


def assert_like_mne(path, recording, **options):
    reader = mne.io.read_raw_bdf if path.suffix == ".bdf" else mne.io.read_raw_edf
    raw = reader(path, stim_channel=None, verbose="error", **options)
    assert recording.channel_names == tuple(raw.ch_names)
    assert recording.sfreq == pytest.approx(raw.info["sfreq"])
    scales = np.array([[UNITS.get(unit, 1)] for unit in recording.units])
    np.testing.assert_allclose(recording, raw.get_data() / scales, rtol=1e-9, atol=1e-9)
    return raw


def test_real_files_read_as_in_mne(real_data):
    mixed = {"short_psg.edf": (100, 1), "test_uneven_samp.edf": (100, 12.8)}
    for path in [*real_data("edf").iterdir(), *real_data("eegmmidb").rglob("*.edf")]:
        if "Hypnogram" in path.name:
            with pytest.raises(ValueError, match="only annotations"):
                read_edf(path)
        elif path.name in mixed:
            with pytest.raises(
                ValueError, match="{} Hz: .*; {} Hz".format(*mixed[path.name])
            ):
                read_edf(path)
            for rate in mixed[path.name]:
                recording = read_edf(path, sfreq=rate)
                assert_like_mne(path, recording, include=recording.channel_names)
        else:
            raw = assert_like_mne(path, recording := read_edf(path))
            assert len(recording.stretches) == 1
            texts = [text for text in raw.annotations.description if text[0] != "+"]
            assert [event.text for event in recording.annotations] == texts


@pytest.mark.parametrize("name", ["a.EDF", "nuit d'été 1.edf", "a.rec"])
def test_values_annotations_and_slices(write, name):
    path, expected = write(name)
    recording = read_edf(str(path))
    assert (recording.shape, recording.sfreq) == ((2, 1000), 100)
    assert recording.annotations == ((2, 3.5, "Anfall!!"),)
    assert_equal(recording, expected)
    assert_equal(recording[1, 95:301:2], expected[1][95:301:2])
    assert recording[:, 1000:].shape == (2, 0)


def test_latin_1_and_decimal_commas(write):
    patch = [(b"Anfall!!", "Anfälle!".encode("latin-1")), (b"62.5", b"62,5")]
    path, expected = write(labels=["Fp?", "b"], patch=[*patch, (b"Fp?", b"Fp\xb5")])
    recording = read_edf(path)
    assert recording.annotations[0].text == "Anfälle!"
    assert recording.channel_names == ("Fpµ", "b")
    assert_equal(recording, expected)


def test_mixed_rates_are_never_resampled(write):
    path, expected = write(rates=(100, 10, 100))
    with pytest.raises(ValueError, match="100 Hz: a, c; 10 Hz: b.*channels= or sfreq="):
        read_edf(path)
    assert_equal(read_edf(path, sfreq=10), expected[1:2])
    assert_equal(read_edf(path, channels=["c", 0]), expected[::-2])
    for options in ({"sfreq": 50}, {"sfreq": 100, "channels": ["a", "b"]}):
        with pytest.raises(ValueError, match="must share"):
            read_edf(path, **options)
    with pytest.raises(ValueError, match="names 'Cz'.*'a', 'b', 'c'"):
        read_edf(path, channels="Cz")


def test_repeated_labels_become_unique(write):
    path, _ = write(rates=(10, 10, 10), labels=["a", "a-0", "a"])
    assert read_edf(path).channel_names == ("a-1", "a-0", "a-2")


def test_no_window_spans_a_gap(write):
    later = [(b"+%d\x14\x14" % t, b"+%d\x14\x14" % (t + 2)) for t in (7, 6, 5, 4)]
    path, expected = write(seconds=8, patch=[(b"EDF+C", b"EDF+D"), *later])
    recording = read_edf(path)
    course = WindowedEntropyFeatures(window=150).time_course(recording)
    assert course.start.tolist() == [0, 150, 400, 550]
    assert course.times.tolist() == [1.5, 3, 7.5, 9]
    X, y, _, times = make_epochs(recording, 150, events=[(7.5, 9)])
    assert (times.tolist(), y.tolist()) == ([0, 1.5, 6, 7.5], [0, 0, 0, 1])
    assert_equal(X[2, 0], expected[0][400:550])
    assert_equal(course.values, WindowedEntropyFeatures().fit_transform(X))
    with pytest.raises(ValueError, match="400 without a gap"):
        make_epochs(recording, 500)


def test_a_truncated_file_warns_once_and_reads_the_rest(write):
    path, expected = write()
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.warns(UserWarning, match="truncated.* 9 whole.* 10") as caught:
        assert_equal(read_edf(path), np.array(expected)[:, :900])
    assert len(caught) == 1


@pytest.mark.parametrize("size", [0, 100, 300, 1030])
def test_a_file_without_data_is_named(write, size):
    path, _ = write()
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(ValueError, match="a.edf (is not an EDF|holds no whole)"):
        read_edf(path)


def test_lazy_and_pickled_as_its_path(write, monkeypatch):
    path, expected = write(rates=(1000,) * 3, seconds=600)
    monkeypatch.chdir(path.parent)
    assert peak_bytes(lambda: read_edf(path.name)[:, :100]) < 5e5
    pickled = pickle.dumps(read_edf(path.name, channels=["c"]))
    monkeypatch.chdir("..")
    assert len(pickled) < 1000
    assert_equal(pickle.loads(pickled), expected[2:])


def test_workers_read_their_own_spans(write, backend, tiny_blocks):
    recording = read_edf(write()[0])
    assert len(pickle.dumps(span_of(recording, 0, 1000))) < 500
    features = WindowedEntropyFeatures(window=50, step=20)
    serial = features.time_course(recording)
    with parallel_config(backend=backend):
        parallel = features.set_params(n_jobs=2).time_course(recording)
    assert_equal(parallel.values, serial.values)
