"""The data contract, for every estimator that reads series."""

import mne
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.utils import get_tags

from sklearn_ordinal import coupling, ordinal, recurrence, signal
from sklearn_ordinal.io import Recording
from tests.estimators import MAKING_FEATURES, READING_SERIES, apply, fit_apply, name
from tests.helpers import assert_equal


@pytest.fixture(params=READING_SERIES, ids=name)
def estimator(request):
    return clone(request.param)


@pytest.fixture
def X(rng):
    return rng.normal(size=(6, 3, 80)).cumsum(axis=-1)


def as_mne(X, names=("C3", "Cz", "C4"), sfreq=160):
    return mne.EpochsArray(X, mne.create_info(list(names), sfreq, "eeg"), verbose=False)


def object_array(epochs):
    array = np.empty(len(epochs), dtype=object)
    array[:] = list(epochs)
    return array


FORMS = {
    "list": list,
    "tuple": tuple,
    "nested lists": np.ndarray.tolist,
    "object array": object_array,
    "objects": lambda X: X.astype(object),
    "mne": as_mne,
    "mne list": lambda X: [as_mne(X[:2]), as_mne(X[2:])],
    "read-only": lambda X: np.broadcast_to(X, X.shape),
    "fortran": np.asfortranarray,
    "strided": lambda X: np.repeat(X, 2, axis=-1)[..., ::2],
    "reversed": lambda X: X[::-1, :, ::-1].copy()[::-1, :, ::-1],
    "big-endian": lambda X: X.astype(">f8"),
    "masked": np.ma.asarray,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same(estimator, X, form):
    before = X.copy()
    assert_equal(fit_apply(estimator, FORMS[form](X)), fit_apply(estimator, before))
    np.testing.assert_array_equal(X, before)
    assert X.flags.writeable


def test_memory_map(estimator, X, tmp_path):
    np.save(tmp_path / "X.npy", X)
    mapped = np.load(tmp_path / "X.npy", mmap_mode="r")
    assert_equal(fit_apply(estimator, mapped), fit_apply(estimator, X))


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, np.ndarray.tolist, list])
def test_two_dimensions_are_one_channel(estimator, X, form):
    expected = fit_apply(estimator, X[:, :1])
    assert_equal(fit_apply(estimator, form(X[:, 0])).ravel(), expected.ravel())


@pytest.mark.parametrize("dtype", ["i2", ">i2", "u1", "?", "f4", "i8"])
def test_dtypes_give_what_float64_gives(estimator, dtype, rng):
    X = rng.integers(-(2**15), 2**15, (4, 2, 80))
    X[0, 0, :2] = -(2**15), 2**15 - 1
    X = (X > 0 if dtype == "?" else X).astype(dtype)
    assert_equal(fit_apply(estimator, X), fit_apply(estimator, X.astype(float)))


@pytest.mark.parametrize("change", [lambda X: X + 1e8, lambda X: X * 1e-6])
def test_offset_and_unit_do_not_matter_to_ranks(estimator, X, change):
    if "ties" in estimator.get_params():
        assert_equal(fit_apply(estimator, change(X)), fit_apply(estimator, X))
    else:
        assert np.isfinite(fit_apply(estimator, change(X))).all()


@pytest.mark.filterwarnings("ignore:Only 1 distinct")
@pytest.mark.parametrize("series", [np.zeros(80), np.full(80, -0.1), np.arange(80)])
def test_constants_and_ramps_give_finite_values(estimator, series):
    X = np.tile(series, (4, 2, 1))
    if np.ptp(series) == 0 and name(estimator).startswith(("SelfL", "OrdinalF")):
        with pytest.raises(ValueError, match="flat or missing in every channel"):
            fit_apply(estimator, X)
    else:
        assert np.isfinite(fit_apply(estimator, X)).all()


def test_a_row_does_not_depend_on_its_batch(estimator, X, tiny_blocks):
    ragged = [X[0], X[1], X[2, :, :55], np.tile(X[3], 9), X[4]]
    rows = apply(estimator.fit(ragged), ragged)
    parallel = apply(clone(estimator).set_params(n_jobs=2).fit(ragged), ragged)
    for row, other, epoch in zip(rows, parallel, ragged, strict=True):
        assert_equal(row, apply(estimator, epoch[None])[0])
        assert_equal(row, other)


def with_sample(X, value):
    X = X.copy()
    X[4, 1, 17] = value
    return X


def with_mask(X):
    return np.ma.masked_invalid(with_sample(X, np.nan))


PLACE = "epoch 4, channel 1, sample 17"
BAD = {
    "nan": (lambda X: with_sample(X, np.nan), f"NaN at {PLACE}"),
    "inf": (lambda X: with_sample(X, np.inf), f"inf at {PLACE}"),
    "-inf in a list": (lambda X: list(with_sample(X, -np.inf)), f"inf at {PLACE}"),
    "masked": (with_mask, f"masked value at {PLACE}"),
    "masked epochs": (lambda X: list(with_mask(X)), PLACE),
    "masked channels": (lambda X: [list(x) for x in with_mask(X)], PLACE),
    "huge int": (lambda X: with_sample(X.astype(int), 2**53 + 1), f"{PLACE}.*float64"),
    "huge -int": (lambda X: with_sample(X.astype(int), -(2**63)), f"{PLACE}.*float64"),
    "huge in lists": (
        lambda X: with_sample(X.astype(object), 2**53 + 1).tolist(),
        "float64 cannot hold",
    ),
    "complex": (lambda X: X + 1j, "Complex"),
    "strings": (lambda X: X.astype(str), "real numbers"),
    "string objects": (lambda X: X.astype(str).astype(object), "real numbers"),
    "dates": (lambda X: X.astype(int).astype("M8[s]"), "real numbers"),
    "no epochs": (lambda X: X[:0], "no epochs"),
    "empty list": (lambda X: [], "no epochs"),
    "no channels": (lambda X: X[:, :0], "no channels"),
    "no samples": (lambda X: X[..., :0], "no samples"),
    "4-D": (lambda X: X[None], "4 dimensions"),
    "1-D": (lambda X: X[0, 0], r"X\.reshape\(1, -1\)"),
    "uneven channels": (lambda X: [X[0], X[1, :2]], "Epoch 1 has 2 channels"),
    "frames": (lambda X: [pd.DataFrame(x.T) for x in X], "data frame"),
    "recording": (lambda X: Recording(X[0]), "continuous.*make_epochs"),
    "raw": (
        lambda X: mne.io.RawArray(X[0], as_mne(X).info, verbose=False),
        "continuous",
    ),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_input_is_named_and_changes_nothing(estimator, X, case, tiny_blocks):
    spoil, message = BAD[case]
    expected = apply(estimator.fit(X), X)
    if get_tags(estimator).input_tags.allow_nan and case.startswith(("nan", "masked")):
        assert_equal(
            apply(estimator, spoil(X)), apply(estimator, with_sample(X, np.nan))
        )
        return
    for method in ("fit", "transform", "fit_transform", "predict"):
        if hasattr(estimator, method):
            with pytest.raises(ValueError, match=message):
                getattr(estimator, method)(spoil(X))
    assert_equal(apply(estimator, X), expected)


def test_huge_integers_among_float_columns_are_refused(estimator, X):
    frame = pd.DataFrame(X[:, 0])
    frame[3] = 2**53 + 1
    with pytest.raises(ValueError, match="float64 cannot hold"):
        estimator.fit(frame)


def test_inf_is_refused_even_where_nan_is_omitted(estimator, X):
    if "nan_policy" in estimator.get_params():
        estimator.set_params(nan_policy="omit")
    with pytest.raises(ValueError, match=f"inf at {PLACE}"):
        apply(estimator.fit(X), with_sample(X, np.inf))


def test_width_is_checked_only_between_tables(estimator, X):
    estimator.fit(X[:, 0])
    assert (estimator.n_features_in_, estimator.n_channels_in_) == (80, 1)
    with pytest.raises(ValueError, match=r"X\[:, None, :\]"):
        apply(estimator, X[:, 0, :60])
    assert len(apply(estimator, X[:, :1, :60])) == 6
    assert len(apply(estimator, list(X[:, 0, :60]))) == 6
    assert len(apply(estimator.fit(X[:, :1]), X[:, 0, :60])) == 6


def test_other_channels_or_another_rate_are_refused(estimator, X):
    estimator.fit(as_mne(X))
    assert (estimator.channel_names_, estimator.sfreq_) == (["C3", "Cz", "C4"], 160)
    with pytest.raises(ValueError, match="2 channel.*has 3"):
        apply(estimator, X[:, :2])
    with pytest.raises(ValueError, match="Channel 0 is 'C4' in X, but 'C3'"):
        apply(estimator, as_mne(X, ["C4", "Cz", "C3"]))
    with pytest.raises(ValueError, match="256 Hz.*160 Hz"):
        apply(estimator, as_mne(X, sfreq=256))
    with pytest.raises(ValueError, match=r"X\[1\] is sampled at 256 Hz"):
        estimator.fit([as_mne(X), as_mne(X, sfreq=256)])


def test_refitting_forgets_the_last_input(estimator, X):
    estimator.fit(pd.DataFrame(X[:, 0]).add_prefix("t")).fit(as_mne(X)).fit(X)
    assert estimator.sfreq_ is None
    assert not hasattr(estimator, "feature_names_in_")


@pytest.mark.parametrize(
    "estimator",
    [e for e in READING_SERIES if "channel_names" in e.get_params()],
    ids=name,
)
def test_channel_names(estimator, X):
    estimator = clone(estimator).set_params(channel_names=["C4", "Cz", "C3"]).fit(X)
    with pytest.raises(ValueError, match="'C4' where the input has 'C3'"):
        apply(estimator, as_mne(X))
    for names in (["a", "b"], ["a", "b", "a"], "abc"):
        with pytest.raises(ValueError, match="channel_names"):
            estimator.set_params(channel_names=names).fit(X)


@pytest.mark.parametrize("estimator", MAKING_FEATURES, ids=name)
def test_cross_validation_over_mne_epochs(estimator, X):
    model, y = make_pipeline(estimator, RidgeClassifier()), np.arange(6) % 2
    options = {"cv": 3, "method": "decision_function"}
    assert_equal(
        cross_val_predict(model, as_mne(X), y, **options),
        cross_val_predict(model, X, y, **options),
    )


@pytest.mark.parametrize(
    "function", [ordinal.encode, signal.variance, coupling.correlation]
)
def test_functions_do_not_guess_which_way_a_frame_runs(function, X):
    with pytest.raises(ValueError, match=r"data frame.*to_numpy\(\).T"):
        function(pd.DataFrame(X[0].T))


def test_a_signal_that_looks_transposed_is_refused(rng):
    with pytest.raises(ValueError, match="5000 channels of 3 samples.*transpose"):
        recurrence.spanning_tree(rng.normal(size=(5000, 3)))
