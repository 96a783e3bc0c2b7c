import numpy as np
import pytest

from sklearn_ordinal import RecurrenceDomainSegmenter
from sklearn_ordinal.recurrence import recurrence_domains
from tests import naive
from tests.helpers import assert_equal
from tests.recurrence import tasks


def trials(rng, n_epochs=30):
    maps = 3 * np.array([[1, 0, 1], [0, 1, 0], [1, 1, 1]])  # the first state returns
    return maps.repeat(5, axis=1) + (np.eye(3) + 0.5) @ rng.normal(
        size=(n_epochs, 3, 15)
    )


@pytest.mark.parametrize("seed", range(5))
def test_equals_naive(seed):
    rng = np.random.default_rng(seed)
    X, unseen = trials(rng), rng.normal(1, 2, size=(4, 3, 12))
    segmenter = RecurrenceDomainSegmenter(
        2, alignment="template", measures=("amplitude", "onset")
    ).fit(X)
    average = X.mean(axis=0)
    assert recurrence_domains(average, 2).tolist() == [1] * 5 + [2] * 5 + [1] * 5
    templates = average.reshape(3, 3, 5).mean(axis=-1).T
    assert_equal(segmenter.domain_centers_, templates)
    covariance = np.cov(np.hstack(X - average))
    covariance += 0.1 * covariance.diagonal().mean() * np.eye(3)
    paths = [naive.template_path(x, templates, covariance) for x in unseen]
    assert_equal(segmenter.segment(unseen), paths)
    assert_equal(segmenter.labels_, segmenter.segment(X))
    expected = [
        [
            *(channel[path == k].mean() for channel in x for k in (1, 2, 3)),
            *np.searchsorted(path, [1, 2, 3]),
        ]
        for x, path in zip(unseen, paths, strict=True)
    ]
    assert_equal(segmenter.transform(unseen), expected)
    assert segmenter.get_feature_names_out()[[1, -1]].tolist() == [
        "amplitude__ch0__domain2",
        "onset__domain3",
    ]


def test_the_unit_and_an_offset_do_not_matter(rng):
    X, segmenter = trials(rng), RecurrenceDomainSegmenter(alignment="template")
    labels = segmenter.fit(X).labels_
    for changed in (X * 2.0**-600, X * 2.0**600, X + 1000):
        assert_equal(segmenter.fit(changed).labels_, labels)


def test_lengths(rng):
    X, segmenter = trials(rng), RecurrenceDomainSegmenter(2, alignment="template")
    with pytest.raises(ValueError, match="equally long"):
        segmenter.fit([X[0], X[1, :, :9]])
    with pytest.raises(ValueError, match="path through 3 templates"):
        segmenter.fit(X).segment(X[..., :2])
    assert segmenter.set_params(max_domains=2).fit(X).n_domains_ == 2


def test_an_absent_domain_has_no_amplitude_and_starts_at_the_end():
    x = np.eye(2).repeat(5, axis=1)
    segmenter = RecurrenceDomainSegmenter(0.5, measures=("amplitude", "onset")).fit([x])
    assert segmenter.transform([x[:, 5:]]).tolist() == [[0, 0, 0, 1, 5, 0]]


@pytest.mark.parametrize(("snr", "least"), [(3, 0.9), (1, 0.85), (0.5, 0.75)])
def test_maps_planted_in_real_eeg_are_found(snr, least, real_data):
    assert (
        tasks.planted_score(real_data("eegmmidb"), snr, alignment="template") >= least
    )


@pytest.mark.slow
@pytest.mark.parametrize("conditions", [tasks.SENTENCES, tasks.IN_NOISE])
def test_the_n400_is_found_without_its_window(conditions, real_data, rng):
    X, y, subjects, _ = tasks.n400(real_data("n400"), conditions)
    model = tasks.classifier(alignment="template", measures="amplitude")
    assert tasks.n400_accuracy(model, X, y, subjects) >= 0.65
    shuffled = [y ^ rng.integers(2, size=26)[subjects] for _ in range(5)]
    assert np.mean([tasks.n400_accuracy(model, X, s, subjects) for s in shuffled]) < 0.6
