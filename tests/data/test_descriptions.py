"""The rate, the names and the units travel with the samples."""

import pickle
import re
from datetime import UTC, datetime

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

from sklearn_ordinal import (
    CouplingFeatures,
    OrdinalPatternCounter,
    Preprocessor,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
    signal,
)
from sklearn_ordinal.io import EpochArray, Recording, iter_epochs, make_epochs, read_edf
from sklearn_ordinal.plotting import plot_traces
from sklearn_ordinal.surrogates import surrogate_test_score
from tests.estimators import READING_SERIES, apply, name
from tests.helpers import as_raw, assert_equal

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")


@pytest.fixture
def record(rng):
    x = rng.normal(size=(2, 512)).cumsum(axis=1)
    usual = {"sfreq": 128, "channel_names": ["C3", "C4"], "units": "uV"}
    return lambda gain=1, **changes: Recording(gain * x, **usual | changes)


@pytest.mark.parametrize(
    ("names", "others", "agree"),
    [
        (["EEG FP1-REF", "T3"], ["Fp1", "t7"], True),
        (["EEG Fp2-Ref", "Fc5."], ["EEG FP2-LE", "FC5"], True),
        (["T4-T6", "FP1-F7"], ["T8-P8-0", "EEG Fp1-F7"], True),
        (["T8-P8-0", "T8-P8-1"], ["T8-P8-1", "T8-P8-0"], False),
        (["Grid-1", "a"], ["Grid-2", "a"], False),
        (["Fp1-F7", "a"], ["F7-Fp1", "a"], False),
        (["Fp1-F7", "a"], ["Fp1", "a"], False),
        (["EEG 001", "a"], ["EOG 001", "a"], False),
    ],
)
def test_spellings(names, others, agree, record):
    fitted = WindowedEntropyFeatures().fit([record(channel_names=names)])
    if agree:
        fitted.transform([as_raw(record(channel_names=others))])
    else:
        with pytest.raises(ValueError, match="Channel 0"):
            fitted.transform([record(channel_names=others)])


def test_a_frequency_is_right_or_refused():
    def sine(sfreq):
        wave = np.sin(2 * np.pi * 10 * np.arange(1280) / sfreq)
        return Recording(wave, sfreq=sfreq, channel_names=["C3"])

    peak = WindowedSignalFeatures("peak_frequency").fit([as_raw(sine(160))])
    spectrum = WindowedSignalFeatures("spectrum").fit([as_raw(sine(160))])
    declared = WindowedSignalFeatures("peak_frequency", sfreq=160)
    for call in (
        lambda: peak.transform([sine(256)]),
        lambda: spectrum.transform([sine(256)]),
        lambda: declared.fit(make_epochs(sine(256), 256).X),
        lambda: clone(peak).fit([sine(160), sine(256)]),
        lambda: signal.peak_frequency(sine(256), 160),
    ):
        with pytest.raises(ValueError, match="256 Hz.*160 Hz"):
            call()


@pytest.mark.parametrize("milli", ["mV", "MV", "millivolts"])
@pytest.mark.parametrize("micro", ["uV", "µV", "μV", "UV", "microvolt", "[µV]"])
def test_units_become_the_first_ones(record, micro, milli):
    first, second = record(units=micro), record(1e-3, units=milli)
    X = make_epochs([first, second], 512).X
    assert X.units == (micro, micro)
    assert_equal(X[1], X[0])
    assert_equal(list(iter_epochs([first, second], 512))[1].X[0], X[0])
    variance = WindowedSignalFeatures("variance", window=512)
    assert_equal(*variance.fit_transform([first, second]))
    assert_equal(*(piece.values for piece in variance.stream([first, second])))


def test_a_file_and_its_raw_agree(rng, tmp_path):
    channel = edfio.EdfSignal(
        rng.normal(size=300), 100, physical_dimension="uV", label="a"
    )
    edfio.Edf([channel]).write(path := tmp_path / "a.edf")
    X = make_epochs([read_edf(path), mne.io.read_raw(path, verbose=False)], 300).X
    assert_equal(X[1], X[0])


def test_units_matter_only_to_amplitudes(record):
    other = [record(1e-3, units="mV")]
    for measures in ("variance", "line_length", "mean", "band_power"):
        with pytest.raises(ValueError, match="'C3' has the unit mV in X, but uV"):
            WindowedSignalFeatures(measures).fit([record()]).transform(other)
    test = SurrogateTest(
        make_union(OrdinalPatternCounter(3)), "shuffle", n_surrogates=2
    )
    for free in (WindowedSignalFeatures("kurtosis"), CouplingFeatures(), test):
        free.fit([record()]).transform(other)


@pytest.mark.parametrize("channel_names", [None, True])
def test_columns_have_the_real_names(record, channel_names):
    features = WindowedSignalFeatures(
        "spectrum", window=64, channel_names=channel_names
    )
    X = make_epochs(record(), 128).X
    shifted = X.copy()
    shifted -= 1
    for data in (X, shifted, list(X), [record()], [record()[:, :200]]):
        assert (
            features.fit(data).get_feature_names_out()[0] == "spectrum__C3__2Hz__mean"
        )
    course = WindowedEntropyFeatures(window=64).time_course(X[0])
    assert (course.names[0], course.times[0]) == ("entropy__C3__delay1", 0.5)
    test = SurrogateTest(OrdinalPatternCounter(3), n_surrogates=2).fit(X)
    assert "__C3__" in test.get_feature_names_out()[0]
    assert CouplingFeatures(pairs=[("C3", "C4")]).fit_transform(X).shape == (4, 1)
    traces = plot_traces(record()[:, :300], channels="C3")
    assert [label.get_text() for label in traces.get_yticklabels()] == ["C3"]


def test_it_reaches_the_estimator_through_everything(backend, rng):
    # Large enough that joblib maps it into memory, and that Dask scatters it.
    recording = Recording(rng.normal(size=(2, 8 * 9000)), sfreq=128, units="uV")
    X, y = make_epochs(recording, 9000).X, np.arange(8) % 2
    power = WindowedSignalFeatures("band_power")  # fails without the rate
    test = SurrogateTest(power, "shuffle", n_surrogates=2, random_state=0)
    model = make_pipeline(make_union(power, test, n_jobs=2), LogisticRegression())
    search = GridSearchCV(model, {}, cv=2, scoring="neg_log_loss", error_score="raise")
    serial = search.fit(X, y).best_score_
    with parallel_config(backend=backend):
        assert_equal(search.set_params(n_jobs=2).fit(X, y).best_score_, serial)
    inner = search.best_estimator_[0].named_transformers["surrogatetest"].estimator_
    assert (inner.sfreq_, inner.units_) == (128, ("uV", "uV"))


def test_surrogate_scores_around_a_parallel_search(rng):
    info = mne.create_info(["C3", "C4"], 128, "eeg")
    X = mne.EpochsArray(rng.normal(size=(8, 2, 256)), info, verbose=False)
    model = make_pipeline(WindowedSignalFeatures("band_power"), LogisticRegression())
    serial, parallel = (
        surrogate_test_score(
            GridSearchCV(model, {}, cv=2, n_jobs=n_jobs),
            X,
            np.arange(8) % 2,
            cv=2,
            scoring="neg_log_loss",
            n_surrogates=2,
            random_state=0,
        )[1]
        for n_jobs in (1, 2)
    )
    assert_equal(parallel, serial)


def test_the_configuration_reaches_the_workers(backend, rng, tiny_blocks):
    by_name = ColumnTransformer(
        [("one", FunctionTransformer(), ["entropy__ch0__delay1__mean"])]
    )
    model = make_pipeline(WindowedEntropyFeatures(3), by_name)
    test, X = (
        SurrogateTest(model, n_surrogates=3, random_state=0),
        rng.normal(size=(4, 2, 99)),
    )
    with config_context(transform_output="pandas"):
        serial = test.fit_transform(X)
        with parallel_config(backend=backend):
            assert_equal(test.set_params(n_jobs=2).fit_transform(X), serial)


def test_a_recording_is_constructed_and_stored_whole(rng):
    when = datetime(2020, 1, 2, 3, 4, 5, tzinfo=UTC)
    x, parts = rng.normal(size=(2, 300)), [(0, 100, 0), (100, 300, 60)]
    whole = Recording(x, sfreq=100, units="mV", stretches=parts, start_time=when)
    for own in (Recording(whole), pickle.loads(pickle.dumps(whole))):
        assert (own.units, own.start_time) == (("mV", "mV"), when)
        assert make_epochs(own, 100).times.tolist() == [0, 60, 61]
    for data in (x, as_raw(Recording(x, sfreq=100)), pd.DataFrame(x.T)):
        pickled = pickle.dumps(Recording(data, annotations=[(0, 1)]))
        assert not re.search(rb"sklearn_ordinal[.\w]*\._", pickled)
        assert_equal(pickle.loads(pickled), x)
    for bad in ([(0, 301, 0)], [(0, 99, 0), (98, 200, 5)], [(0, 9, 5), (9, 20, 1)], []):
        with pytest.raises(ValueError, match="stretches"):
            Recording(x, stretches=bad)


def test_own_arrays_name_the_columns(rng):
    X = EpochArray(rng.normal(size=(3, 1, 99)), channel_names=["Cz"])
    assert WindowedEntropyFeatures().fit(X).channel_names_ == ["Cz"]


@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_a_list_in_mixed_units_takes_that_of_fit(estimator, record):
    fitted = clone(estimator).fit([record(), record(2)])
    mixed = [record(1e-6, units="V")[:], record()[:]]
    first, second = np.asarray(apply(fitted, mixed))
    assert_equal(second, apply(fitted, [record()[:]])[0])
    if name(estimator) != "SurrogateTest":  # whose seeds come from the samples' bits
        np.testing.assert_allclose(first, second, atol=1e-9)


@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_pipelines_under_pandas_output(estimator, record):
    X = make_epochs(record(), 128).X
    model = make_pipeline(Preprocessor(band=(None, 30)), clone(estimator))
    expected = apply(clone(model).fit(X), X)
    with config_context(transform_output="pandas"):
        assert_equal(np.asarray(apply(model.fit(X), X)), expected)


def test_new_names_do_not_move_the_pairs_of_a_fitted_estimator(rng):
    X = rng.normal(size=(2, 3, 99))
    features = CouplingFeatures("correlation", [("a", "b")], channel_names=[*"abc"])
    expected = features.fit_transform(X)
    features.set_params(channel_names=[*"cab"])
    with pytest.warns(UserWarning, match="channel_names changed after fit"):
        assert_equal(features.transform(X), expected)
        assert features.get_feature_names_out() == ["correlation__a--b__mean"]
    features.set_params(channel_names=[*"xyz"], pairs=[("x", "y")])
    assert_equal(features.transform(X), expected)
