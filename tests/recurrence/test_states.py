"""The states of long recordings, and the warnings about poor segmentations."""

import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_mutual_info_score

from sklearn_ordinal import OrdinalPatternCounter, RecurrenceDomainSegmenter
from sklearn_ordinal.datasets import make_heteroclinic, make_seizure_recording
from sklearn_ordinal.io import Recording
from sklearn_ordinal.recurrence import choose_epsilon, domain_events, markov_utility
from tests.helpers import assert_equal, awkward_series
from tests.recurrence import tasks
from tests.recurrence.cycles import make_cycles


@pytest.mark.filterwarnings("ignore:The input is flat")
@pytest.mark.parametrize("seed", range(18))
def test_the_counter_follows_a_recording_as_it_counts_epochs(seed, tiny_blocks):
    rng = np.random.default_rng(seed)
    x = awkward_series(rng, 3, 400, nan=seed % 2)
    counter = OrdinalPatternCounter(
        rng.choice([2, 3, 6]),
        (1, 3),
        scaling=("count", "frequency", "sqrt")[seed % 3],
        pool_channels=seed > 8,
        nan_policy="omit",
    )
    windows = {"window": rng.choice([30, 100]), "step": rng.choice([7, 50, 120])}
    course = counter.time_course(x, **windows)
    pieces = counter.stream(
        np.split(x, np.sort(rng.integers(400, size=5)), axis=1), **windows
    )
    assert_equal(np.vstack([piece.values for piece in pieces]), course.values)
    epochs = np.array([x[:, start : start + course.window] for start in course.start])
    assert_equal(course.values, counter.fit_transform(epochs))
    assert course.names == counter.get_feature_names_out().tolist()


def test_time_courses_are_epochs(rng):
    x = rng.normal(size=(2, 4000)).cumsum(axis=1)
    course = OrdinalPatternCounter(3).time_course(x, window=100, step=50, sfreq=100)
    expected = RecurrenceDomainSegmenter(n_components=3).fit(course.values.T[None])
    for X in (course, [course]):
        segmenter = RecurrenceDomainSegmenter(n_components=3).fit(X)
        assert_equal(segmenter.segment(X), expected.labels_)
    assert choose_epsilon(course).epsilon == choose_epsilon([course.values.T]).epsilon
    with pytest.raises(ValueError, match="Hz"):  # its step is the rate of its windows
        segmenter.segment(
            OrdinalPatternCounter(3).time_course(x, window=100, sfreq=100)
        )


def test_events_meet_between_windows_and_stop_at_gaps(rng):
    recording = Recording(
        rng.normal(size=90), sfreq=10, stretches=[(0, 50, 0), (50, 90, 60)]
    )
    course = OrdinalPatternCounter(2).time_course(recording, window=20, step=10)
    assert domain_events([1, 1, 2, 2, 2, -1, 1], course) == [
        (0, 2.5, "domain 1"),
        (2.5, 5, "domain 2"),
        (60, 61.5, "domain 2"),
        (62.5, 64, "domain 1"),
    ]
    with pytest.raises(ValueError, match="each of the 7 windows"):
        domain_events([1, 1], course)
    with pytest.raises(ValueError, match="sfreq"):
        domain_events([1], OrdinalPatternCounter(2).time_course(np.arange(9), window=9))


@pytest.mark.parametrize(
    ("task", "path", "least"),
    [
        (tasks.michigan, "michigan/seizure.npz", 0.75),
        (tasks.operations, "anaesthesia/runs.npz", 0.27),
    ],
)
def test_states_of_real_recordings_follow_their_labels(
    task, path, least, real_data, rng
):
    scores = []
    for course, truth in task(real_data(path)):
        labels, known = tasks.states(course)[truth >= 0], truth[truth >= 0]
        scores.append(
            [
                adjusted_mutual_info_score(y, labels)
                for y in (known, rng.permutation(known))
            ]
        )
    found, shuffled = np.mean(scores, axis=0)
    assert found >= least
    assert shuffled < 0.02


def test_an_epsilon_for_each_epoch():
    X = (
        make_heteroclinic(4, random_state=0).data
        * np.array([1, 10, 100, 1000])[:, None, None]
    )
    segmenter = RecurrenceDomainSegmenter(quantile=0.3, per_epoch=True).fit(X[:3])
    assert_equal(
        segmenter.epsilon_, [choose_epsilon([x], quantile=0.3).epsilon for x in X[:3]]
    )
    labels = segmenter.set_params(quantile=0.9).segment(
        X
    )  # it keeps what it was fitted with
    assert_equal(labels[:3], segmenter.labels_)
    assert set(labels[3]) == {0, 1, 2, 3}
    with pytest.raises(ValueError, match="needs a criterion"):
        segmenter.set_params(epsilon=1).fit(X)


def test_domains_of_one_epoch_warn_and_can_be_ranked_last():
    X = [np.eye(5)[:, [0] * 2 + [k] * 20] for k in (1, 2, 3, 4)]
    with pytest.warns(UserWarning, match="2 of the 2 kept domains occur in one epoch"):
        segmenter = RecurrenceDomainSegmenter(0.5, max_domains=2).fit(X)
    assert (segmenter.labels_[:, 0] == -1).all()
    assert (segmenter.set_params(rank_by="epochs").fit(X).labels_[:, 0] == 1).all()


def test_real_averages_warn_that_nothing_recurs(real_data):
    X, y, *_ = tasks.n400(real_data("n400"))
    with pytest.warns(UserWarning) as caught:
        RecurrenceDomainSegmenter().fit(X)
        RecurrenceDomainSegmenter("markov").fit(
            [X[y == k].mean(axis=0) for k in (0, 1)]
        )
    messages = " ".join(str(warning.message) for warning in caught)
    assert "Only 3 of the 28,145 links" in messages
    assert "9 of the 10 kept domains" in messages
    assert "86% of the samples are transient" in messages


@pytest.mark.parametrize("epsilon", ["entropy", "markov"])
def test_true_recurrences_raise_no_warning(epsilon):
    with warnings.catch_warnings(action="error"):
        for X in (make_heteroclinic().data, make_cycles(None, 0, 12)[0]):
            RecurrenceDomainSegmenter(epsilon).fit(X)


def test_unmatched_samples_are_transient_to_the_markov_utility():
    assert markov_utility([0, 1, 1, -1, 2, 2, -1, 1, 1, 0]) == pytest.approx(
        0.583659, abs=1e-6
    )


def test_named_channels_are_one_signal_for_the_choice_of_epsilon():
    eeg = make_seizure_recording(2, [], n_channels=3, random_state=0)
    expected = choose_epsilon([np.asarray(eeg)]).epsilon
    assert choose_epsilon(eeg).epsilon == choose_epsilon(eeg[:, :]).epsilon == expected
    frame = pd.DataFrame(np.asarray(eeg).T).add_prefix("sensor")
    with pytest.raises(ValueError, match="time could run either way.*io.Recording"):
        choose_epsilon(frame)
    assert choose_epsilon(Recording(frame)).epsilon == expected
