"""A duration gives what its number of samples gives, wherever it is allowed."""

import inspect
from functools import partial

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union

import sklearn_ordinal as so
from sklearn_ordinal import coupling, io, ordinal, recurrence, signal
from sklearn_ordinal._utils._params import to_samples
from sklearn_ordinal.datasets import make_seizure_recording
from tests.estimators import READING_SERIES, fit_apply, name
from tests.helpers import as_raw, assert_equal

TIMES = {"window": "0.4 s", "step": "200ms", "delay": "8ms"}
SAMPLES = {"window": 100, "step": 50, "delay": 2}
WITH_DELAY = [
    function
    for module in (ordinal, signal, coupling, recurrence)
    for function in map(module.__dict__.get, module.__all__)
    if inspect.isfunction(function)
    and "delay" in inspect.signature(function).parameters
]


@pytest.fixture
def X(rng):
    return io.EpochArray(rng.normal(size=(20, 3, 250)).cumsum(axis=-1), sfreq=250)


def accepted(settings, function):
    names = inspect.signature(function).parameters
    return {key: value for key, value in settings.items() if key in names}


@pytest.mark.parametrize(
    ("text", "count"),
    [("2s", 500), (" 2 s ", 500), (".5s", 125), ("1e3ms", 250), ("1 min", 15_000)],
)
def test_spellings(text, count):
    assert to_samples(text, "window", 250) == count
    assert to_samples(np.array([text]), "delay", 250) == [count]


@pytest.mark.parametrize(
    ("delay", "message"),
    [
        ("2", "has no unit in '2'"),
        ("2 parsecs", "unknown unit 'parsecs'"),
        ("1,5 s", "unknown unit"),
        ("soon", "a duration such as"),
        ("0s", "positive"),
        ("-8ms", "positive"),
        ("1e999s", "finite"),
        (["8ms", 2], "'8ms' and 2, which at 250 Hz are both 2"),
    ],
)
def test_bad_durations(delay, message, X):
    with pytest.raises((TypeError, ValueError), match=message):
        so.OrdinalPatternCounter(delay=delay).fit(X)


def test_a_rate_must_be_known_and_single(X):
    features = so.WindowedEntropyFeatures(delay="8ms")
    with pytest.raises(ValueError, match="needs the sampling rate"):
        features.fit(np.asarray(X))
    with pytest.raises(ValueError, match="needs the sampling rate"):
        io.make_epochs([np.asarray(X[0])], "0.2s")
    mixed = [io.Recording(np.asarray(X[0]), sfreq=rate) for rate in (250, 500)]
    with pytest.raises(ValueError, match="500 Hz.*250 Hz"):
        features.fit(mixed)
    with pytest.raises(ValueError, match="500 Hz.*250 Hz"):
        io.make_epochs(mixed, "0.2s")


def test_much_rounding_warns(X):
    with pytest.warns(UserWarning, match=r"1\.25 samples at 250 Hz.*4 ms"):
        ordinal.permutation_entropy(X, delay="5ms")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "estimator", [e for e in READING_SERIES if "delay" in e.get_params()], ids=name
)
def test_estimators(estimator, X):
    timed, counted = (
        clone(estimator).set_params(**accepted(settings, type(estimator)))
        for settings in (TIMES, SAMPLES)
    )
    assert_equal(fit_apply(timed, X), fit_apply(counted, X))
    if hasattr(estimator, "get_feature_names_out"):
        names = [e.fit(X).get_feature_names_out().tolist() for e in (timed, counted)]
        assert names[0] == names[1]


@pytest.mark.parametrize("function", WITH_DELAY, ids=lambda f: f.__name__)
def test_functions(function, X):
    x = io.Recording(np.asarray(X[0]), sfreq=250)
    if function is recurrence.recurrence_matrix:
        function = partial(function, epsilon=0.5)
    timed, counted = (function(x, **accepted(s, function)) for s in (TIMES, SAMPLES))
    if hasattr(timed, "toarray"):
        timed, counted = timed.toarray(), counted.toarray()
    assert_equal(getattr(timed, "values", timed), getattr(counted, "values", counted))


def test_courses_streams_and_epochs(X):
    plain = np.asarray(X[0])
    recording = io.Recording(plain, sfreq=250, channel_names=["C3", "Cz", "C4"])
    timed, counted = (so.WindowedEntropyFeatures(3, **s) for s in (TIMES, SAMPLES))
    expected = counted.time_course(plain).values
    for source in (recording, recording[:], as_raw(recording)):
        assert_equal(timed.time_course(source).values, expected)
    pieces = timed.stream(np.array_split(plain, 4, axis=1), sfreq=250)
    assert_equal(np.vstack([piece.values for piece in pieces]), expected)
    assert_equal(timed.time_course(X).values, counted.time_course(X).values)
    evoked = timed.time_course(recording).to_mne("entropy", delay="8ms")
    assert_equal(evoked.data, expected[:, :3].T)
    cut = [
        io.make_epochs(recording, s["window"], s["step"])[0] for s in (TIMES, SAMPLES)
    ]
    assert_equal(*cut)
    courses = [
        so.SurrogateTest(
            so.WindowedEntropyFeatures(3, s["delay"]), n_surrogates=39, random_state=0
        ).time_course(recording, window=s["window"])
        for s in (TIMES, SAMPLES)
    ]
    assert_equal(courses[0].values, courses[1].values)


def test_a_duration_follows_the_rate(X):
    features = so.WindowedEntropyFeatures(3, "8ms")
    faster = io.EpochArray(np.repeat(np.asarray(X), 2, axis=-1), sfreq=500)
    assert_equal(features.fit_transform(faster), features.fit_transform(X))


def test_the_detector_counts_after_preprocessing():
    eeg = make_seizure_recording(120, [(60, 90)], random_state=0)
    courses = [
        so.EventDetector(delay=delay).fit([eeg], [[(60, 90)]]).time_course(eeg).values
        for delay in (["10ms", "40ms"], [1, 4])
    ]
    np.testing.assert_array_equal(*courses)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("search", [GridSearchCV, so.FeatureSearchCV])
def test_a_grid_equals_the_grid_in_samples(search, X):
    features = make_union(so.OrdinalPatternCounter(), so.RecurrenceDomainSegmenter())
    pipeline = make_pipeline(features, RidgeClassifier())

    def scores(delays):
        grid = {
            "featureunion__ordinalpatterncounter__order": [3, 4],
            "featureunion__ordinalpatterncounter__delay": delays,
            "featureunion__recurrencedomainsegmenter__epsilon": [1.0, 2.0],
        }
        found = search(pipeline, grid, cv=2, scoring="roc_auc", error_score="raise")
        return found.fit(X, np.arange(20) % 2).cv_results_["mean_test_score"]

    in_samples = scores([2, 4, 8])
    assert np.ptp(in_samples) > 0
    assert_equal(scores(["8ms", "16ms", "32ms"]), in_samples)
