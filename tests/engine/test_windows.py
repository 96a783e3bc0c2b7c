import numpy as np
import pytest

from sklearn_ordinal import WindowedEntropyFeatures
from sklearn_ordinal._engine._loops import SUMMARIES
from tests import naive
from tests.helpers import assert_equal, awkward_series


@pytest.mark.parametrize("step", [1, 7, 30, 45])
def test_a_window_equals_the_same_samples_as_an_epoch(step, rng, tiny_blocks):
    X = awkward_series(rng, 2, 3, 400, nan=True)
    whole = WindowedEntropyFeatures(3, nan_policy="omit").fit(X)
    windowed = WindowedEntropyFeatures(
        3, window=30, step=step, summary=None, nan_policy="omit"
    )
    expected = [whole.transform(naive.windows(x, 30, step)).T.ravel() for x in X]
    assert_equal(windowed.fit_transform(X), expected)


@pytest.mark.parametrize("window", [None, 20])
@pytest.mark.parametrize("names", [SUMMARIES, ("max", "mean"), ("std",)])
def test_summaries_equal_naive(window, names, rng, tiny_blocks):
    X = [awkward_series(rng, 2, n, nan=True) for n in (20, 45, 45, 900)]
    X[2][0] = np.nan
    features = WindowedEntropyFeatures(3, window=window, step=9, nan_policy="omit")
    rows = features.set_params(summary=names).fit_transform(X)
    for x, row in zip(X, rows, strict=True):
        values = features.set_params(summary=None).fit_transform([x]).reshape(4, -1)
        assert_equal(row, [naive.summary(v, name) for v in values for name in names])


def test_column_names(rng):
    X = rng.normal(size=(1, 2, 100))
    features = WindowedEntropyFeatures(
        3, [1, 4], measures=["contingency", "entropy"], channel_names=["Fp1", "Fp2"]
    )
    names = features.set_params(summary=["mean", "std"]).fit(X).get_feature_names_out()
    assert names[[0, 3, 4, 6, 11]].tolist() == [
        "contingency__delay1__mean",
        "contingency__delay4__std",
        "entropy__Fp1__delay1__mean",
        "entropy__Fp1__delay4__mean",
        "entropy__Fp2__delay4__std",
    ]
    names = features.set_params(summary=None, window=30).fit(X).get_feature_names_out()
    assert (len(names), names[-1]) == (18, "entropy__Fp2__delay4__window2")


def test_columns_that_follow_the_length_refuse_another(rng):
    X = rng.normal(size=(2, 1, 100))
    features = WindowedEntropyFeatures(window=30, summary=None).fit(X)
    with pytest.raises(ValueError, match="got 100 and 60 samples.*window="):
        features.transform(X[..., :60])
    with pytest.raises(ValueError, match="window="):
        features.fit([X[0], X[1, :, :60]])


@pytest.mark.parametrize(
    ("window", "message"), [(3, "at least 4 samples, but window=3"), (101, "has 100")]
)
def test_windows_that_do_not_fit(window, message, rng):
    with pytest.raises(ValueError, match=message):
        WindowedEntropyFeatures(window=window).fit(rng.normal(size=(2, 100)))


@pytest.mark.parametrize("sample", [25, 450, 999])
def test_samples_outside_every_window_are_checked_too(sample, rng, tiny_blocks):
    X = rng.normal(size=(2, 1, 1000))
    features = WindowedEntropyFeatures(window=20, step=70).fit(X)
    X[1, 0, sample] = np.inf
    with pytest.raises(ValueError, match=f"epoch 1, channel 0, sample {sample}\\b"):
        features.transform(X)


def test_progress(rng, capsys):
    X = rng.normal(size=(3, 100))
    WindowedEntropyFeatures(window=25).fit_transform(X)
    assert not capsys.readouterr().err
    WindowedEntropyFeatures(window=25, verbose=True).fit_transform(X)
    assert "12/12" in capsys.readouterr().err
