import pickle
from functools import cache

import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import RecurrenceDomainSegmenter
from sklearn_ordinal.datasets import make_heteroclinic
from sklearn_ordinal.recurrence import (
    align_domains,
    hausdorff_distance,
    recurrence_domains,
)
from tests import naive
from tests.helpers import assert_equal
from tests.recurrence.cycles import make_cycles


def classifier(**options):
    segmenter = RecurrenceDomainSegmenter(**options)
    return make_pipeline(segmenter, StandardScaler(), LogisticRegression())


def test_hausdorff(rng):
    assert hausdorff_distance([[1], [0]], [[1, 0], [0, 1]]) == np.sqrt(2)
    for _ in range(30):
        a, b = (rng.normal(size=(3, rng.integers(1, 60))).cumsum(axis=1) for _ in "ab")
        assert_equal(hausdorff_distance(a, b), naive.hausdorff(a, b))


@pytest.mark.parametrize("size", [1, 2, 32, 33, 34, 64, 65, 66, 100])
def test_hausdorff_looks_at_every_point(size, rng):
    a = rng.normal(size=(4, size))
    assert hausdorff_distance(a, rng.permutation(a, axis=1)) == 0
    b = rng.normal(size=(4, 70))
    assert_equal(hausdorff_distance(a, b), naive.hausdorff(a, b))


@pytest.mark.parametrize("alignment", ["hausdorff", "centroid"])
@pytest.mark.parametrize("seed", range(5))
def test_fit_and_segment_equal_naive(alignment, seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(12, 3, 6)).repeat(8, axis=-1) + rng.normal(
        0, 0.05, (12, 3, 48)
    )
    X[0, :, :8] = 0
    own = [naive.recurrence_domains(x, 0.2, 2, 0.05) for x in X]
    shapes = [naive.domain_shapes(x, s, alignment) for x, s in zip(X, own, strict=True)]
    train = [shape for epoch in shapes[:8] for shape in epoch]
    sizes = np.array([shape for s in own[:8] for shape in np.bincount(s)[1:]])
    first = naive.components(
        [[naive.hausdorff(a, b) < 0.4 for a in train] for b in train]
    )
    kept = sorted(sorted(set(first), key=lambda k: (-sizes[first == k].sum(), k))[:5])
    exemplars = [
        (s, kept.index(k) + 1) for s, k in zip(train, first, strict=True) if k in kept
    ]

    def match(shape):
        distance, label = min((naive.hausdorff(shape, s), k) for s, k in exemplars)
        return label if distance < 0.4 else -1

    expected = np.array(
        [np.r_[0, [*map(match, d)]][s] for d, s in zip(shapes, own, strict=True)]
    )
    options = {"theta": 0.4, "alignment": alignment, "max_domains": 5}
    segmenter = RecurrenceDomainSegmenter(0.2, **options).fit(X[:8])
    assert_equal(segmenter.labels_, expected[:8])
    assert_equal(align_domains(X[:8], own[:8], **options), expected[:8])
    assert_equal(segmenter.segment(X), expected)
    assert_equal(segmenter.segment(X, aligned=False), own)
    assert_equal(
        segmenter.transform(X), [naive.domain_features(list(s), 5) for s in expected]
    )
    centres = [
        X[:8].swapaxes(1, 2)[expected[:8] == k].mean(axis=0) for k in range(1, 6)
    ]
    assert_equal(segmenter.domain_centers_, centres)


def test_invariants(rng):
    X, _ = make_cycles("reversed", seed=0, n_epochs=12)
    segmenter = RecurrenceDomainSegmenter().fit(X)
    before = pickle.dumps(segmenter)
    assert_equal(segmenter.transform(X), [segmenter.transform(x[None])[0] for x in X])
    assert pickle.dumps(segmenter) == before

    order = rng.permutation(12)
    shuffled = RecurrenceDomainSegmenter().fit(X[order])
    assert shuffled.epsilon_ == segmenter.epsilon_
    assert (
        adjusted_rand_score(shuffled.labels_.ravel(), segmenter.labels_[order].ravel())
        == 1
    )

    scaled = RecurrenceDomainSegmenter().fit(X * 2.0**-20)
    assert scaled.epsilon_ == segmenter.epsilon_ * 2.0**-20
    assert_equal(scaled.labels_, segmenter.labels_)


@cache
def twenty_trials(seed):
    return make_heteroclinic(20, random_state=seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_an_ensemble_shares_one_domain_for_each_saddle(seed):
    ensemble = twenty_trials(seed)
    segmenter = RecurrenceDomainSegmenter(quantile=0.3).fit(ensemble.data)
    assert 0.0116 <= round(segmenter.epsilon_, 4) <= 0.0122
    assert segmenter.n_domains_ == 3
    inside = segmenter.labels_ != 0
    assert (
        adjusted_rand_score(ensemble.saddle[inside], segmenter.labels_[inside]) >= 0.99
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("difference", "options", "low", "high"),
    [
        ("reversed", {}, 0.95, 1),
        ("reversed", {"measures": "occupancy"}, 0, 0.75),
        ("longer", {}, 0.8, 1),
        (None, {}, 0, 0.7),
    ],
)
def test_classification(difference, options, low, high, seed):
    scores = cross_val_score(classifier(**options), *make_cycles(difference, seed))
    assert low <= scores.mean() <= high


def test_grid_search_finishes_when_a_candidate_finds_nothing():
    grid = {"recurrencedomainsegmenter__epsilon": [0.01, 0.1, 0.25, 2]}
    search = GridSearchCV(
        classifier(), grid, cv=StratifiedKFold(5), error_score="raise"
    )
    with pytest.warns(UserWarning) as caught:
        search.fit(*make_cycles("reversed", seed=0))
    assert list(search.best_params_.values()) == [0.25]
    assert search.cv_results_["mean_test_score"][[0, 3]].tolist() == [0.5, 0.5]
    messages = " ".join(str(warning.message) for warning in caught)
    assert "No domain" in messages
    assert "epsilon=2 exceeds every distance" in messages


def test_an_epsilon_in_another_unit_is_named(rng):
    in_volts = 1e-5 * rng.normal(size=(1, 3, 500))
    with pytest.warns(UserWarning) as caught:
        RecurrenceDomainSegmenter(2.0).fit(in_volts)
    (message,) = (str(warning.message) for warning in caught)
    assert "exceeds every distance" in message


def test_no_domain_still_gives_a_column(rng):
    X = rng.normal(size=(3, 2, 50))
    segmenter = RecurrenceDomainSegmenter(1e-9, measures="dwell")
    with pytest.warns(UserWarning, match="No domain"):
        assert segmenter.fit_transform(X).tolist() == [[0]] * 3
    assert (segmenter.criterion_, segmenter.domain_centers_.shape) == (None, (0, 2))
    assert (segmenter.segment(np.ones((1, 2, 9))) == -1).all()
    assert segmenter.get_feature_names_out().tolist() == ["no_domain"]


def test_a_pca_rescues_many_noisy_channels():
    X, y = make_cycles("reversed", seed=0, n_epochs=40, n_channels=59, noise=0.1)
    with pytest.warns(UserWarning, match="unmatched.*n_components"):
        RecurrenceDomainSegmenter().fit(X)
    assert cross_val_score(classifier(n_components=3), X, y).mean() >= 0.95
    segmenter = RecurrenceDomainSegmenter(n_components=3).fit(X)
    assert_equal(
        segmenter.components_, PCA(3, svd_solver="full").fit(np.hstack(X).T).components_
    )


def test_one_channel_is_embedded(rng):
    x = np.tile(np.repeat([1.0, -1, 0], 20), 3) + rng.normal(0, 0.01, 180)
    with pytest.warns(UserWarning, match="dimension"):
        RecurrenceDomainSegmenter().fit([x])
    segmenter = RecurrenceDomainSegmenter(0.2, dimension=3, delay=2).fit([x])
    whole, short = segmenter.segment([x, x[:50]], aligned=False)
    assert_equal(whole, recurrence_domains([x[:-4], x[2:-2], x[4:]], 0.2))
    assert len(short) == 46


def test_names():
    X, _ = make_cycles(None, seed=0, n_epochs=4)
    names = RecurrenceDomainSegmenter().fit(X).get_feature_names_out()
    assert names[[1, 2, 5, 12]].tolist() == [
        "occupancy__unmatched",
        "occupancy__domain1",
        "dwell__domain1",
        "transitions__domain1->domain2",
    ]


@pytest.mark.parametrize("seed", range(5))
def test_the_papers_quantile_merges_saddles(seed):
    ensemble = twenty_trials(seed)
    segmenter = RecurrenceDomainSegmenter(quantile=0.7).fit(ensemble.data)
    inside = segmenter.labels_ != 0
    assert segmenter.n_domains_ == 3
    assert (
        0.35
        < adjusted_rand_score(ensemble.saddle[inside], segmenter.labels_[inside])
        < 0.55
    )
