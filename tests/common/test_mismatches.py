"""Every estimator refuses channels, a rate or a unit other than those it has seen."""

import pickle

import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import sklearn_ordinal as so
from sklearn_ordinal.io import Recording, iter_epochs, make_epochs
from tests.estimators import READING_SERIES, apply, discover, name
from tests.helpers import as_raw, assert_equal

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
OTHERS = {
    "Channel 0 is 'C4'": {"channel_names": ["C4", "C3"]},
    "Channel 1 is 'Cz'": {"channel_names": ["C3", "Cz"]},
    "256 Hz.*128 Hz": {"sfreq": 256},
}
CONTAINERS = {
    "make_epochs": lambda r: make_epochs(r, 128).X,
    "several": lambda r: make_epochs([r, r], 128).X,
    "iter_epochs": lambda r: next(iter_epochs(r, 128)).X,
    "list of epochs": lambda r: list(make_epochs(r, 128).X),
    "list of recordings": lambda r: [r, r],
    "slices": lambda r: (r[:, :128], r[:, 128:]),
    "concatenated": lambda r: np.concatenate([make_epochs(r, 128).X] * 2),
    "picked": lambda r: make_epochs(r, 128).X[:, [0, 1], 1:],
    "pickle": lambda r: pickle.loads(pickle.dumps(make_epochs(r, 128))).X,
    "mne": lambda r: mne.make_fixed_length_epochs(
        as_raw(r), 128 / r.sfreq, preload=True, verbose=False
    ),
}


@pytest.fixture
def record(rng):
    x = rng.normal(size=(2, 512)).cumsum(axis=1)
    usual = {"sfreq": 128, "channel_names": ["C3", "C4"], "units": "uV"}
    return lambda gain=1, **changes: Recording(gain * x, **usual | changes)


def test_every_estimator_is_in_this_file():
    tested = {cls for estimator in READING_SERIES for cls in type(estimator).__mro__}
    assert {cls.__name__ for cls in discover() if cls not in tested} == {
        "ChangePointSegmenter",
        "CorrespondenceProjector",
        "EventDetector",
        "FeatureSearchCV",
    }


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_other_channels_or_another_rate(estimator, container, record):
    pack = CONTAINERS[container]
    fitted = pickle.loads(pickle.dumps(clone(estimator).fit(pack(record()))))
    apply(fitted, pack(record(channel_names=["EEG C3-REF", "c4.."])))
    for message, changes in OTHERS.items():
        with pytest.raises(ValueError, match=message):
            apply(fitted, pack(record(**changes)))


@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_another_unit_is_right_or_refused(estimator, record):
    fitted = clone(estimator).fit(make_epochs(record(), 128).X)
    expected = apply(fitted, make_epochs(record(), 128).X)
    try:
        found = apply(fitted, make_epochs(record(1e-6, units="V"), 128).X)
    except ValueError as error:
        assert "'C3' has the unit V in X, but uV" in str(error)
        return
    if isinstance(estimator, so.Preprocessor):  # whose output says its unit
        assert found.units == ("V", "V")
    elif not isinstance(estimator, so.SurrogateTest):  # seeded by the samples' bits
        np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_unlike_recordings_in_one_list(estimator, record):
    for message, changes in OTHERS.items():
        with pytest.raises(ValueError, match=message):
            clone(estimator).fit([record(), record(**changes)])


@pytest.mark.parametrize(
    "estimator", [e for e in READING_SERIES if getattr(e, "window", None)], ids=name
)
def test_time_course_and_stream(estimator, record):
    fitted = clone(estimator).fit(make_epochs(record(), 128).X)
    fitted.time_course(record())
    for message, changes in OTHERS.items():
        other = record(**changes)
        for chunks in ([other], [other[:, :99], other[:, 99:]], [record(), other]):
            with pytest.raises(ValueError, match=message):
                list(fitted.stream(chunks))
        with pytest.raises(ValueError, match=message):
            fitted.time_course(other)
    with pytest.raises(ValueError, match="transpose.* has 32 channel"):
        list(fitted.stream([np.zeros((32, 2))]))


def test_unlike_epochs_cannot_be_joined(record):
    X = make_epochs(record(), 128).X
    for message, changes in (OTHERS | {"unit V": {"units": "V"}}).items():
        other = make_epochs(record(**changes), 128).X
        for join in (np.concatenate, np.vstack, lambda both: np.append(*both, axis=0)):
            with pytest.raises(ValueError, match=message):
                join([X, other])
    for message, changes in OTHERS.items():
        with pytest.raises(ValueError, match=message):
            make_epochs([record(), record(**changes)], 128)


def test_a_search_refuses_what_its_steps_do(record):
    model = make_pipeline(so.OrdinalPatternCounter(3), LogisticRegression())
    search = so.FeatureSearchCV(model, {"ordinalpatterncounter__delay": [1, 2]}, cv=2)
    search.fit(make_epochs(record(), 128).X, [0, 1, 0, 1])
    for message, changes in OTHERS.items():
        with pytest.raises(ValueError, match=message):
            search.predict(make_epochs(record(**changes), 128).X)


@pytest.mark.parametrize(
    "estimator", [so.CorrespondenceProjector(1), so.ChangePointSegmenter()], ids=name
)
def test_tables_with_columns_in_another_order(estimator, record):
    counter = so.OrdinalPatternCounter(3).set_output(transform="pandas")
    table = counter.fit_transform(make_epochs(record(), 32).X)
    fitted = clone(estimator).fit(table)
    assert list(fitted.feature_names_in_) == list(table)
    if hasattr(fitted, "transform"):  # the segmenter takes no input after fit
        with pytest.raises(ValueError, match="same order"):
            fitted.transform(table[table.columns[::-1]])


def test_a_detector_without_a_preprocessor(rng):
    x = rng.normal(size=(2, 128 * 60))
    x[:, 128 * 40 : 128 * 50] *= 5
    usual = {"sfreq": 128, "channel_names": ["C3", "C4"], "units": "uV"}
    detector = so.EventDetector(preprocessor=None, per_channel=False)
    detector.fit([Recording(x, **usual)], [[(40, 50)]])
    for message, changes in OTHERS.items():
        with pytest.raises(ValueError, match=message):
            detector.predict([Recording(x, **usual | changes)])


def test_a_duration_never_computes_another_delay_than_its_name_says(record):
    features = so.WindowedEntropyFeatures(3, "16ms", measures="entropy")
    names = features.fit([record()]).get_feature_names_out()
    assert names[0] == "entropy__C3__delay2__mean"
    assert_equal(
        features.transform(np.asarray(record())[None]), features.transform([record()])
    )
    with pytest.raises(ValueError, match="256 Hz.*128 Hz"):
        features.transform([record(sfreq=256)])


@pytest.mark.parametrize(
    "model",
    [so.MultiViewClassifier(), so.MultiViewRegressor(), so.OrdinalPatternClassifier()],
    ids=name,
)
def test_bare_samples_in_another_unit(model, rng):
    y = np.arange(40) % 2
    X = rng.normal(size=(40, 3, 128)) * (10 + 30 * y[:, None, None])
    fitted = clone(model).fit(X, y)
    fitted.predict(20 * X)
    in_volts = mne.EpochsArray(1e-6 * X, mne.create_info(3, 128, "eeg"), verbose=False)
    for other in (1e-6 * X, 1e6 * X, in_volts):
        with pytest.raises(ValueError, match=r"Epoch\(s\) 0, .* another unit"):
            fitted.predict(other)


@pytest.mark.parametrize(
    "model",
    [so.MultiViewClassifier(["patterns"]), so.OrdinalPatternClassifier(False)],
    ids=name,
)
def test_a_model_that_ignores_amplitude_takes_any(model, rng):
    y = np.arange(40) % 2
    X = rng.normal(size=(40, 3, 128))
    X[y == 1] = X[y == 1].cumsum(axis=-1)
    fitted = clone(model).fit(X, y)
    assert_equal(fitted.predict_proba(1e-6 * X), fitted.predict_proba(X))
