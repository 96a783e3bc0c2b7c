import hashlib
import sys
import zipfile

import numpy as np
import pytest

from sklearn_ordinal.datasets import _bonn, fetch_bonn


@pytest.fixture
def sets(monkeypatch, rng, server):
    """A small made-up stand-in for the five sets, downloadable only from loopback."""
    data = rng.integers(-2000, 2000, (5, 3, 20)).astype("<i2")
    sums = [hashlib.sha256(one.tobytes()).hexdigest() for one in data]
    monkeypatch.setattr(_bonn, "_N_FILES", 3)
    monkeypatch.setattr(_bonn, "_N_TIMES", 20)
    monkeypatch.setattr(_bonn, "_SHA256", dict(zip("ZONFS", sums, strict=True)))
    monkeypatch.setattr(_bonn, "_URL", server[1] + "/{}")
    return dict(zip("ZONFS", data, strict=True))


def lines(row, form="{}\n"):
    return "".join(map(form.format, row))


def write_folders(sets, home, encode=lambda row: lines(row).encode(), suffix=".txt"):
    for letter, rows in sets.items():
        (folder := home / "bonn" / letter).mkdir(parents=True)
        for number, row in enumerate(rows, 1):
            (folder / f"{letter}{number:03}{suffix}").write_bytes(encode(row))


def write_zip(path, letter, rows):
    with zipfile.ZipFile(path, "w") as archive:
        for number, row in reversed(list(enumerate(rows, 1))):
            archive.writestr(f"set/{letter}/{letter}{number:03}.TXT", lines(row))
            archive.writestr(f"__MACOSX/set/._{letter}{number:03}.TXT", b"\0\5\26")


def assert_loads(sets, home):
    X, y = fetch_bonn(data_home=home, return_X_y=True)
    assert X.dtype == np.float64
    np.testing.assert_array_equal(X[:, 0], np.concatenate(list(sets.values())))
    np.testing.assert_array_equal(y, np.repeat(range(5), 3))


SAVED = {
    "crlf": lambda row: lines(row, "{}\r\n").encode(),
    "cr": lambda row: lines(row, "{}\r").encode(),
    "blank lines": lambda row: f"\n{lines(row)}\n \n".encode(),
    "no last newline": lambda row: lines(row).strip().encode(),
    "padded": lambda row: lines(row, "{:8}\t\n").encode(),
}


@pytest.mark.parametrize("suffix", [".txt", ".TXT"])
@pytest.mark.parametrize("form", SAVED)
def test_text_files_however_saved(sets, tmp_path, form, suffix):
    write_folders(sets, tmp_path / "mes données", SAVED[form], suffix)
    assert_loads(sets, tmp_path / "mes données")


def test_zips_found_through_the_environment(sets, tmp_path, monkeypatch):
    (tmp_path / "bonn").mkdir()
    for letter, rows in sets.items():
        write_zip(tmp_path / "bonn" / f"{letter.lower()} (1).ZIP", letter, rows)
    monkeypatch.setenv("SKLEARN_ORDINAL_DATA", str(tmp_path))
    assert_loads(sets, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n2\nx\n", "O002.*'x'"),
        ("1\n2.5\n", "O002.*'2.5'"),
        ("1\n" * 19, "O002.* 20 integers.* 19"),
        ("1\n" * 20, "set O .*checksum"),
        ("1\n" * 2**20, "O002.* over 1 MiB"),
    ],
    ids=["word", "fraction", "short", "changed", "huge"],
)
def test_damaged_files(sets, tmp_path, content, message):
    write_folders(sets, tmp_path)
    (tmp_path / "bonn/O/O002.txt").write_text(content)
    with pytest.raises(ValueError, match=message):
        fetch_bonn(data_home=tmp_path)


def test_only_missing_sets_are_downloaded_and_only_once(sets, tmp_path, server):
    write_folders({letter: sets[letter] for letter in "ZON"}, tmp_path)
    for letter in "FS":
        write_zip(server[0] / _bonn._UUIDS[letter], letter, sets[letter])
    assert_loads(sets, tmp_path)
    for path in server[0].iterdir():
        path.unlink()
    assert_loads(sets, tmp_path)


@pytest.mark.parametrize("served", ["nothing", "a web page", "other data"])
def test_a_failed_download_says_what_to_do_and_leaves_nothing(
    sets, tmp_path, server, served
):
    path = server[0] / _bonn._UUIDS["Z"]
    if served == "a web page":
        path.write_text("<html>")
    elif served == "other data":
        write_zip(path, "Z", sets["O"])
    with pytest.raises(OSError, match="Z.zip, O.zip") as error:
        fetch_bonn(data_home=tmp_path)
    assert str(tmp_path / "bonn") in str(error.value)
    assert not list((tmp_path / "bonn").iterdir())


def test_without_downloads(sets, tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError, match="Z001.txt.*Z.zip"):
        fetch_bonn(data_home=tmp_path, download_if_missing=False)
    monkeypatch.setitem(sys.modules, "pooch", None)
    with pytest.raises(ImportError, match="'eeg' extra.*Z.zip"):
        fetch_bonn(data_home=tmp_path)


def test_the_real_sets(bonn):
    assert bonn.data.shape == (500, 1, 4097)
    assert bonn.data[0, 0, :4].tolist() == [12, 22, 35, 45]
    assert "".join(bonn.target_names[bonn.target[::100]]) == "ZONFS"
