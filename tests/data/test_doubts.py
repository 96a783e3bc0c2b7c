"""Input that looks wrong is refused or named, with advice that works."""

import re
import warnings

import edfio
import mne
import numpy as np
import pandas as pd
import polars
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import sklearn_ordinal as so
from sklearn_ordinal import coupling, ordinal, recurrence, signal
from sklearn_ordinal.exceptions import DataWarning, UndersamplingWarning
from sklearn_ordinal.io import EpochArray, Recording, make_epochs
from tests.estimators import READING_SERIES, apply, fit_apply, name
from tests.helpers import as_raw, assert_equal, peak_bytes

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
ENTROPY = so.WindowedEntropyFeatures(3, window=50)
WAYS = {
    "time_course": ENTROPY.time_course,
    "stream": lambda data: list(ENTROPY.stream([data])),
    "make_epochs": lambda data: make_epochs(data, 50),
    "correspondence": lambda data: ordinal.channel_correspondence(data, 3, window=50),
    "tree": recurrence.spanning_tree,
}


@pytest.fixture
def raw(rng):
    names = ["C3", "Cz", "C4"]
    return as_raw(Recording(rng.normal(size=(3, 400)), sfreq=100, channel_names=names))


@pytest.mark.parametrize("preload", [False, True])
def test_channels_that_mne_upsampled(preload, rng, tmp_path):
    rates = {"fast": 200, "slow": 50}
    signals = [
        edfio.EdfSignal(rng.normal(size=4 * r), r, label=n) for n, r in rates.items()
    ]
    edfio.Edf(signals).write(path := tmp_path / "mixed.edf")
    raw = mne.io.read_raw(path, preload=preload, verbose=False)
    for data in (raw, raw.copy().pick("slow")):
        for way in WAYS.values():
            for form in (data, so.Preprocessor(band=(1, 20)).apply(data)):
                with pytest.raises(ValueError, match="'slow' were upsampled"):
                    way(form)
    make_epochs(so.Preprocessor(["fast"]).apply(raw), 50)
    make_epochs(raw.pick("fast"), 50)


@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_transposed_epochs_are_refused_before_any_work(estimator):
    X = np.broadcast_to(np.int8(0), (4, 1024, 32))

    def attempt():
        for data in (X, list(X)):
            with pytest.raises(ValueError, match="1024 channels of 32.*transpose"):
                clone(estimator).fit(data)

    assert peak_bytes(attempt) < 1e6


def test_other_transposed_input(rng):
    names = [f"{row}{n}" for row in ("F", "P", "AF", "PO") for n in range(1, 9)]
    for frame in (pd.DataFrame, lambda x, columns: polars.DataFrame(x, columns)):
        with pytest.raises(ValueError, match="electrodes.*transpose"):
            so.OrdinalPatternCounter(2).fit(
                frame(rng.normal(size=(1024, 32)), columns=names)
            )
    x = rng.normal(size=(2560, 19))
    for function in (
        signal.covariance_complexity,
        coupling.correlation,
        ordinal.contingency,
    ):
        with pytest.raises(ValueError, match="transpose"):
            function(x)
    assert signal.variance(x).shape == (2560,)  # whose rows are any series


def test_a_declared_layout_is_believed(rng):
    X = rng.normal(size=(2, 640, 19))
    with pytest.raises(ValueError, match="640 channels of 19 samples.*EpochArray"):
        so.OrdinalPatternCounter(2).fit(X)
    assert so.OrdinalPatternCounter(2).fit_transform(EpochArray(X)).shape == (2, 1280)
    assert make_epochs(Recording(X[0]), 19).X.shape == (1, 640, 19)


@pytest.mark.parametrize(
    "shape",
    [(9, 64, 100), (9, 64, 64), (9, 306, 100), (9, 256, 250), (5000, 128), (300, 2)],
)
def test_ordinary_shapes_are_accepted(shape, rng):
    assert so.WindowedEntropyFeatures(2).fit_transform(rng.normal(size=shape)).size


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("column", ["time", "Time (s)", "timestamp", "Zeit"])
def test_a_column_of_times(raw, way, column):
    frame = raw.to_data_frame().rename(columns={"time": column})
    with pytest.raises(ValueError, match=re.escape(repr(column))):
        WAYS[way](frame)
    WAYS[way](frame.drop(columns=column))


@pytest.mark.parametrize("column", ["y", "label", "Diagnose"])
def test_a_column_of_labels(column, rng):
    frame = pd.DataFrame(rng.normal(size=(5, 178)), columns=range(1, 179)).add_prefix(
        "X"
    )
    clone(ENTROPY).fit(frame)
    with pytest.raises(ValueError, match=f"column.*'{column}'"):
        clone(ENTROPY).fit(frame.assign(**{column: 1}))


@pytest.mark.parametrize(
    "estimator",
    [
        so.WindowedSignalFeatures("variance", log=True, window=50),
        so.WindowedSignalFeatures("line_length", log=True, window=50, n_jobs=2),
        so.WindowedEntropyFeatures(3, measures="contingency", window=50, step=1),
        so.WindowedEntropyFeatures(3, measures="pooled_entropy", window=50),
        so.OrdinalPatternCounter(3, pool_channels=True),
    ],
    ids=name,
)
def test_a_flat_channel_is_named(estimator, rng, tiny_blocks):
    x = rng.normal(size=(3, 400))
    x[1, 200:] = 0.1
    recording = Recording(x, channel_names=["C3", "Cz", "C4"])
    calls = [lambda: clone(estimator).fit_transform(make_epochs(recording, 100).X)]
    if getattr(estimator, "window", None):
        calls.append(lambda: estimator.time_course(recording))
        calls.append(lambda: list(estimator.stream([recording])))
    for call in calls:
        with pytest.warns(DataWarning, match="flat at 'Cz',") as caught:
            call()
        assert len(caught) == 1
    x[1, 200::40] = 0.2  # nearly flat is not flat
    for call in calls:
        call()


def test_a_flat_channel_in_a_function(rng):
    x = np.vstack([rng.normal(size=(2, 99)), np.zeros(99)])
    with pytest.warns(DataWarning, match="'ch2'.*contingency"):
        ordinal.contingency(x)
    with pytest.warns(DataWarning, match="'row 2'.*-92.1"):
        signal.variance(x, log=True)


def test_ignored_and_misread_arguments(rng):
    x = rng.normal(size=(1, 2, 300))
    for cls in (
        so.WindowedEntropyFeatures,
        so.WindowedSignalFeatures,
        so.CouplingFeatures,
    ):
        assert_equal(cls(step=10).fit_transform(x), cls().fit_transform(x))
    by_order = so.RecurrenceFeatures(metric="order")
    assert_equal(
        by_order.fit_transform(x), by_order.set_params(epsilon=2).fit_transform(x)
    )
    with pytest.raises(ValueError, match="floats.*lempel_ziv"):
        signal.lempel_ziv_complexity(x[0, 0])
    signal.lempel_ziv_complexity(ordinal.encode(x[0, 0]).astype(float))


@pytest.mark.parametrize(
    ("estimator", "change"),
    [
        (so.RecurrenceDomainSegmenter(), {"dimension": 2}),
        (so.RecurrenceDomainSegmenter(), {"theta": 1e-9, "min_dwell": 50}),
        (so.PatternClustering(3, 3), {"delay": 8}),
        (so.PatternClustering(3, 3), {"order": 4, "ties": "rising"}),
        (so.CorrespondenceProjector(), {"n_channels": 2}),
        (so.SurrogateTest(ENTROPY, n_surrogates=2), {"estimator__order": 2}),
    ],
    ids=name,
)
def test_a_fitted_estimator_keeps_its_settings(estimator, change, rng):
    X = rng.normal(size=(6, 3, 100)).cumsum(axis=-1)
    X = abs(X[:, 0]) if "n_channels" in change else X
    fitted = clone(estimator).fit(X)
    expected = apply(fitted, X)
    with pytest.warns(UserWarning, match=f"{next(iter(change))}.* changed after fit"):
        assert_equal(apply(fitted.set_params(**change), X), expected)


def test_a_lazy_raw_leaves_the_log_level(raw, tmp_path, tiny_blocks, monkeypatch):
    raw.save(tmp_path / "a_raw.fif", verbose=False)
    lazy, levels = mne.io.read_raw(tmp_path / "a_raw.fif", verbose=False), []
    monkeypatch.setattr(mne.utils.logger, "setLevel", levels.append)
    clone(ENTROPY).set_params(n_jobs=2).time_course(lazy)
    assert not levels


def test_advice_works(raw, rng):
    evoked = mne.EvokedArray(raw.get_data(), raw.info)
    with pytest.raises(
        ValueError, match=r"make_epochs, use time_course, or pass \[X\]"
    ):
        clone(ENTROPY).fit(evoked)
    assert_equal(ENTROPY.time_course(evoked).values, ENTROPY.time_course(raw).values)
    assert_equal(make_epochs(evoked, 100).X, make_epochs(raw, 100).X)
    assert_equal(fit_apply(ENTROPY, [evoked]), fit_apply(ENTROPY, [raw]))

    test = so.SurrogateTest(ENTROPY, n_surrogates=2)
    with pytest.raises(ValueError, match=r"make_epochs, use time_course, or pass"):
        test.fit(Recording(raw))
    with pytest.raises(ValueError, match=r"make_epochs, or pass \[X\]"):
        so.PatternClustering().fit(Recording(raw))
    assert len(test.fit([Recording(raw)]).pvalues_) == 1
    with pytest.raises(TypeError, match=r"samples.*round\(4 \* sfreq\)"):
        make_epochs(raw, 4.0)


@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_omitting_is_advised_only_where_it_exists(estimator, rng):
    X = rng.normal(size=(4, 2, 99))
    X[0, 0, 5] = np.nan
    try:
        clone(estimator).fit(X)
    except ValueError as error:
        assert ("nan_policy" in str(error)) == ("nan_policy" in estimator.get_params())
    if "nan_policy" in estimator.get_params():
        rows = fit_apply(clone(estimator).set_params(nan_policy="omit"), X)
        assert np.isfinite(rows[1:]).all()


def test_generators_and_frames_of_series(rng):
    X = rng.normal(size=(4, 2, 100))
    assert_equal(make_epochs((Recording(x) for x in X), 100).X, X)
    expected = fit_apply(ENTROPY, X)
    assert_equal(clone(ENTROPY).fit_transform(Recording(x) for x in X), expected)
    nested = pd.DataFrame(
        {"C3": [*map(pd.Series, X[:, 0])], "C4": [*map(pd.Series, X[:, 1])]}
    )
    assert_equal(fit_apply(ENTROPY, nested), expected)
    lists = {name: [list(cell) for cell in nested[name]] for name in nested}
    assert_equal(fit_apply(ENTROPY, polars.DataFrame(lists)), expected)
    assert clone(ENTROPY).fit(nested).channel_names_ == ["C3", "C4"]


def test_warnings_point_at_the_users_line(rng):
    X = rng.normal(size=(3, 2, 30))
    model = make_pipeline(so.WindowedEntropyFeatures(5), so.CorrespondenceProjector(1))
    with warnings.catch_warnings(record=True, action="always") as caught:
        model.fit(X)
        signal.variance(0 * X, log=True)
        ordinal.permutation_entropy(X, 5)
        list(so.WindowedEntropyFeatures(5, window=20).stream(X))
    assert {w.category for w in caught} == {DataWarning, UndersamplingWarning}
    assert {w.filename for w in caught} == {__file__}
