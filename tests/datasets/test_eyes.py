import hashlib

import edfio
import numpy as np
import pytest

from sklearn_ordinal.datasets import _eyes, fetch_eyes


@pytest.fixture
def served(server, monkeypatch, rng):
    """Made-up runs of subject 7, downloadable only from loopback."""
    folder, url = server
    monkeypatch.setattr(_eyes, "_URL", url + "/")
    (folder / "S007").mkdir()
    with (folder / "SHA256SUMS.txt").open("w") as listing:
        for name in ("S007/S007R01.edf", "S007/S007R02.edf"):
            signal = edfio.EdfSignal(rng.normal(size=610), 10, label="Oz..")
            content = edfio.Edf([signal]).to_bytes()
            (folder / name).write_bytes(content)
            print(hashlib.sha256(content).hexdigest(), name, file=listing)
    return folder


def test_download_then_cache(served, tmp_path):
    eeg = fetch_eyes(7, data_home=tmp_path)
    assert (eeg.data.shape, eeg.channel_names) == ((28, 1, 40), ["Oz"])
    assert (eeg.target.tolist(), set(eeg.groups)) == ([0] * 14 + [1] * 14, {7})
    X, _ = fetch_eyes(
        [7], data_home=tmp_path, download_if_missing=False, return_X_y=True
    )
    np.testing.assert_array_equal(X, eeg.data)
    (tmp_path / "eegmmidb/S007/S007R02.edf").write_bytes(b"damaged")
    with pytest.raises(ValueError, match="S007R02.edf.*checksum"):
        fetch_eyes(7, data_home=tmp_path)


def test_a_bad_download_is_not_kept(served, tmp_path):
    (served / "S007/S007R01.edf").write_bytes(b"damaged")
    with pytest.raises(OSError, match="checksum(.|\n)*save it as"):
        fetch_eyes(7, data_home=tmp_path)
    assert not list((tmp_path / "eegmmidb/S007").iterdir())


def test_the_real_runs(real_data):
    eeg = fetch_eyes(
        [1, 2], data_home=real_data("eegmmidb").parent, download_if_missing=False
    )
    assert (eeg.data.shape, eeg.sfreq) == ((56, 64, 640), 160)
