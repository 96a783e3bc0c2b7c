import numpy as np
import pytest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import Preprocessor, WindowedEntropyFeatures
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import make_epochs, read_edf, read_folder
from sklearn_ordinal.ordinal import permutation_entropy
from tests.io.files import TABLE, edf, lay_out
from tests.io.hospital import real_eeg, save

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
CLEAN = Preprocessor(
    "eeg", resample=128, band=(0.5, 45), notch=(50, 60), unit="uV", flat_seconds=1
)
ENTROPY = WindowedEntropyFeatures(4, (1, 2, 4), measures="entropy", nan_policy="omit")
SUMMARY = (
    "File Name: {}\nNumber of Seizures in File: 1\n"
    "Seizure Start Time: 1 seconds\nSeizure End Time: 3 seconds"
)


def test_three_hospitals_to_scores_by_patient(real_data, tmp_path):
    for k in range(3):
        eeg = real_eeg(real_data("eegmmidb"), k + 1)
        path = save(eeg, k, tmp_path / f"patient {k}" / "rest.edf", flat=(20, 40))
        path.with_suffix(".csv").write_text("Start;End;Label\n56,0;112,0;eyes closed")
    model = make_pipeline(
        ENTROPY, SimpleImputer(), StandardScaler(), LogisticRegression()
    )

    recordings, events, patients = read_folder(tmp_path)
    X, y, groups, _ = make_epochs(
        map(CLEAN.apply, recordings), 512, groups=patients, events=events
    )
    options = {"groups": groups, "cv": GroupKFold(3), "scoring": "roc_auc"}
    score = cross_val_score(model, X, y, **options).mean()

    assert (X.shape, X.sfreq, y.mean()) == ((84, 12, 512), 128, 0.5)
    assert np.isnan(X[5:10, 0]).all()
    assert not np.isnan(X[:, 1:]).any()
    shuffles = (np.random.default_rng(seed).permutation(y) for seed in range(19))
    assert score > max(cross_val_score(model, X, s, **options).mean() for s in shuffles)


def test_one_recording_saved_in_three_ways(real_data, tmp_path):
    eeg = real_eeg(real_data("eegmmidb"), 1)
    files = [
        read_edf(save(eeg, k, tmp_path / f"{k}.edf"), channels="eeg") for k in range(3)
    ]
    entropies = permutation_entropy(CLEAN.fit_transform(files), 4, (1, 2, 4))
    assert np.ptp(entropies, axis=0).max() < 0.02
    assert np.ptp([permutation_entropy(file).mean() for file in files]) > 0.2


@pytest.mark.parametrize(
    ("files", "patient"),
    [
        (
            {
                "sub-07/ses-1/eeg/sub-07_run-1_eeg.edf": None,
                "sub-07/ses-1/eeg/sub-07_run-1_events.tsv": TABLE,
                "sub-07/ses-1/eeg/sub-07_run-1_channels.tsv": "name",
                "derivatives/sub-07_run-1_eeg.edf": None,
            },
            "sub-07",
        ),
        (
            {
                "chb21/chb21_01.edf": None,
                "chb21/chb21-summary.txt": SUMMARY.format("chb21_01.edf"),
            },
            "chb01",
        ),
        (
            {
                "edf/dev/x/s004/aaaaaool_s004_t002.edf": None,
                "edf/dev/x/s004/aaaaaool_s004_t002.csv_bi": TABLE,
                "edf/dev/x/s004/aaaaaool_s004_t002.csv": "not read",
            },
            "aaaaaool",
        ),
        (
            {
                "train/Ann/day 1/a (1).EDF": None,
                "train/Ann/day 1/A (1)_events.CSV": TABLE,
            },
            "Ann",
        ),
        ({"p/a.edf": None, "p/a.tsv": TABLE, "p/._a.edf": "from macOS"}, "p"),
        (
            {
                "p/SC4001E0-PSG.edf": None,
                "p/SC4001EC-Hypnogram.edf": edf([], [(1, 2, "W")]),
            },
            "p",
        ),
    ],
)
def test_layouts(files, patient, tmp_path):
    lay_out(tmp_path, files)
    (recording,), (events,), groups = read_folder(tmp_path)
    assert [event[:2] for event in events] == [(1, 3)]
    assert (recording.annotations, groups.tolist()) == (tuple(events), [patient])


def test_no_annotation_is_not_no_seizure(tmp_path):
    with pytest.raises(ValueError, match="no EDF"):
        read_folder(tmp_path)
    lay_out(
        tmp_path, {"p1/1.edf": None, "p1/1.tsv": "onset\tduration", "p1/10.edf": None}
    )
    with pytest.warns(DataWarning, match=r"found for p1.10\.edf.*left out"):
        assert read_folder(tmp_path)[1] == [[]]
    assert read_folder(tmp_path, unannotated="keep")[1] == [[], []]
    with pytest.raises(ValueError, match=r"10\.edf"):
        read_folder(tmp_path, unannotated="raise")
