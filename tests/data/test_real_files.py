"""Ordinary recordings go from their files to features without an error or a warning."""

import mne
import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import OrdinalPatternCounter, WindowedEntropyFeatures
from sklearn_ordinal.io import EpochArray, Recording, make_epochs, read_recording

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")


@pytest.mark.slow
def test_eyes_open_or_closed_from_padded_files(real_data):
    paths = sorted(real_data("eegmmidb").glob("S*/*.edf"))
    X, _, files, _ = epochs = make_epochs(list(map(read_recording, paths)), "1s")
    assert epochs.dropped[0] == {"no signal": 1}
    assert max(sum(counts.values()) for counts in epochs.dropped) == 1
    counter = OrdinalPatternCounter(scaling="sqrt")
    model = make_pipeline(counter, StandardScaler(), LogisticRegression(C=0.01))
    grid = {
        "ordinalpatterncounter__order": [3, 4],
        "ordinalpatterncounter__delay": [1, 4],
    }
    search = GridSearchCV(model, grid, cv=GroupKFold(2), error_score="raise")
    search.fit(X, files % 2, groups=files // 2)
    score = search.best_score_
    assert "__Fc5.__" in search.best_estimator_[0].get_feature_names_out()[0]
    shuffled = np.random.default_rng(0).permutation(files % 2)
    assert score > search.fit(X, shuffled, groups=files // 2).best_score_ + 0.1


def test_the_padded_second_has_no_entropy(real_data):
    recording = read_recording(real_data("eegmmidb/S001/S001R01.edf"))
    course = WindowedEntropyFeatures(window="1s").time_course(recording)
    assert np.isnan(course.values[-1]).all()
    assert np.isfinite(course.values[:-1]).all()


@pytest.mark.parametrize(
    ("name", "n_with_dropouts"), [("arithmetic", 0), ("adhd", 1), ("anaesthesia", 44)]
)
def test_stored_epochs(name, n_with_dropouts, real_data):
    stored = np.load(real_data(f"{name}/epochs.npz"))
    X = EpochArray(stored["data"], sfreq=float(stored["sfreq"]), units="uV")
    entropy = WindowedEntropyFeatures(nan_policy="omit")
    found, of_bare = entropy.fit_transform(X), entropy.fit_transform(stored["data"])
    assert np.any(abs(found - of_bare) > 1e-9, axis=1).sum() == n_with_dropouts


def test_clips_runs_and_averages(real_data, siena):
    evoked = [
        mne.read_evokeds(path, verbose="error")[0]
        for path in sorted(real_data("n400").glob("*.fif"))
    ]
    rest = np.load(real_data("rest/runs.npz"))["data"]
    for X in (
        EpochArray(siena["data"], sfreq=250, units="uV"),
        evoked,
        make_epochs(Recording(rest, sfreq=100, units="uV"), "4s").X,
    ):
        assert np.isfinite(WindowedEntropyFeatures().fit_transform(X)).all()
