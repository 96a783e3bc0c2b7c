"""What "eeg" keeps, in the preprocessor, the readers and the detector."""

import mne
import numpy as np
import pytest

from sklearn_ordinal import Preprocessor
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording, read_edf
from tests.io.files import edf

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
CAP = [
    "Fp1",
    "Fp2",
    "F7",
    "F3",
    "Fz",
    "F4",
    "F8",
    "T7",
    "C3",
    "Cz",
    "C4",
    "T8",
    "P7",
    "P3",
    "Pz",
    "P4",
    "P8",
    "O1",
    "O2",
]


def series(stems, count):
    return [f"{stem}{number}" for stem in stems for number in range(1, count + 1)]


@pytest.fixture(params=["preprocessor", "file"])
def kept(request, tmp_path):
    def kept(labels):
        if request.param == "file":
            edf(labels)(path := tmp_path / "a.edf")
            return read_edf(path, channels="eeg").shape[0]
        recording = Recording(np.zeros((len(labels), 500)), channel_names=labels)
        return Preprocessor("eeg").apply(recording).shape[0]

    return kept


@pytest.mark.parametrize(
    ("eeg", "others"),
    [
        (series("ABCD", 32), [*series(["EXG"], 8), "Status"]),
        (series("A", 32), ["GSR1", "Resp"]),
        ([*series(["LH", "RH"], 9), "LA1", "Fz", "Cz"], ["ECG1", "ECG2"]),
        (series(["T", "TP'", "POL B"], 10), ["DC01", "DC02", "DC03"]),
        ([f"LH{k}-LH{k + 1}" for k in range(1, 12)] + ["Fz-Cz"], []),
        ([*CAP, "POL T1", "POL T2"], ["POL E", "POL $A1", *series(["POL X"], 7)]),
        (CAP, [*(f"EEG {k}-REF" for k in range(20, 60)), "EEG SP1-REF", "PHOTIC-REF"]),
        (["FP1-F7", "F7-T7"], ["-", "VNS", "LOC-ROC", "EKG1-CHIN"]),
        (["C3-M2", "C4-M1"], ["LOC", "ROC", *series(["Chin"], 3), "Flow", "SpO2"]),
    ],
)
def test_all_eeg_is_kept_without_a_word(kept, eeg, others):
    assert kept([*others, *eeg]) == len(eeg)


@pytest.mark.parametrize(
    "doubtful", [["01"], ["EEG 02-REF"], ["Ch T9"], ["Oz_new"], series(["LH"], 4)]
)
def test_what_may_be_eeg_is_named(kept, doubtful):
    with pytest.warns(DataWarning, match=f"'{doubtful[0]}'.* may be EEG"):
        assert kept([*CAP, *doubtful, "ECG"]) == len(CAP)


def test_contacts_keep_their_names_and_order():
    names = series(["T", "H"], 12)[::-1]
    recording = Recording(np.arange(24.0)[:, None].repeat(99, 1), channel_names=names)
    clean = Preprocessor("eeg").apply(recording)
    assert (list(clean.channel_names), list(clean[:, 0:1].ravel())) == (
        names,
        [*range(24)],
    )


def test_the_types_of_mne_count():
    names = [*"ABCDEFGHIJ", *series("S", 12), "Cz"]
    info = mne.create_info(names, 100, ["seeg"] * 10 + ["misc"] * 12 + ["eeg"])
    raw = mne.io.RawArray(np.zeros((23, 99)), info, verbose=False)
    assert Preprocessor("eeg").apply(raw).channel_names == (*"ABCDEFGHIJ", "Cz")
