from datetime import UTC, datetime

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy
from sklearn.base import clone

from sklearn_ordinal import (
    OrdinalPatternCounter,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.io import Recording, to_annotations
from sklearn_ordinal.ordinal import pattern_counts
from tests import naive
from tests.helpers import assert_equal

NAMES = ["EEG Fp1-REF", "T3", "a__b"]
ENTROPY = WindowedEntropyFeatures(3, (1, 2), measures="entropy", window=50, step=30)


@pytest.fixture
def course(rng):
    eeg = Recording(rng.normal(size=(3, 300)), sfreq=100, channel_names=NAMES)
    return ENTROPY.time_course(eeg)


def test_a_long_frame(course):
    frame = course.to_frame(long=True)
    chosen = frame[(frame["channel"] == "a__b") & (frame["delay"] == 1)]
    assert_equal(chosen["value"], course.values[:, 4])
    assert_equal(chosen.index, course.times)
    assert len(frame) == course.values.size


def test_dates_come_back(rng):
    dates = pd.date_range("2020-03-29", periods=300, freq="h", tz="Europe/Berlin")
    course = ENTROPY.time_course(pd.DataFrame({"load": rng.normal(size=300)}, dates))
    assert course.to_frame(dates=True).index.equals(dates[49::30])
    assert course.to_frame(long=True, dates=True).index.equals(dates[49::30].repeat(2))
    assert course.to_frame().index[0] == course.to_frame(long=True).index[0] == 50
    eeg = Recording(rng.normal(size=300), sfreq=100, start_time=datetime(2020, 1, 1))
    first = ENTROPY.time_course(eeg).to_frame(dates=True).index[0]
    assert first == pd.Timestamp("2020-01-01 00:00:00.5")
    with pytest.raises(ValueError, match="start_time"):
        ENTROPY.time_course(np.asarray(eeg)).to_frame(dates=True)


def test_an_evoked(course):
    evoked = course.to_mne("entropy", delay=2)
    assert evoked.ch_names == NAMES
    assert evoked.get_channel_types() == ["eeg", "eeg", "misc"]
    assert evoked.info["chs"][1]["loc"][0] < -0.05  # T3 lies on the left
    assert_equal(evoked.data, course.values[:, 1::2].T)
    assert_equal(evoked.times, course.times)
    with pytest.raises(ValueError, match="1, 2, with delay="):
        course.to_mne("entropy")
    gapped = Recording(
        np.arange(300.0), sfreq=100, stretches=[(0, 150, 0), (150, 300, 9)]
    )
    with pytest.raises(ValueError, match="without gaps"):
        ENTROPY.time_course(gapped).to_mne("entropy", delay=1)


@pytest.mark.parametrize("date", [None, datetime(2020, 1, 1, tzinfo=UTC)])
def test_annotations_land_on_their_samples_after_a_crop(date):
    info = mne.create_info(1, 100, "eeg")
    raw = mne.io.RawArray(np.arange(2000.0)[None], info, first_samp=700, verbose=False)
    raw = raw.set_meas_date(date).crop(5)
    raw.set_annotations(to_annotations([(2, 3, "BAD")], raw))
    samples = raw.get_data(reject_by_annotation="NaN", verbose=False)[0]
    assert np.flatnonzero(np.isnan(samples))[[0, -1]].tolist() == [200, 299]
    assert Recording(raw).annotations == ((2, 3, "BAD"),)
    with pytest.raises(ValueError, match="outside"):
        to_annotations([(20, 21)], raw)


@pytest.mark.parametrize("blocks", ["usual", "tiny_blocks"])
def test_the_event_related_course_pools_the_trials(blocks, rng, request):
    if blocks == "tiny_blocks":
        request.getfixturevalue(blocks)
    X = rng.normal(size=(30, 2, 60))
    epochs = mne.EpochsArray(X, mne.create_info(["C3", "C4"], 100, "eeg"), tmin=-0.2)
    windows = np.array(list(naive.windows(X, 12, 5)))
    counts = pattern_counts(windows, 3, (1, 2)).sum(axis=1)
    course = OrdinalPatternCounter(3, (1, 2), scaling="count").time_course(
        epochs, window=12, step=5
    )
    assert_equal(course.values, counts.reshape(len(counts), -1))
    assert_equal(course.times, -0.08 + 0.05 * np.arange(10))
    options = {"window": 12, "step": 5, "n_jobs": 2}
    features = WindowedEntropyFeatures(
        3, (1, 2), measures="entropy", scale=(1, 2), **options
    )
    values = features.time_course(list(X)).values.reshape(10, 2, 2, 2)
    assert_equal(values[..., 0], entropy(counts, axis=-1))
    coarse = windows.reshape(10, 30, 2, 6, 2).mean(axis=-1)
    assert_equal(
        values[..., 1], entropy(pattern_counts(coarse, 3, (1, 2)).sum(1), axis=-1)
    )
    variance = WindowedSignalFeatures("variance", **options).time_course(epochs)
    assert_equal(variance.values, windows.var(axis=-1).mean(axis=1))
    assert variance.to_mne("variance").ch_names == ["C3", "C4"]


def test_unlike_trials_are_refused(rng):
    with pytest.raises(ValueError, match="equally long"):
        ENTROPY.time_course([rng.normal(size=(1, 90)), rng.normal(size=(1, 80))])
    X = rng.normal(size=(3, 1, 90))
    X[2, 0, 70] = np.nan
    omitting = clone(ENTROPY).set_params(nan_policy="omit")
    assert_equal(ENTROPY.time_course(X).values, omitting.time_course(X).values)
