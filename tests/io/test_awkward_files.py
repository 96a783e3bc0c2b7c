"""EDF and BDF files as devices write them, and as disks treat them."""

import pickle
import sys
from datetime import datetime

import mne
import numpy as np
import pytest

from sklearn_ordinal import WindowedSignalFeatures
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import (
    iter_epochs,
    list_channels,
    make_epochs,
    read_edf,
    read_events,
)
from tests.helpers import assert_equal, peak_bytes, run_python


def write(path, signals, seconds=1, stamps=None, pad=b" ", size=None):
    """Write integers of shape (n_records, per_record) by label, annotations first."""
    width = 3 if path.suffix == ".bdf" else 2
    n_records = len(next(iter(signals.values())))
    columns = {
        label: np.ascontiguousarray(x, "<i4")
        .view("u1")
        .reshape(*x.shape, 4)[..., :width]
        .reshape(len(x), -1)
        for label, x in signals.items()
    }
    texts = [
        f"+{t}\x14\x14".encode().ljust(30, b"\0") for t in stamps or range(n_records)
    ]
    columns = {"EDF Annotations": np.array([list(t) for t in texts], "u1")} | columns

    def fields(width, *values):
        return b"".join(str(value).encode().ljust(width, pad) for value in values)

    n, top = len(columns), 2 ** (8 * width - 1) - 1
    header = (b"\xffBIOSEMI" if width == 3 else b"0       ") + b" " * 160
    header += fields(8, "02.01.20", "03.04.05", size or 256 * (n + 1))
    header += fields(44, "EDF+D" if stamps else "EDF+C") + fields(8, n_records, seconds)
    header += fields(4, n) + fields(16, *columns) + b" " * 80 * n + b"V       " * n
    header += (f"{-top:<8}" * n + f"{top:<8}" * n).encode() * 2 + b" " * 80 * n
    header += (
        fields(8, *(c.shape[1] // width for c in columns.values())) + b" " * 32 * n
    )
    path.write_bytes(header + np.hstack(list(columns.values())).tobytes())
    return path


@pytest.fixture
def signals(rng):
    return {label: rng.integers(-30_000, 30_000, (20, 128)) for label in ("C3", "C4")}


def samples(signals):
    return np.array([x.ravel() for x in signals.values()])


@pytest.mark.parametrize("pad", [b" ", b"\0"])
@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_annotations_first_and_nul_padding(signals, name, pad, tmp_path):
    if name == "a.bdf":
        signals = {label: 200 * x + 1 for label, x in signals.items()}
    recording = read_edf(path := write(tmp_path / name, signals, pad=pad))
    assert recording.channel_names == ("C3", "C4")
    assert recording.start_time == datetime(2020, 1, 2, 3, 4, 5)
    assert_equal(recording, samples(signals))
    assert_equal(recording[:, 127:700], samples(signals)[:, 127:700])
    assert_equal(recording, mne.io.read_raw(path, verbose="error").get_data()[-2:])


@pytest.mark.parametrize("size", [768, 1280])
def test_a_wrong_header_size(signals, size, tmp_path):
    with pytest.raises(ValueError, match=f"{size} bytes, but 3 signals take 1024"):
        read_edf(write(tmp_path / "a.edf", signals, size=size))


@pytest.mark.parametrize("pause", [0, 0.0625, 5])
def test_stamps_rounded_to_milliseconds(signals, pause, tmp_path):
    stamps = [f"{0.0625 * k + pause * (k >= 10):.3f}" for k in range(20)]
    recording = read_edf(write(tmp_path / "a.edf", signals, 0.0625, stamps))
    assert recording.sfreq == 2048
    assert [start for start, _, _ in recording.stretches] == (
        [0, 1280] if pause else [0]
    )


def test_a_file_that_changes_while_open(signals, tmp_path):
    recording = read_edf(path := write(tmp_path / "a.edf", signals))
    pickled, content = pickle.dumps(recording), path.read_bytes()
    path.write_bytes(content + content[-542:])  # it may grow
    assert_equal(recording, samples(signals))
    path.write_bytes(content[:-2000])
    with pytest.raises(OSError, match="changed since"):
        recording[:]
    write(path, {label: -x for label, x in signals.items()})
    for use in (lambda: recording[:, :5], lambda: pickle.loads(pickled)):
        with pytest.raises(OSError, match="changed since"):
            use()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="limits descriptors the Unix way")
def test_more_files_than_descriptors(signals, tmp_path):
    write(tmp_path / "a.edf", signals)
    code = """
import resource
from sklearn_ordinal.io import read_edf
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
print(sum(r[:, :1].shape[1] for r in [read_edf("a.edf") for _ in range(300)]))
"""
    assert run_python(code, tmp_path) == "300"


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_only_what_is_asked_for_is_read(name, tmp_path, tiny_blocks):
    x = np.arange(2 * 10**6).reshape(500, -1) % 1000
    path = write(tmp_path / name, {"C3": x, "C4": x})
    assert peak_bytes(lambda: read_edf(path, channels="C4")[:, :100]) < 5e5
    recording, step = read_edf(path), 500_001
    means = WindowedSignalFeatures("mean", window=3, step=step)
    for firsts in (
        lambda: make_epochs(recording, 3, step).X[:, 0, 0],
        lambda: [batch.X[0, 0, 0] for batch in iter_epochs(recording, 3, step)],
        lambda: next(iter_epochs(recording, 3, step, batch_size=9)).X[:, 0, 0],
        lambda: means.time_course(recording).values[:, 0] - 1,
    ):
        assert_equal(firsts(), [0, 1, 2, 3])
        assert peak_bytes(firsts) < 5e5


def test_listing_mixed_rates(signals, tmp_path):
    path = write(tmp_path / "a.edf", signals | {"ECG": np.zeros((20, 512), int)})
    assert list_channels(path) == {"C3": 128, "C4": 128, "ECG": 512}
    assert read_edf(path, channels="eeg").channel_names == ("C3", "C4")


def patched(path, start, text):
    content = bytearray(path.read_bytes())
    content[start : start + len(text)] = text.encode()
    path.write_bytes(content)
    return path


@pytest.mark.parametrize(
    ("date", "field", "year"),
    [
        ("02.03.yy", "Startdate 02-MAR-2090 X X X", 2090),
        ("02.03.90", "Startdate 02-MAR-2090 X X X", 2090),
        ("02.03.70", "Startdate 02-Mar-1970", 1970),
        ("02.03.90", "Startdate X X X X", 1990),
        ("02.03.90", "Startdate 01-JAN-2001", 1990),
    ],
)
def test_the_century(signals, date, field, year, tmp_path):
    path = patched(patched(write(tmp_path / "a.edf", signals), 88, field), 168, date)
    assert read_edf(path).start_time == datetime(year, 3, 2, 3, 4, 5)


@pytest.mark.parametrize("step", [1.001, 0.999])
def test_stamps_that_drift_from_the_samples(step, tmp_path):
    stamps = [f"{step * k:.3f}" for k in range(3600)]
    stamps[3500] += f"\x14\x14\0+{step * 3500:.3f}\x14x"
    path = write(tmp_path / "a.edf", {"C3": np.zeros((3600, 128), int)}, stamps=stamps)
    with pytest.warns(DataWarning, match="drift by 3.6 s"):
        recording, events = read_edf(path), read_events(path)
    assert len(recording.stretches) == 1
    assert_equal([recording.annotations[0].start, events[0].start], [3500, 3500])


@pytest.mark.parametrize("number", ["nan", "inf", "-inf"])
@pytest.mark.parametrize("place", [244, 256 + 3 * 104 + 8, 256 + 3 * 128 + 8])
def test_a_header_with_no_finite_number(signals, place, number, tmp_path):
    path = patched(write(tmp_path / "a.edf", signals), place, number.ljust(8))
    with pytest.raises(ValueError, match="a.edf.* damaged"):
        read_edf(path)


@pytest.mark.parametrize("duration", [".", "x", "-1", "nan"])
def test_an_annotation_with_no_duration(signals, duration, tmp_path):
    stamps = [f"0\x14\x14\0+0\x15{duration}\x14x", *range(1, 20)]
    path = write(tmp_path / "a.edf", signals, stamps=stamps)
    for reader in (read_edf, read_events):
        with pytest.raises(ValueError, match="a.edf are damaged"):
            reader(path)
