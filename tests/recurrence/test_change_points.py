import pickle

import numpy as np
import pandas as pd
import pytest

from sklearn_ordinal import ChangePointSegmenter
from sklearn_ordinal.io import Recording, TimeCourse
from sklearn_ordinal.recurrence import domain_events
from sklearn_ordinal.recurrence._change_search import best_steps, strongest_stretch
from tests import naive
from tests.helpers import as_raw, assert_equal
from tests.recurrence.changes import (
    COUNTER,
    NULL_TABLES,
    NULLS,
    ar2,
    michigan,
    outcome,
    planted,
)


def fit(X, **settings):
    return ChangePointSegmenter(random_state=0, **settings).fit(X)


def steps(rng, levels, size=20):
    return np.repeat(levels, size)[:, None] + rng.normal(size=(size * len(levels), 4))


@pytest.mark.parametrize("seed", range(20))
def test_the_scan_equals_naive(seed):
    rng = np.random.default_rng(seed)
    rows, min_size = rng.normal(size=(rng.integers(10, 60), 3)), rng.integers(1, 6)
    contrast, *ends = strongest_stretch(rows - rows.mean(axis=0), min_size)
    expected, *expected_ends = naive.strongest_stretch(rows, min_size)
    assert_equal(contrast, expected)
    assert {*ends, 0, len(rows)} == {*expected_ends, 0, len(rows)}


def test_the_stepped_scan_finds_the_exact_ends(rng):
    for _ in range(20):
        rows = rng.normal(size=(1000, 4))
        start = rng.integers(3, 500)
        stop = start + rng.integers(5, 490)
        rows[start:stop] += 4
        found = strongest_stretch(rows - rows.mean(axis=0), 3)
        assert found[1:] == (start, stop)


@pytest.mark.slow
@pytest.mark.parametrize("null", list(NULLS)[:6])
def test_the_level_holds(null):
    found = [outcome(NULLS[null], seed).size > 0 for seed in range(1000)]
    assert np.mean(found) <= 0.08


@pytest.mark.slow
def test_the_level_holds_for_overlapping_windows():
    assert np.mean([outcome(ar2, seed, 50).size > 0 for seed in range(400)]) <= 0.08


@pytest.mark.slow
@pytest.mark.parametrize(("step", "rows"), [(200, (20, 40)), (50, (78.5, 158.5))])
def test_planted_changes_are_found_within_a_window(step, rows):
    runs = [outcome(planted, seed, step) for seed in range(100)]
    misses = [max(abs(cuts - row).min(initial=99) for row in rows) for cuts in runs]
    assert np.sum(np.array(misses) <= 200 / step) >= 95


def test_a_seizure_is_among_the_strongest_changes(real_data):
    found = fit(michigan(real_data("michigan/seizure.npz")), min_size=5)
    strongest = found.change_times_[np.argsort(-found.strengths_)[:3]]
    assert abs(strongest - 350).min() <= 20


def test_the_results(rng):
    rows = steps(rng, [0, 9, 4, 4])
    found = fit(rows, alpha=0.01)
    assert found.change_points_.tolist() == [20, 40]
    assert found.pvalues_.tolist() == [0.01, 0.01]
    assert found.change_times_ is None
    assert found.labels_.tolist() == [1] * 20 + [2] * 20 + [3] * 40
    step = rows[:20].mean(axis=0) - rows[20:40].mean(axis=0)
    assert_equal(found.strengths_[0], 10 * step @ step)
    assert fit(rows, max_changes=1).change_points_.tolist() == [20]
    assert_equal(pickle.loads(pickle.dumps(found)).fit_predict(rows), found.labels_)


def test_any_dtype_layout_and_scale(rng):
    rows = np.round(10 * steps(rng, [0, 5, 0]))
    forms = [
        rows.astype(np.int16),
        np.asfortranarray(rows, np.float32),
        pd.DataFrame(rows),
        1e-200 * rows,
        1e100 * (rows + 1e6),
    ]
    for form in forms:
        assert fit(form, alpha=0.01).change_points_.tolist() == [20, 40]
    assert not fit(np.full((50, 3), 0.1)).change_points_.size
    assert fit(np.repeat([0.1, 0.7], 20)[:, None]).change_points_.tolist() == [20]


def test_nan_and_gaps_are_no_changes(rng):
    x = np.r_[ar2(rng, n_times=8000), ar2(rng, 1.0, n_times=4000)]
    x[1000:1400] = np.nan
    marks = [(40, 100, "BAD_ACQ_SKIP")]
    samples = np.r_[x[:4000], np.zeros(6000), x[4000:]]
    counter = COUNTER.__sklearn_clone__().set_params(nan_policy="omit")
    recording = Recording(samples, sfreq=100, annotations=marks)
    course = counter.time_course(recording, window="2s")
    found = fit(course, alpha=0.01)
    assert found.change_times_.tolist() == [140]
    assert found.labels_[4:8].tolist() == [1, -2, -2, 1]
    assert domain_events(found.labels_, course) == [
        (0, 10, "domain 1"),
        (14, 40, "domain 1"),
        (100, 140, "domain 1"),
        (140, 180, "domain 2"),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_steps_equal_naive(seed):
    rng = np.random.default_rng(seed)
    rows, min_size = rng.normal(size=(rng.integers(8, 15), 2)), rng.integers(1, 5)
    rows -= rows.mean(axis=0)
    assert_equal(best_steps(rows, 1.5, min_size), naive.best_steps(rows, 1.5, min_size))


@pytest.mark.parametrize("name", list(NULL_TABLES)[:6])
def test_rows_that_drift_have_no_change(name, rng):
    found = [
        ChangePointSegmenter(random_state=rng).fit(NULL_TABLES[name](rng))
        for _ in range(100)
    ]
    assert (
        sum(one.change_points_.size > 0 for one in found) <= 13
    )  # 7% exceeds it once in 100


def test_an_outlier_hides_no_step(rng):
    tables = rng.normal(size=(30, 200, 1)) + 2 * (np.arange(200) >= 120)[:, None]
    tables[:, 50] = 40
    found = [fit(rows).change_points_ for rows in tables]
    assert sum(cuts.size == 1 and abs(cuts[0] - 120) <= 3 for cuts in found) >= 24


@pytest.mark.parametrize("n_rows", [16, 17, 18, 19, 30, 31, 34])
def test_a_huge_step_is_found_whatever_the_parity(n_rows, rng):
    step = 1e4 * (np.arange(n_rows) >= n_rows // 2)[:, None]
    runs = [
        ChangePointSegmenter(random_state=rng).fit(step + rng.normal(size=step.shape))
        for _ in range(20)
    ]
    assert sum(n_rows // 2 in run.change_points_ for run in runs) >= 18


def test_the_strongest_cuts_come_with_their_pvalues(rng):
    found = fit(steps(rng, [0, 9, 9, 4]), alpha=1, max_changes=3)
    assert found.change_points_.size == 3
    is_planted = np.isin(found.change_points_, [20, 60])
    assert found.pvalues_[is_planted].tolist() == [0.01, 0.01]
    assert found.pvalues_[~is_planted] > 0.01


@pytest.mark.parametrize(
    ("settings", "X", "message"),
    [
        ({"alpha": 0.001}, np.eye(9), "at least 999"),
        ({"min_size": 5}, np.eye(9), "needs 10 rows"),
        ({}, np.c_[np.eye(9), [np.nan] * 9], "1 column.* nothing but NaN"),
        ({}, np.full((9, 2), np.inf), "infinity"),
    ],
)
def test_bad_input(settings, X, message):
    with pytest.raises(ValueError, match=message):
        fit(X, **settings)


def test_samples_are_not_taken_for_rows(rng):
    recording = Recording(
        rng.normal(size=(2, 500)), sfreq=100, channel_names=["a", "b"]
    )
    for samples in (recording, recording[:, :400], as_raw(recording)):
        with pytest.raises(TypeError, match="Pass their time course"):
            fit(samples)
    with pytest.raises(TypeError, match="each of them by itself"):
        fit([COUNTER.time_course(recording, window=100)] * 2)


@pytest.mark.parametrize("row", [81, 82, 83])
def test_a_change_is_placed_between_the_rows_that_are_tested(row, rng):
    values = 5.0 * (np.arange(160) >= row)[:, None] + 0.1 * rng.normal(size=(160, 2))
    # The windows overlap, so only every fourth row is tested.
    course = TimeCourse(values, ["a", "b"], 25 * np.arange(160), 100, None)
    assert row in fit(course).change_points_


@pytest.mark.parametrize(("n_blocks", "length"), [(8, 20), (10, 10), (20, 20)])
def test_every_change_of_a_block_design_is_found(n_blocks, length, rng):
    places = np.arange(n_blocks * length)
    rows = (rng.normal(size=places.size) + 20 * (places // length % 2))[:, None]
    found = ChangePointSegmenter(random_state=0).fit(rows).change_points_
    assert set(found) >= set(places[length::length])
    assert found.size <= n_blocks + 1


@pytest.mark.parametrize("share", [0.1, 0.3, 0.5])
def test_a_column_of_coin_tosses_has_no_change(share, rng):
    segmenter = ChangePointSegmenter(random_state=rng)
    runs = [segmenter.fit_predict(rng.random((60, 1)) < share) for _ in range(200)]
    assert np.mean([labels.max() > 1 for labels in runs]) <= 0.09


@pytest.mark.parametrize("end", [slice(2), slice(-2, None)])
def test_an_artefact_at_an_end_hides_no_change(end, rng):
    rows = rng.normal(size=(60, 1)) + np.repeat([0, 10], 30)[:, None]
    rows[end] = -50
    assert 30 in ChangePointSegmenter(random_state=0).fit(rows).change_points_
