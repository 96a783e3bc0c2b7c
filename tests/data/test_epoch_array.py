import copy
import pickle

import joblib
import mne
import numpy as np
import pytest
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import shuffle

from sklearn_ordinal import OrdinalFeatures, Preprocessor, WindowedSignalFeatures
from sklearn_ordinal.io import EpochArray, Recording
from tests.helpers import run_python

DESCRIPTION = {"sfreq": 128, "channel_names": ("C3", "C4"), "units": ("uV", "uV")}


@pytest.fixture
def X(rng):
    return EpochArray(rng.normal(size=(6, 2, 40)), **DESCRIPTION)


def description(array):
    return {name: getattr(array, name, None) for name in DESCRIPTION}


KEEPING = [
    "X[1:4]",
    "X[::-2]",
    "X[[0, 5]]",
    "X[np.arange(6) > 2, ...]",
    "X[2]",
    "X[2][None]",
    "X[2][:, 5:9]",
    "X[..., 5:30]",
    "X[[1, 2], :, :10]",
    "list(X)[0]",
    "X.copy()",
    "X.view()",
    "np.copy(X)",
    "copy.copy(X)",
    "copy.deepcopy(X)",
    "X.astype('f4')",
    "X.take([1], axis=0)",
    "np.delete(X, 1, 0)",
    "np.concatenate([X, X[:2]])",
    "np.concatenate([X, X], axis=-1)",
    "np.vstack([X, X])",
    "np.stack(list(X))",
    "np.array_split(X, 4)[1]",
    "pickle.loads(pickle.dumps(X))",
    "pickle.loads(pickle.dumps(X[:, :, 3:], 5))",
    "train_test_split(X, random_state=0)[0]",
    "shuffle(X, random_state=0)",
]
DROPPING = [
    "X[0, 0]",
    "X[..., [0, 2]]",
    "X[..., 0]",
    "X[None]",
    "X[:, None]",
    "X[X > 0]",
    "X[np.ones((6, 2), bool)]",
    "X * 1e-6",
    "-X",
    "X > 0",
    "np.log(abs(X))",
    "X.mean(axis=0)",
    "X.cumsum(axis=-1)",
    "X.clip(0, 1)",
    "X.round()",
    "X.argsort()",
    "X.T",
    "X.swapaxes(1, 2)",
    "X.reshape(3, 2, 80)",
    "X.view('i8')",
    "X.repeat(2, axis=-1)",
    "np.flip(X, 1)",
    "np.roll(X, 1, 1)",
    "np.diff(X)",
    "np.zeros_like(X)",
    "np.where(X > 0, X, 0)",
    "np.fft.rfft(X)",
    "np.concatenate([X, np.asarray(X)])",
]


@pytest.mark.parametrize("code", [*KEEPING, *DROPPING])
def test_the_description_stays_only_where_it_is_true(X, code):
    modules = {"np": np, "copy": copy, "pickle": pickle}
    modules |= {"shuffle": shuffle, "train_test_split": train_test_split}
    result, plain = (eval(code, modules | {"X": x}) for x in (X, np.asarray(X)))
    np.testing.assert_array_equal(result, plain, strict=False)
    if code in KEEPING:
        assert description(result) == DESCRIPTION
    else:
        assert type(result) is np.ndarray


@pytest.mark.parametrize(
    ("code", "sfreq", "names"),
    [
        ("X[:, :1]", 128, ("C3",)),
        ("X[:, ::-1]", 128, ("C4", "C3")),
        ("X[:, [1, 0]]", 128, ("C4", "C3")),
        ("X[:, [False, True]]", 128, ("C4",)),
        ("X[0][::-1]", 128, ("C4", "C3")),
        ("X.take([1, 0], axis=1)", 128, ("C4", "C3")),
        ("np.delete(X, 0, 1)", 128, ("C4",)),
        ("np.concatenate([X[:, 1:], X[:, :1]], axis=1)", 128, ("C4", "C3")),
        ("np.concatenate([X, X], axis=1)", 128, None),
        ("np.vstack(list(X))", 128, None),
        ("X[:, 0]", 128, None),
        ("X[:, 0, ::2][:, None, :]", 64, None),
        ("X[..., ::2]", 64, ("C3", "C4")),
        ("X[..., ::-1]", 128, ("C3", "C4")),
    ],
)
def test_the_description_follows_picks_and_steps(X, code, sfreq, names):
    result, plain = (eval(code, {"np": np, "X": x}) for x in (X, np.asarray(X)))
    np.testing.assert_array_equal(result, plain, strict=False)
    assert (result.sfreq, result.channel_names) == (sfreq, names)


def test_a_cache_tells_a_corrected_rate(tmp_path):
    wave = np.sin(2 * np.pi * np.arange(1000) / 10)[None, None]
    peak = WindowedSignalFeatures("peak_frequency")
    for sfreq in (100, 200):
        model = make_pipeline(peak, FunctionTransformer(), memory=str(tmp_path))
        assert model.fit_transform(EpochArray(wave, sfreq=sfreq)) == sfreq / 10


SCALING = [
    "X *= 1e-6",
    "X[:] *= 1e-6",
    "X[:3] /= 1e6",
    "X[:, 0] *= 1e-6",
    "X[[0, 2]] *= 1e-6",
    "X[...] = X * 1e-6",
    "np.multiply(X, 1e-6, out=X)",
    "for epoch in X: epoch *= 1e-6",
    "for k in range(6): X[k] = X[k] * 1e-6",
]
SHIFTING = [
    "X -= X.mean(-1, keepdims=True)",
    "X[:] -= 5",
    "for epoch in X: epoch -= epoch.mean(0)",
    "X[0, 1] = np.nan",
    "X[X > 1] = 0",
    "X[1] = X[2]",
    "X[:] = np.diff(X, prepend=0)",
    "X[[0, 1]].__imul__(1e6)",  # a copy
]


@pytest.mark.parametrize("code", [*SCALING, *SHIFTING])
def test_changes_in_place_keep_what_stays_true(X, code):
    view, copied = X[1:], X.copy()
    names, plain = {"np": np, "X": X}, {"np": np, "X": np.array(X)}
    exec(code, names)
    exec(code, plain)
    np.testing.assert_array_equal(X, plain["X"])
    expected = DESCRIPTION | {"units": None} if code in SCALING else DESCRIPTION
    assert description(names["X"]) == description(view) == expected
    assert description(pickle.loads(pickle.dumps(X))) == expected
    assert description(copied) == DESCRIPTION


def test_other_samples_written_into_it_end_the_description(X):
    np.add(np.ones(X.shape), 1, out=X)
    assert description(X) == dict.fromkeys(DESCRIPTION)


def test_a_scaled_array_is_not_converted_again(X):
    for epoch in X:
        epoch *= 1e-6
    with pytest.raises(ValueError, match="declare a missing unit"):
        Preprocessor(unit="V").fit(X)


def test_centring_in_place_keeps_the_delays_of_its_rate(rng):
    X = EpochArray(rng.normal(size=(4, 2, 400)), sfreq=100)
    X -= X.mean(-1, keepdims=True)
    assert OrdinalFeatures().fit(X).delays_ == (1, 2, 3, 6, 12, 25)


@pytest.mark.parametrize(
    "change", [{"sfreq": 256}, {"channel_names": ["C4", "C3"]}, {"units": "mV"}]
)
def test_joining_unlike_arrays_is_refused(X, change):
    other = EpochArray(np.asarray(X), **DESCRIPTION | change)
    with pytest.raises(ValueError, match="ne joined array"):
        np.concatenate([X, other])
    with pytest.raises(ValueError, match="ne joined array"):
        EpochArray([X[0], other[0]])


def test_joblib_maps_it_into_memory(X, tmp_path):
    joblib.dump(X, tmp_path / "X")
    mapped = joblib.load(tmp_path / "X", "r")
    assert description(mapped) == DESCRIPTION
    assert not mapped.flags.writeable


@pytest.mark.slow
def test_dask_keeps_it_when_imported_later(tmp_path):
    code = """
import numpy as np
from sklearn_ordinal.io import EpochArray
X = EpochArray(np.zeros((9, 2, 99)), sfreq=5)
from distributed.protocol import deserialize, serialize
print(deserialize(*serialize(X)).sfreq)
"""
    assert run_python(code, tmp_path) == "5.0"


@pytest.mark.parametrize("cls", [EpochArray, Recording])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sfreq": 256}, "128 Hz, but sfreq= at 256"),
        ({"channel_names": ["a"]}, "1 names for 2"),
        ({"channel_names": ["C4", "C3"]}, "same order"),
        ({"units": "V"}, "unit uV.*but V"),
        ({"units": ["uV"]}, "one for each of the 2"),
    ],
)
def test_a_description_cannot_be_contradicted(X, cls, arguments, message):
    with pytest.raises(ValueError, match=message):
        cls(X[0], **arguments)


def test_mnes_epochs_bring_their_description(X):
    info = mne.create_info(["C3", "C4"], 128, "eeg")
    info["bads"] = ["C4"]
    wrapped = EpochArray(mne.EpochsArray(np.asarray(X), info, verbose=False))
    assert description(wrapped) == DESCRIPTION | {"units": ("V", "V")}
    assert np.isnan(wrapped).mean(axis=(0, 2)).tolist() == [0, 1]
