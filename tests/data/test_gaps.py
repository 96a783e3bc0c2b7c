"""Nothing spans a gap, whichever way the recording arrives."""

import mne
import numpy as np
import pytest

from sklearn_ordinal import (
    CouplingFeatures,
    OrdinalPatternCounter,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
    ordinal,
)
from sklearn_ordinal.io import Recording, make_epochs
from tests import naive
from tests.helpers import as_raw, assert_equal

PARTS = [(0, 100, 0), (100, 103, 5), (120, 300, 9)]


@pytest.fixture
def gappy(rng):
    return Recording(rng.normal(size=(2, 300)), sfreq=100, stretches=PARTS)


def pieces(recording):
    return [np.asarray(recording)[:, start:stop] for start, stop, _ in PARTS]


@pytest.mark.parametrize("delay", [1, 7])
def test_no_pattern_spans_a_gap(gappy, delay):
    expected = np.zeros((2, 6))
    for piece in pieces(gappy):
        for row, x in zip(expected, piece, strict=True):
            for code, count in naive.counts(x, 3, delay, "falling").items():
                row[code] += count
    counter = OrdinalPatternCounter(3, delay, scaling="count")
    assert_equal(counter.fit_transform([gappy]), expected.reshape(1, -1))
    assert_equal(ordinal.pattern_counts(gappy, 3, delay), expected)
    codes = ordinal.encode(gappy, 3, delay)[0]
    assert_equal(np.bincount(codes[codes >= 0]), expected[0])
    entropies = [naive.shannon(naive.shares(dict(enumerate(row)))) for row in expected]
    features = WindowedEntropyFeatures(3, delay, measures="entropy")
    assert_equal(features.fit_transform([gappy, np.asarray(gappy)])[0], entropies)
    assert_equal(ordinal.permutation_entropy(gappy, 3, delay), entropies)


def test_nan_is_still_refused_beside_a_gap():
    recording = Recording(np.full(300, np.nan), stretches=PARTS)
    with pytest.raises(ValueError, match="NaN at"):
        WindowedEntropyFeatures().fit([np.arange(99)]).transform([recording])


@pytest.mark.parametrize(
    "cls", [WindowedEntropyFeatures, WindowedSignalFeatures, CouplingFeatures]
)
def test_no_window_spans_a_gap(gappy, cls, tiny_blocks):
    features = cls(window=40, step=15)
    expected = features.time_course(gappy).values.mean(axis=0)
    assert_equal(features.fit_transform([gappy, gappy]), [expected] * 2)


def test_what_cannot_skip_a_gap_says_so(gappy):
    variance = WindowedSignalFeatures("variance").fit_transform([gappy])
    assert_equal(variance[0], np.hstack(pieces(gappy)).var(axis=1))
    for estimator in (
        WindowedSignalFeatures("line_length"),
        CouplingFeatures("wsmi"),
        SurrogateTest(WindowedEntropyFeatures()),
        WindowedEntropyFeatures(window=50, summary=None),
    ):
        with pytest.raises(ValueError, match="gaps.*make_epochs"):
            estimator.fit_transform([gappy])


@pytest.mark.parametrize("text", ["BAD_ACQ_SKIP", "bad_acq_skip"])
def test_a_pause_of_the_amplifier_is_a_gap(text, rng):
    x = rng.normal(size=(1, 2000))
    x[:, 500:1000] = 0
    raw = as_raw(Recording(x, sfreq=100), first_samp=700)
    raw.set_annotations(mne.Annotations([5], [5], [text]))
    for data in (raw, Recording(x, sfreq=100, annotations=[(5, 10, text)])):
        X, _, _, times = make_epochs(data, 200)
        assert times.tolist() == [0, 2, 10, 12, 14, 16, 18]
        assert ordinal.permutation_entropy(X).min() > 3
        assert WindowedEntropyFeatures().fit_transform([data])[0, 0] > 3.1
