"""The recurrence segmenter on cleaned recordings, and on several people."""

import numpy as np
import pytest

from sklearn_ordinal import RecurrenceDomainSegmenter
from sklearn_ordinal.datasets import make_heteroclinic
from sklearn_ordinal.recurrence import compare_domains
from sklearn_ordinal.recurrence._measures import MEASURES
from tests.helpers import assert_equal
from tests.recurrence import tasks


@pytest.fixture(scope="module")
def X():
    (trial,) = make_heteroclinic().data
    return trial + 1e-3 * np.random.default_rng(0).normal(size=(4, *trial.shape))


@pytest.mark.parametrize("settings", [{}, {"n_components": 2}, {"per_epoch": True}])
def test_omitted_samples_change_nothing_else(settings, X):
    holed = np.concatenate([np.ones_like(X[..., :7]), X], axis=-1)
    holed[:, 1, :7] = np.nan
    whole = RecurrenceDomainSegmenter(measures=list(MEASURES), **settings)
    omitting = RecurrenceDomainSegmenter(**whole.get_params() | {"nan_policy": "omit"})
    expected = whole.fit_transform(X)
    expected[
        :, np.char.startswith(whole.get_feature_names_out().astype(str), "on")
    ] += 7
    assert_equal(omitting.fit_transform(holed), expected)
    assert_equal(omitting.transform(holed), expected)
    for labels in (omitting.labels_, omitting.segment(holed)):
        assert (labels[:, :7] == -2).all()
        assert_equal(labels[:, 7:], whole.labels_)


def test_every_vector_with_a_nan_is_omitted(X):
    holed = X.copy()
    holed[0, 0, 50] = np.nan
    segmenter = RecurrenceDomainSegmenter(dimension=2, delay=3, nan_policy="omit")
    assert np.argwhere(segmenter.fit(holed).labels_ == -2).tolist() == [
        [0, 47],
        [0, 50],
    ]
    assert np.isfinite(segmenter.transform(holed)).all()


def test_what_cannot_be_omitted(X):
    holed = X.copy()
    holed[2, 0] = np.nan
    with pytest.raises(ValueError, match='nan_policy="omit"'):
        RecurrenceDomainSegmenter().fit(holed)
    with pytest.raises(ValueError, match="Epoch 2 has fewer than two states"):
        RecurrenceDomainSegmenter(nan_policy="omit").fit(holed)
    with pytest.raises(ValueError, match="omitted as NaN"):
        compare_domains([[1, -2], [1, 2]], [0, 1])
    with pytest.raises(ValueError, match="averages whole epochs"):
        RecurrenceDomainSegmenter(alignment="template", nan_policy="omit").fit(X)


def test_domains_that_tell_the_person_warn(rng):
    # Each has a state of their own, and passes briefly through the next one's.
    people = [np.eye(4)[:, np.repeat([k, k - 1], [190, 10])] for k in range(4)]
    noisy = np.array(people) + 0.01 * rng.normal(size=(4, 4, 200))
    with pytest.warns(UserWarning, match="4 of the 4 .* tell the person"):
        RecurrenceDomainSegmenter(0.2, min_occupancy=0.02).fit(noisy)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_real_operations_warn(real_data):
    operations = tasks.operations(real_data("anaesthesia/runs.npz"))
    courses = [course for course, _ in operations][:10]
    with pytest.warns(UserWarning, match="tell the person"):
        RecurrenceDomainSegmenter(n_components=3).fit(courses)
