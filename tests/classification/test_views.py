import numpy as np
import pytest

from sklearn_ordinal import MultiViewClassifier, OrdinalFeatures, describe_features
from sklearn_ordinal._engine._wrapping import Form
from sklearn_ordinal.classification._viewer import Viewer
from sklearn_ordinal.classification._views import ORDINAL, VIEWS, make_view_plan
from tests import naive
from tests.helpers import assert_equal


def views_of(X, sfreq, planned_on=None):
    model = MultiViewClassifier(sfreq=sfreq)
    plan = make_view_plan(model._read_for_fit(X if planned_on is None else planned_on))
    epochs = model._read_for_fit(X)
    names = [name for name in VIEWS if not plan.obstacle(name)]
    return Viewer(plan, dict.fromkeys(names), Form.of(epochs)).rows(epochs, None), plan


@pytest.mark.parametrize("seed", range(6))
def test_views_equal_naive(seed):
    rng = np.random.default_rng(seed)
    sfreq, n_times = rng.choice([100, 128, 250]), rng.integers(150, 1400)
    X = 50 + 7 * rng.normal(size=(2, 3, n_times)).cumsum(axis=-1)
    views, plan = views_of(X, sfreq)
    for k, epoch in enumerate(X):
        power, covariances = naive.spectral_views(epoch, sfreq)
        assert_equal(views["spectrum"][k], power.ravel())
        np.testing.assert_allclose(
            views["covariance"][k], covariances.ravel(), atol=1e-7
        )
        steps = [
            np.mean([naive.step_shape(x, delay) for x in epoch], axis=0)
            for delay in plan.blocks.delays
        ]
        extremes = np.quantile(power, [0, 0.5, 1], axis=0).T
        assert_equal(views["shape"][k], np.r_[np.ravel(steps), extremes.ravel()])
        waveforms = [naive.part_means(x - x.mean(), 32) for x in epoch]
        assert_equal(views["waveform"][k], np.ravel(waveforms))


@pytest.mark.parametrize("seed", range(8))
def test_the_further_ordinal_views_equal_naive(seed):
    rng = np.random.default_rng(seed)
    n_times = [14, 64, 256, 640][seed % 4]
    X = rng.normal(size=(2, 3, n_times)).cumsum(axis=-1)
    if seed % 2:
        X = X.round()  # with ties, whose sums are exact
    if seed > 4:
        X[0, 1, n_times // 2] = np.nan
    views, plan = views_of(X, 128)
    order = plan.blocks.order
    for k, epoch in enumerate(X):
        envelopes = []
        for step in plan.blocks.delays:
            series = [naive.envelope(x, step) for x in epoch]
            envelopes += [
                naive.root_frequencies(series, order, delay)
                for delay in (2, 8, 32)
                if (order - 1) * delay < 0.75 * len(series[0])
            ]
        assert_equal(views["envelope"][k], np.ravel(envelopes))
        channels = [
            naive.root_frequencies([x], 3, delay)
            for x in epoch
            for delay in plan.blocks.pattern_delays
        ]
        assert_equal(views["channels"][k], np.ravel(channels))
        means = [naive.part_means(x, min(32, n_times // 4)) for x in epoch]
        assert_equal(
            views["timing"][k], np.ravel(list(map(naive.relative_ranks, means)))
        )


def test_no_gain_or_offset_parts_equal_sums(rng):
    X = (2 * rng.normal(size=(20, 4, 512))).round()
    moved = (X + rng.uniform(-1e4, 1e4, (4, 1))) * rng.lognormal(0, 5, (4, 1))
    expected, found = views_of(X, 128)[0], views_of(moved, 128)[0]
    for name in ORDINAL:
        assert_equal(found[name], expected[name])


def test_each_column_is_described(rng):
    X = rng.normal(size=(40, 3, 256))
    X[20:, 1] = np.repeat(X[20:, 1, ::2], 2, axis=-1)
    y = np.arange(40) // 20
    model = MultiViewClassifier(list(VIEWS), sfreq=128, channel_names=["a", "b", "c"])
    table = describe_features(model.fit(X, y)).to_frame()
    assert table["name"].is_unique
    for name, rows in views_of(X, 128)[0].items():
        assert (table["view"] == name).sum() == rows.shape[1]
    before, after = views_of(X, 128)[0], views_of(X * [[1], [-2], [1]], 128)[0]
    for name in ("spectrum", "waveform", "channels", "timing"):
        differs = ~np.isclose(before[name], after[name]).all(axis=0)
        assert set(table[table["view"] == name][differs]["channel"]) == {"b"}


def test_the_ordinal_views_are_the_blocks_of_ordinal_features(rng):
    X = rng.normal(size=(20, 3, 300))
    features = OrdinalFeatures(sfreq=128)
    Z = features.fit_transform(X)
    views, _ = views_of(X, 128)
    for name in ("patterns", "coupling"):
        ours, theirs = views[name], Z[:, features.blocks_ == name]
        assert_equal((ours - ours.mean(0)) / ours.std(0), theirs / theirs.std(0))


def test_steps_and_waveforms_skip_nan(rng):
    X = rng.normal(size=(1, 1, 640))
    X[rng.random(X.shape) < 0.1] = np.nan
    views, plan = views_of(X, 128)
    x = X[0, 0]
    steps = np.ravel([naive.step_shape(x, delay) for delay in plan.blocks.delays])
    assert_equal(views["shape"][0, : steps.size], steps)
    assert_equal(views["waveform"][0], naive.part_means(x - np.nanmean(x), 32))


@pytest.mark.parametrize("n_times", [300, 512, 2000])
def test_a_band_keeps_its_frequencies_and_its_density_at_any_length(n_times, rng):
    def signals(length):
        alpha = np.sin(2 * np.pi * 10 * np.arange(length) / 128)
        return rng.normal(size=(50, 1, length)) + alpha

    usual = signals(512)
    expected = views_of(usual, 128)[0]["spectrum"].mean(axis=0)
    found = views_of(signals(n_times), 128, usual)[0]["spectrum"].mean(axis=0)
    assert found.argmax() == expected.argmax()
    np.testing.assert_allclose(found[-5:-1], 0, atol=0.2)  # the noise's density is 1


def test_a_hole_of_nan_leaves_the_density(rng):
    X = rng.normal(size=(50, 1, 1024))
    X[..., 300:600] = np.nan
    spectrum = views_of(X, 128)[0]["spectrum"].mean(axis=0)
    np.testing.assert_allclose(spectrum[-5:-1], 0, atol=0.1)


def test_a_dead_channel_is_skipped_by_the_statistics_over_channels(rng):
    X = rng.normal(size=(4, 3, 256))
    X[:, 2] = 5
    with_dead, without = views_of(X, 128)[0], views_of(X[:, :2], 128)[0]
    assert_equal(with_dead["shape"], without["shape"])
    assert np.isnan(with_dead["spectrum"].reshape(4, 3, -1)[:, 2]).all()


@pytest.mark.parametrize(
    ("sfreq", "n_times", "lowest"),
    [(100, 3000, 15), (None, 2560, 5), (100, 200, 2), (30, 900, 2), (100, 6100, 2)],
)
def test_the_lowest_bin(sfreq, n_times, lowest, rng):
    _, plan = views_of(rng.normal(size=(1, 1, n_times)), sfreq)
    assert plan.bands.thirds[0] == lowest
    assert plan.bands.octaves[0] == 2 * lowest
