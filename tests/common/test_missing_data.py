"""Masks, BAD spans, bad channels and dropouts are NaN, to every estimator."""

import warnings

import mne
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import sklearn_ordinal as so
from sklearn_ordinal._data._opening import signal_of
from sklearn_ordinal.detection import load_seizure_detector
from sklearn_ordinal.exceptions import DataWarning, UndersamplingWarning
from sklearn_ordinal.io import EpochArray, Recording
from sklearn_ordinal.model_selection import compare_features, evaluate
from tests.estimators import READING_SERIES, apply, name
from tests.helpers import assert_equal

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
NAMES = ["C3", "Cz", "C4"]
DESCRIPTION = {"sfreq": 100, "channel_names": NAMES, "units": "V"}
MODELS = [
    so.MultiViewClassifier(),
    so.MultiViewRegressor(),
    so.OrdinalPatternClassifier(),
]
WHERE = {
    "masked": np.s_[1, 100:160],
    "dropout": np.s_[1, 100:160],
    "dropout of all": np.s_[:, 100:160],
    "span": np.s_[:, 100:160],
    "slice of a span": np.s_[:, 100:160],
    "channel": np.s_[1],
}


def spoilt(x, kind):
    """Return a recording that lacks a signal in this way, and its twin with NaN."""
    lost = np.zeros(x.shape, bool)
    lost[WHERE[kind]] = True
    twin = Recording(np.where(lost, np.nan, x), **DESCRIPTION)
    junk = np.where(lost, 7 if "dropout" in kind else 100 * x, x)
    if kind == "masked":
        return Recording(np.ma.array(junk, mask=lost), **DESCRIPTION), twin
    raw = mne.io.RawArray(junk, mne.create_info(NAMES, 100, "eeg"), verbose=False)
    if "span" in kind:
        raw.set_annotations(mne.Annotations(1, 0.6, "BAD_cable"))
    if kind == "channel":
        raw.info["bads"] = ["Cz"]
    return Recording(raw)[:] if "slice" in kind else raw, twin


@pytest.fixture
def X(rng):
    return EpochArray(rng.normal(size=(8, 3, 400)).cumsum(axis=-1), **DESCRIPTION)


def outcome(function, *arguments):
    try:
        return np.asarray(function(*arguments), float)
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("omit", [False, True])
@pytest.mark.parametrize("kind", WHERE)
@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_each_kind_is_nan(estimator, kind, omit, X):
    has_policy = "nan_policy" in estimator.get_params()
    estimator = clone(estimator)
    if omit and has_policy:
        estimator.set_params(nan_policy="omit")
    estimator.fit(X)
    found, expected = (
        outcome(apply, estimator, [X[1], data])
        for data in spoilt(np.asarray(X[0]), kind)
    )
    if (has_policy and not omit) or isinstance(estimator, so.SurrogateTest):
        assert found == expected
        assert "epoch 1, channel" in found
        assert ('nan_policy="omit"' in found) == has_policy
    elif kind == "channel" and isinstance(estimator, so.RecurrenceDomainSegmenter):
        assert found == expected  # a state needs every channel
        assert "poch 1" in found
    else:
        assert_equal(found, expected)


@pytest.mark.parametrize("kind", WHERE)
@pytest.mark.parametrize(
    "estimator", [e for e in READING_SERIES if getattr(e, "window", None)], ids=name
)
def test_courses_and_streams_withhold_the_windows(estimator, kind, X):
    data, twin = spoilt(np.asarray(X[0]), kind)
    course, whole = estimator.time_course(data), estimator.time_course(X[0])
    assert_equal(course.values, estimator.time_course(twin).values)
    touched = (course.stop > 100) & (course.start < 160) | (kind == "channel")
    assert np.isnan(course.values[touched]).any(axis=1).all()
    assert_equal(course.values[~touched], whole.values[~touched])
    chunks = (Recording(data)[:, start : start + 7] for start in range(0, 400, 7))
    streamed = np.vstack([piece.values for piece in estimator.stream(chunks)])
    assert_equal(streamed, course.values)


@pytest.mark.parametrize("kind", WHERE)
def test_a_preprocessor_leaves_it_out_on_every_route(kind, X):
    data, twin = spoilt(np.asarray(X[0]), kind)
    clean = so.Preprocessor(montage="average", band=(None, 30))
    expected = np.asarray(clean.apply(twin))
    assert np.isfinite(expected[0, 250:]).all()
    assert_equal(np.asarray(clean.apply(data)), expected)
    chunks = (Recording(data)[:, start : start + 7] for start in range(0, 400, 7))
    assert_equal(np.hstack([*map(np.asarray, clean.stream(chunks))]), expected)


@pytest.mark.parametrize("value", [0, 3.5, np.nan])
@pytest.mark.parametrize("model", MODELS, ids=name)
def test_an_epoch_without_signal(model, value, rng):
    y = np.arange(30) % 2
    X = rng.normal(size=(30, 2, 100)) * (1 + 3 * y[:, None, None])
    groups, blank = np.arange(30) // 6, X.copy()
    blank[[4, 9]] = value
    with pytest.warns(DataWarning, match=r"2 epoch\(s\) are left out.*: 4, 9"):
        fitted = clone(model).fit(blank, y, groups)
    rest = (np.delete(part, [4, 9], axis=0) for part in (X, y, groups))
    assert_equal(apply(fitted, X), apply(clone(model).fit(*rest), X))
    for call in (fitted.predict, so.OrdinalFeatures().fit(X).transform):
        with pytest.raises(ValueError, match=r"Epoch\(s\) 4, 9 are flat or missing"):
            call(blank)
    with pytest.raises(ValueError, match="All epochs are flat or missing"):
        clone(model).fit(np.full_like(X, value), y)


@pytest.mark.parametrize("model", MODELS, ids=name)
def test_a_model_does_not_read_the_labels_from_the_triggers(model, rng):
    y = np.arange(40) % 2
    X = rng.normal(size=(40, 3, 100)) * (1 + y[:, None, None])
    X[:, 2] = 0
    X[:, 2, 10] = 1 + y
    names = ["C3", "C4", "Status"]
    fitted = clone(model).fit(EpochArray(X, channel_names=names), y)
    swapped = X.copy()
    swapped[:, 2] = X[::-1, 2]
    assert_equal(apply(fitted, swapped), apply(fitted, X))


@pytest.mark.parametrize("kind", ["masked", "dropout of all", "span", "channel"])
def test_the_detector_does_not_judge_it(kind, rng):
    data, twin = spoilt(1e-5 * rng.normal(size=(3, 4000)), kind)
    found, expected = map(load_seizure_detector().detect, (data, twin))
    assert found.channels == expected.channels
    assert_equal(found.time_course["probability"], expected.time_course["probability"])
    cause = {"dropout of all": "flat", "span": "marked bad"}.get(kind, "baseline")
    assert found.unjudged[0].text == cause


def masked_and_nan(rng):
    table = rng.normal(size=(60, 2)) + 2 * (np.arange(60) % 2)[:, None]
    lost = np.zeros(table.shape, bool)
    lost[20:30, 0] = True
    return np.ma.array(np.where(lost, 1e3, table), mask=lost), np.where(
        lost, np.nan, table
    )


def test_masked_cells_of_a_table(rng):
    masked, with_nan = masked_and_nan(rng)
    y, groups = np.arange(60) % 2, np.arange(60)
    options = {"n_permutations": 999, "random_state": 0}
    for table in (masked, list(masked)):
        with pytest.warns(DataWarning, match="'x0' hold NaN"):
            found = compare_features(None, table, y, groups, **options)
            expected = compare_features(None, with_nan, y, groups, **options)
        assert_equal(found.statistic, expected.statistic)
        assert_equal(found.pvalues, [0.001, 0.001])
        assert (
            not so.ChangePointSegmenter(random_state=0).fit(table).change_points_.size
        )
    search = so.FeatureSearchCV(
        make_pipeline(LogisticRegression()), {}, error_score="raise"
    )
    for call in (
        lambda: so.CorrespondenceProjector(1).fit(abs(masked)),
        lambda: evaluate(LogisticRegression(), masked, y, groups),
        lambda: search.fit(masked, y),
    ):
        with pytest.raises(ValueError, match="NaN|masked values"):
            call()


@pytest.mark.parametrize(
    "labels",
    [
        np.ma.array([0, 1] * 4, mask=np.arange(8) == 5),
        [0, 1, 0, 1, 0, None, 0, 1],
        ["a", "b", "a", "b", "a", np.nan, "a", "b"],
        pd.Series(["a", "b", "a", "b", "a", None, "a", "b"], dtype="string"),
    ],
    ids=["masked", "None", "NaN among texts", "NA"],
)
def test_a_missing_label_is_never_a_class_or_a_group(labels, X):
    whole, entropy = np.arange(8) % 2, so.WindowedEntropyFeatures(3)
    search = so.FeatureSearchCV(make_pipeline(entropy, LogisticRegression()), {}, cv=2)
    for y, groups in ((labels, np.arange(8)), (whole, labels)):
        for fit in (search.fit, *(clone(model).fit for model in MODELS)):
            with pytest.raises(ValueError, match="is missing .* epochs 5"):
                fit(X, y, groups=groups)
        with pytest.raises(ValueError, match="is missing .* epochs 5"):
            compare_features(entropy, X, y, groups)
        with pytest.raises(ValueError, match="is missing .* epochs 5"):
            evaluate(MODELS[0], X, y, groups)


@pytest.mark.parametrize("model", MODELS, ids=name)
def test_an_epoch_with_next_to_nothing_left(model, X):
    fitted = clone(model).fit(X, np.arange(8) % 2)
    X[3, :, 100:] = X[5, :, 40:] = 0
    with pytest.raises(ValueError, match=r"Epoch\(s\) 5 are flat or missing"):
        fitted.predict(X)


def test_an_entropy_from_the_few_patterns_left_is_weak(X):
    X[0, 1, 104:] = 0
    entropy = so.WindowedEntropyFeatures(window=100)
    with warnings.catch_warnings(action="error"):
        entropy.time_course(X[0])
        clone(entropy).set_params(window=None, nan_policy="omit").fit_transform(X)
    entropy.set_params(nan_policy="omit")
    for call in (lambda: entropy.fit_transform(X), lambda: entropy.time_course(X[0])):
        with pytest.warns(UndersamplingWarning, match="Missing samples leave"):
            call()


def test_marks_become_nan_in_a_plain_array(X):
    raw, twin = spoilt(np.asarray(X[0]), "span")
    sliced = Recording(raw)[:]
    assert_equal(2 * sliced, 2 * np.asarray(twin))
    assert_equal(sliced[1], np.asarray(twin)[1])
    assert_equal(EpochArray([sliced, sliced])[1], twin)


@pytest.mark.parametrize("n_times", [50, 2000])
@pytest.mark.parametrize("length", [7, 8, 20])
def test_a_dropout_counts_wherever_a_span_cuts_it(n_times, length, rng):
    start, stop = 100, 100 + n_times
    for first in [*range(start - 21, start + 10), *range(stop - 29, stop + 2)]:
        x = rng.normal(size=(2, stop + 100))
        x[1, first : first + length] = 3
        signal = signal_of(Recording(x.copy(), sfreq=16, units="uV"), start, stop)
        if length >= 8:  # half a second
            x[1, first : first + length] = np.nan
        expected = x[:, start:stop]
        assert_equal(signal.read(), expected)
        assert_equal(signal.losses()["flat"], np.isnan(expected).sum(axis=1))
