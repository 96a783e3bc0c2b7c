import itertools
import pickle
from itertools import pairwise

import mne
import numpy as np
import pytest
from joblib import parallel_config
from scipy import signal

from sklearn_ordinal import OrdinalPatternCounter, Preprocessor, WindowedEntropyFeatures
from sklearn_ordinal._utils import _limits
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording
from sklearn_ordinal.ordinal import permutation_entropy
from sklearn_ordinal.preprocessing._design import filter_taps, resampling
from tests import naive
from tests.helpers import assert_equal, awkward_series, peak_bytes

SETTINGS = [
    {},
    {"band": (4, 20)},
    {"band": (None, 20), "montage": "average"},
    {"band": (8, None), "notch": (30, 50, 60), "flat_seconds": 0.05},
    {"resample": 50},
    {"resample": 70, "max_clipped": 0.2},
    {"resample": 128, "flat_seconds": 0.2},
    {"resample": 64.3, "band": (3, 20), "montage": [("C3", "C4")], "flat_seconds": 0.1},
]


def close(actual, expected):
    """Equal but for the rounding of samples that reach some ten thousands."""
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-9)


def awkward_recording(rng, n_times, **options):
    x = awkward_series(rng, 3, n_times) + rng.normal(size=(3, 1))
    x[0, rng.integers(n_times)] = np.nan
    x[2, rng.integers(n_times) :][:400] = 7.1
    return Recording(x, sfreq=100, channel_names=["Cz", "C3", "C4"], **options)


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_stream_slices_and_transform_equal_apply(settings, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    n_times = [2, 37, 250, 700, 1500, 1501][seed]
    recording, clean = awkward_recording(rng, n_times), Preprocessor(**settings)
    whole = np.asarray(lazy := clean.apply(recording))
    if np.isnan(whole).all():
        assert n_times < 500
        return
    close(clean.fit_transform([recording])[0], whole)
    for n_cuts in (0, 5, 200):
        cuts = [0, *np.sort(rng.integers(0, n_times + 1, n_cuts)), n_times]
        chunks = [recording[:, a:b] for a, b in pairwise(cuts)]
        close(np.hstack(list(clean.stream(chunks))), whole)
    monkeypatch.setattr(_limits, "BLOCK_SIZE", 100)
    cuts = [0, *np.sort(rng.integers(0, lazy.shape[1] + 1, 20)), lazy.shape[1]]
    close(np.hstack([lazy[:, a:b] for a, b in pairwise(cuts)]), whole)
    close(pickle.loads(pickle.dumps(lazy)), whole)


def test_the_stream_keeps_its_stated_delay(rng):
    clean, sent = Preprocessor(resample=128, band=(0.5, 45), flat_seconds=1), []
    chunks = (sent.append(x) or x for x in rng.normal(size=(80, 1, 64)))
    n_out = 0
    for piece in itertools.islice(clean.stream(chunks, sfreq=256), 50):
        n_out += piece.shape[1]
        assert len(sent) / 4 - n_out / piece.sfreq <= 3.3 + 1 + 12 / 128


@pytest.mark.parametrize("rate", [25, 40, 250])
def test_stages_equal_naive(rate, rng):
    x = awkward_series(rng, 600)
    x[300] = np.nan
    for settings, design in [
        ({"resample": rate}, resampling(100, rate)),
        ({"band": (9, 20)}, (filter_taps(9, 20, (), 100), 1, 1)),
    ]:
        found, expected = (
            Preprocessor(**settings).apply(x, sfreq=100)[0],
            naive.fir(x, *design),
        )
        inner = slice(len(found) // 7, -len(found) // 7)
        close(found[inner], expected[inner])
    for length in (2, 3, 5, 9):
        flat = Preprocessor(flat_seconds=length / 100).apply(x, sfreq=100)
        assert_equal(flat[0], naive.without_flat_runs(x, length))


@pytest.mark.filterwarnings("ignore:band reaches")
@pytest.mark.parametrize("seed", range(30))
def test_the_fused_filter_equals_its_parts_in_turn(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    sfreq = rng.choice([100, 173.61, 200, 250, 256, 512])
    rate = rng.choice([50, 64, 100, 128, 256])
    low, high = [(1, 25), (2, None), (None, 30), (4, 45), (None, None)][seed % 5]
    notches = (50,) if seed % 5 == 4 or rng.random() < 0.3 else ()
    clean = Preprocessor(resample=rate, band=(low, high), notch=notches or None)
    taps = filter_taps(low, high, notches, sfreq)

    lengths = rng.integers([12 * taps.size, 2 * taps.size], 16 * taps.size) + 200
    first, second = (1e3 + rng.normal(size=(2, n)).cumsum(axis=1) for n in lengths)
    first[0, rng.integers(lengths[0], size=2)] = np.nan
    first[1, rng.integers(lengths[0]) :][: 3 * taps.size] = 7.1

    def expected(stretch):
        rows = [naive.band_passed(x, taps, passes_offset=not low) for x in stretch]
        if rate != sfreq:
            rows = [naive.resampled(x, *resampling(sfreq, rate)) for x in rows]
        return np.array(rows)

    seam = lengths[0] / sfreq
    marks = [(seam, seam, "EDGE boundary")]
    recording = Recording(np.hstack([first, second]), sfreq=sfreq, annotations=marks)
    whole = np.hstack([expected(first), expected(second)])
    close(clean.apply(recording), whole)
    chunks = np.split(first, np.sort(rng.integers(lengths[0], size=12)), axis=1)
    close(np.hstack(list(clean.stream(chunks, sfreq=sfreq))), expected(first))
    monkeypatch.setattr(_limits, "BLOCK_SIZE", rng.integers(100, 20_000))
    close(clean.apply(recording), whole)


@pytest.mark.parametrize("sfreq", [100, 173.61, 250, 256, 512])
@pytest.mark.parametrize("band", [(2, 30), (None, 30)])
def test_a_constant_stays_exactly_constant(sfreq, band):
    clean = Preprocessor(resample=128, band=band, sfreq=sfreq)
    out = np.asarray(clean.apply(np.full((1, 30_000), 312.7)))
    assert (out == (0 if band[0] else 312.7)).all()


def test_clipping_equals_naive(rng):
    x = np.round(rng.normal(size=3050) * np.repeat(rng.uniform(0.2, 2, 61), 50))
    x[rng.integers(x.size, size=30)] = np.nan
    found = Preprocessor(max_clipped=0.1).apply(x, sfreq=100)[0]
    assert_equal(found, naive.without_clipped_blocks(x, 100, 10))
    assert 0.1 < np.isnan(found).mean() < 0.9


@pytest.mark.parametrize("sfreq", [173.61, 250, 256, 512])
def test_known_sines(sfreq):
    def sines(frequencies, rate, n_times):
        return np.sin(2 * np.pi * np.outer(frequencies, np.arange(n_times) / rate) + 1)

    passed, stopped = [1, 10, 40], [0.0001, 49.9, 60.1, 80]
    clean = Preprocessor(resample=128, band=(0.5, 45), notch=(50, 60))
    out = np.asarray(
        clean.apply(sines(passed + stopped, sfreq, round(60 * sfreq)), sfreq=sfreq)
    )
    expected = np.vstack(
        [sines(passed, 128, out.shape[1]), np.zeros((4, out.shape[1]))]
    )
    assert out.shape[1] in (7680, 7681)
    assert abs(out - expected)[:, 512:-512].max() < 0.01


def test_like_mne(rng):
    x = signal.lfilter([1], [1, -0.9], rng.normal(size=(2, 15360)))
    ours = Preprocessor(band=(0.5, 40)).apply(x, sfreq=256)
    theirs = mne.filter.filter_data(x, 256, 0.5, 40, verbose=False)
    assert abs(ours[:] - theirs)[:, 900:-900].max() < 0.01 * theirs.std()
    ours = Preprocessor(resample=128).apply(theirs, sfreq=256)
    theirs = mne.filter.resample(theirs, down=2, verbose=False)
    assert abs(ours[:] - theirs)[:, 450:-450].max() < 0.01 * theirs.std()


@pytest.mark.parametrize(
    "settings", [{"band": (0.5, 45)}, {"resample": 128}, {"notch": 50}], ids=str
)
def test_an_offset_does_not_ring(settings, rng):
    x, clean = rng.normal(size=(2, 3000)), Preprocessor(sfreq=250, **settings)
    offset = 0 if "band" in settings else 1e5
    assert abs(clean.apply(x + 1e5)[:] - offset - clean.apply(x)[:]).max() < 1e-7


def test_a_drift_does_not_ring():
    drift = np.linspace(-1000, 5000, 3000)
    assert abs(Preprocessor(band=(0.5, None)).apply(drift, sfreq=250)[:]).max() < 1e-7


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_no_filter_crosses_a_gap(settings, rng):
    marks = [(5.01, 9, "BAD_ACQ_SKIP"), (12.03, 12.03, "EDGE boundary")]
    recording = awkward_recording(rng, 2000, annotations=marks)
    clean = Preprocessor(**settings)
    lazy = Recording(clean.apply(recording))
    assert [stretch.onset for stretch in lazy.stretches] == [0, 9, 12.03]
    assert lazy.annotations == recording.annotations
    for (start, stop, _), (a, b, _) in zip(
        lazy.stretches, recording.stretches, strict=True
    ):
        assert_equal(lazy[:, start:stop], clean.apply(recording[:, a:b]))
    counter = OrdinalPatternCounter(3, scaling="count", nan_policy="omit")
    assert_equal(
        counter.fit_transform(clean.fit_transform([recording])),
        counter.transform([lazy]),
    )


@pytest.mark.parametrize("band", [(1, 30), (None, 30)])
def test_a_flat_stretch_never_becomes_noise(band, rng):
    x = rng.normal(size=(2, 10_000))
    x[0, 2500:7500] = 312.7
    clean = Preprocessor(resample=128, band=band, notch=50, sfreq=250)
    assert np.ptp(clean.apply(x)[0, 13 * 128 : 27 * 128]) == 0
    missing = np.isnan(clean.set_params(flat_seconds=1).apply(x)[:])
    assert missing[0, 1280:3840].all()
    assert not missing[0, : 8 * 128].any()
    assert not missing[0, 32 * 128 :].any()
    assert not missing[1].any()


def test_mains_drift_and_the_reference_leave_the_entropy(rng):
    X, t = rng.normal(size=(5, 4, 2560)).cumsum(axis=-1), np.arange(2560) / 256
    hum = rng.uniform(1, 3, (4, 1)) * np.sin(2 * np.pi * 50 * t)
    spoilt = X + hum + 100 * t * rng.random((4, 1)) + 5 * rng.normal(size=2560)
    assert abs(permutation_entropy(X + hum) - permutation_entropy(X)).mean() > 0.2
    clean = Preprocessor(montage="average", band=(0.5, 45), notch=50, sfreq=256).fit(X)
    before, after = (permutation_entropy(clean.transform(data)) for data in (X, spoilt))
    assert abs(after - before).mean() < 0.03


def test_what_is_too_short_for_the_filter(rng):
    clean, x = Preprocessor(band=(0.5, 45), sfreq=256), rng.normal(size=(2, 2560))
    for X in (x[None, :, :256], [Recording(x[:, :256])]):
        with pytest.raises(ValueError, match="too short for the filter.*apply"):
            clean.fit_transform(X)
    parted = Recording(x, stretches=[(0, 256, 0), (256, 2560, 9)])
    with pytest.warns(DataWarning, match="1 stretch.*become NaN"):
        out = np.asarray(clean.apply(parted))
    assert np.isnan(out[:, :256]).all()
    assert_equal(out[:, 256:], clean.apply(x[:, 256:]))
    with pytest.warns(DataWarning, match="1 stretch.*become NaN"):
        assert np.isnan(next(clean.stream([x[:, :256]]))).all()


def test_workers_give_the_same(backend, rng, tiny_blocks):
    lazy = Preprocessor(**SETTINGS[-1]).apply(awkward_recording(rng, 3000))
    features = WindowedEntropyFeatures(3, window=100, nan_policy="omit")
    serial = features.time_course(lazy).values
    with parallel_config(backend=backend):
        parallel = features.set_params(n_jobs=2).time_course(lazy).values
    np.testing.assert_array_equal(parallel, serial)


def test_apply_is_lazy():
    night = np.broadcast_to(np.arange(23, dtype=np.int16)[:, None], (23, 10**8))
    clean = Preprocessor(resample=128, band=(0.5, 45), sfreq=256)
    assert peak_bytes(lambda: clean.apply(night)[:, 10**7 : 10**7 + 512]) < 5e6


def test_clipped_seconds_become_nan(rng):
    x = np.round(20 * rng.normal(size=(2, 1050)))
    x[0, 300:500] = np.clip(10 * x[0, 300:500], -127, 127)
    expected = x.copy()
    expected[0, 300:500] = np.nan
    assert_equal(Preprocessor(max_clipped=0.05).apply(x, sfreq=100), expected)


def gain_at(frequency, preprocessor, sfreq=1000):
    wave = np.sin(2 * np.pi * frequency * np.arange(20 * sfreq) / sfreq)
    (out,) = np.asarray(preprocessor.apply(wave, sfreq=sfreq))
    return np.sqrt(2) * out[len(out) // 4 : -len(out) // 4].std()


@pytest.mark.parametrize("band", [(70, 150), (55, None), (50.5, 150), (49.5, 150)])
def test_a_notch_below_the_band(band):
    clean = Preprocessor(band=band, notch=(50, 100))
    assert gain_at(50, clean) < 0.01
    assert gain_at(100, clean) < 0.01
    assert abs(gain_at(80, clean) - 1) < 0.01


def test_notches_that_overlap_are_both_removed():
    clean = Preprocessor(notch=(50, 51.5))
    assert gain_at(50, clean) < 0.01
    assert gain_at(51.5, clean) < 0.01
    assert abs(gain_at(55, clean) - 1) < 0.01


@pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
def test_resampling_that_cuts_into_the_band_is_named():
    for band, rate in [((0.5, 60), 128), ((0.5, 70), 100), ((70, None), 100)]:
        with pytest.warns(DataWarning, match=f"band reaches .* to {rate} Hz passes"):
            assert gain_at(band[1] or 70, Preprocessor(band=band, resample=rate)) < 0.9
    assert gain_at(54, Preprocessor(band=(0.5, 54), resample=128)) > 0.99


def test_a_late_nan_survives_integers_of_32_bits(monkeypatch):
    arange = np.arange

    def as_on_windows(*arguments, **options):
        values = arange(*arguments, **options)
        is_default = values.dtype == np.int64 and not options
        return values.astype(np.int32) if is_default else values

    monkeypatch.setattr(np, "arange", as_on_windows)
    x = np.sin(arange(320_000.0))
    x[300_000] = np.nan
    (out,) = np.asarray(Preprocessor(resample=100).apply(x, sfreq=173.61))
    assert abs(np.flatnonzero(np.isnan(out)).mean() - 300_000 / 1.7361) < 1
