import numpy as np
import pytest
from scipy.signal import welch
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sklearn_ordinal import OrdinalPatternCounter
from sklearn_ordinal.datasets import make_seizure_eeg, make_seizure_recording


def test_shape_and_seed():
    options = {"n_channels": 19, "n_times": 100, "sfreq": 100}
    eeg = make_seizure_eeg(3, 4, random_state=1, **options)
    assert eeg.data.shape == (12, 19, 100)
    assert np.bincount(eeg.groups, eeg.target).tolist() == [2, 2, 2]
    assert "Simulated" in eeg.DESCR
    for seed in (1, 2):
        X, _ = make_seizure_eeg(3, 4, random_state=seed, return_X_y=True, **options)
        assert np.array_equal(X, eeg.data) == (seed == 1)


@pytest.mark.parametrize("seed", range(3))
def test_learnable_across_patients_but_not_trivially(seed):
    eeg = make_seizure_eeg(random_state=seed)
    counter = OrdinalPatternCounter(4, (1, 2, 4, 8, 16), pool_channels=True)
    model = make_pipeline(counter, StandardScaler(), SVC())
    scores = cross_val_score(
        model, eeg.data, eeg.target, groups=eeg.groups, cv=GroupKFold(5)
    )
    assert 0.65 < scores.mean() < 0.97


def test_background_falls_with_frequency_and_has_occipital_alpha():
    eeg = make_seizure_eeg(random_state=0)
    power = welch(eeg.data[eeg.target == 0], eeg.sfreq, nperseg=256)[1].mean(axis=0)
    occipital = power[eeg.channel_names.index("O1")]  # one bin for each Hz
    assert occipital[1] > occipital[6] > occipital[20] > occipital[80]
    assert occipital[10] > 3 * occipital[6]


@pytest.mark.parametrize("bad", [{"n_channels": 20}, {"sfreq": 10}, {"n_epochs": 0}])
def test_bad_parameters(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        make_seizure_eeg(**bad)


def test_a_recording_differs_only_where_it_has_a_seizure():
    ill, well = (
        make_seizure_recording(30, s, random_state=0) for s in ([(10, 20)], [])
    )
    assert ill.annotations == ((10, 20, "simulated seizure"),)
    changed = np.flatnonzero((np.asarray(ill) != np.asarray(well)).any(axis=0))
    assert (changed.min(), changed.max()) == (10 * 256 + 1, 20 * 256 - 1)
    with pytest.raises(ValueError, match="outside the 30 s"):
        make_seizure_recording(30)


def test_the_length_may_be_a_duration():
    assert make_seizure_recording("0.5min", []).shape == (19, 30 * 256)
