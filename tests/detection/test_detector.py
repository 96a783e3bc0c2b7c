import pickle
import re
import warnings
from copy import deepcopy
from functools import partial
from itertools import pairwise

import joblib
import numpy as np
import pandas as pd
import pytest
import skops.io
from joblib import parallel_config
from numpy.testing import assert_allclose
from scipy.signal import resample_poly
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.svm import SVC

from sklearn_ordinal import (
    EventDetector,
    OrdinalPatternCounter,
    Preprocessor,
    WindowedSignalFeatures,
)
from sklearn_ordinal._utils import _limits, _parallel
from sklearn_ordinal._utils._messages import held_warnings
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.detection import _judge, _training, event_scorer
from sklearn_ordinal.detection._judge import pool
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording
from tests.detection.conftest import SEIZURE
from tests.helpers import as_raw, assert_equal

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")


def finds_it(detector, recording):
    (events,) = detector.predict([recording])
    return len(events) == 1 and 60 < events[0].start < 78 and 85 < events[0].stop < 98


def like(recording, x, **changes):
    return Recording(
        x, **{"sfreq": 256, "channel_names": recording.channel_names} | changes
    )


def test_the_highest_third_of_the_good_channels_counts():
    rows = [[0.1, 0.9, 0.7, 0.2], [0.1, np.nan, 0.7, 0.2], [np.nan] * 4]
    assert_equal(pool(np.array(rows)), [0.8, 0.7, np.nan])


def test_any_unit_order_container_and_dtype_gives_the_same(detector, patients):
    new = patients[0]
    x, expected = np.asarray(new), detector.time_course(new)["probability"]
    assert finds_it(detector, new)
    names = [f"EEG {name.upper()}-REF" for name in new.channel_names]
    detector.set_params(sfreq=256)
    for other in (
        like(new, x * 1e-6, units="V"),
        like(new, np.asfortranarray(x[::-1]), channel_names=names[::-1]),
        like(new, np.vstack([x, np.zeros(x.shape[1])]), channel_names=[*names, "ECG"]),
        as_raw(new),
        pd.DataFrame(x.T, columns=names),
    ):
        assert_equal(detector.time_course(other)["probability"], expected)
    whole = np.round(10 * x)
    assert_equal(*(detector.time_course(whole.astype(t)).values for t in ("i2", "f8")))


def test_other_rates_few_channels_and_dead_ones(detector, patients):
    new = patients[0]
    x, leading = np.array(new), next(iter(detector.explain(new, SEIZURE[0]).channels))
    assert finds_it(detector, like(new, resample_poly(x, 125, 64, axis=1), sfreq=500))
    assert finds_it(detector, Preprocessor(montage=[leading]).apply(new))
    # Without names there are no bipolar pairs, so this montage is not that of training.
    assert finds_it(detector, Recording(x, sfreq=256))
    x[0] = 0
    assert finds_it(detector, like(new, x))
    with pytest.warns(DataWarning, match="100.0% of recording 0 could not be judged"):
        assert detector.predict([like(new, 0 * x)]) == [[]]
    with pytest.warns(DataWarning, match="too short"):
        assert detector.predict([like(new, x[:, :300])]) == [[]]


def test_a_clipping_amplifier_raises_no_alarm(detector, patients, rng):
    x = np.array(make_seizure_recording(120, [], random_state=0))
    x[:, 30 * 256 : 50 * 256] += 400 * rng.normal(size=20 * 256).cumsum() / 10
    x[:, 30 * 256 : 50 * 256] += 900 * rng.normal(size=(19, 20 * 256))
    with pytest.warns(DataWarning, match="recording 1 could not be judged .*clipped"):
        loud, clipped = detector.predict(
            [like(patients[0], x), like(patients[0], x.clip(-500, 500))]
        )
    assert loud
    assert not clipped


@pytest.mark.parametrize("n_cuts", [0, 7, 300])
def test_stream_equals_predict(detector, patients, n_cuts):
    new = Preprocessor(["F3", "C3", "P3", "F4", "C4", "P4"]).apply(patients[0])
    detector.set_params(threshold=0.3, smooth_seconds=4)
    cuts = [
        0,
        *np.sort(np.random.default_rng(n_cuts).integers(0, 30720, n_cuts)),
        30720,
    ]
    pieces = list(detector.stream(new[:, a:b] for a, b in pairwise(cuts)))
    found = detector.detect(new)
    course, events = found.time_course, found.events
    assert_equal(np.vstack([piece.values for piece in pieces]), course.values)
    assert_equal(np.hstack([piece.times for piece in pieces]), course.times)
    assert len(events) > 1
    assert (
        list({e.start: e for piece in pieces for e in piece.annotations}.values())
        == events
    )


def test_the_stream_is_under_four_seconds_late(detector, patients):
    sent = []
    chunks = (sent.append(1) or patients[0][:, a : a + 16] for a in range(0, 5120, 16))
    delays = [len(sent) / 16 - piece.times[0] for piece in detector.stream(chunks)]
    assert len(delays) > 5
    assert max(delays) < 4


def test_gaps_split_events(detector, patients):
    parts = [(0, 75 * 256, 0), (75 * 256, 120 * 256, 1000)]
    gappy = Recording(patients[0], stretches=parts)
    first, second = detector.predict([gappy])[0]
    assert first.stop <= 75
    assert 1000 < second.start < second.stop < 1025
    course = detector.time_course(gappy)
    is_touched = (course.times > second.start) & (course.times < second.stop + 4)
    means = course["channel_probability"][is_touched].mean(axis=0)
    explained = detector.explain(gappy, second).channels
    assert_equal(list(explained.values()), np.sort(means)[::-1])
    # The seizure ends at 1015 s, and the alarm may outlast it.
    assert max(detector.explain(gappy, (1010, 1014)).channels.values()) > 0.8


def test_explain_equals_the_time_course(patients):
    detector = EventDetector(baseline_seconds=40).fit(patients[1:], [SEIZURE] * 3)
    course, found = (
        detector.time_course(patients[0]),
        detector.explain(patients[0], (64, 72)),
    )
    means = course["channel_probability"][
        (course.times > 64) & (course.times < 76)
    ].mean(axis=0)
    names = [name.partition("__")[2] for name in course.names_of("channel_probability")]
    assert_equal([found.channels[name] for name in names], means)
    assert_equal(list(found.channels.values()), np.sort(means)[::-1])
    with pytest.raises(ValueError, match="No window"):
        detector.explain(patients[0], (500, 510))


def test_explain_gives_the_leading_channels_features_in_background_spreads(patients):
    features = WindowedSignalFeatures("line_length", (1, 8))
    detector = EventDetector(features, preprocessor=None, baseline_seconds=None)
    found = detector.fit(patients[1:], [SEIZURE] * 3).explain(patients[0], (64, 72))
    leading = [patients[0].channel_names.index(name) for name in found.channels][:7]
    x = np.asarray(patients[0], float)[leading]
    windows = np.array([x[:, 256 * t :][:, :1024] for t in range(62, 72, 2)])
    lengths = [abs(windows[..., d:] - windows[..., :-d]).mean() for d in (1, 8)]
    assert_equal(
        [found.features[name] for name in detector.feature_names_],
        lengths / detector.background_std_,
    )


@pytest.mark.parametrize(
    "options",
    [
        {
            "features": OrdinalPatternCounter(3, (2, 8)),
            "classifier": ExtraTreesClassifier(9, random_state=0),
        },
        {"per_channel": False},
        {
            "preprocessor": Preprocessor("eeg", "average", band=(1, 30)),
            "window_seconds": 2,
            "step_seconds": 3,
        },
        {"preprocessor": None, "baseline_seconds": None},
    ],
    ids=lambda options: next(iter(options)),
)
def test_other_parts(options, patients):
    detector = EventDetector(**options).fit(patients[:2], [SEIZURE] * 2)
    course = detector.time_course(patients[0])
    within = (course.times > 72) & (course.times < 88)
    assert (
        course["probability"][within].min()
        > course["probability"][course.times < 60].max()
    )
    streamed = list(detector.stream([patients[0][:, :999], patients[0][:, 999:]]))
    assert_equal(np.vstack([piece.values for piece in streamed]), course.values)


def test_what_is_not_evened_out_is_refused(patients):
    new = patients[0]
    x = np.asarray(new)
    for options, other, message in [
        ({"preprocessor": None}, like(new, x, sfreq=200), "200 Hz"),
        (
            {"per_channel": False},
            like(new, x[:8], channel_names=new.channel_names[:8]),
            "8 channel",
        ),
        (
            {"preprocessor": None, "features": WindowedSignalFeatures("variance")},
            like(new, x, units="mV"),
            "unit mV",
        ),
        (  # log= leaves a user's function as it is
            {
                "preprocessor": None,
                "features": WindowedSignalFeatures(lambda w: w.std(-1), log=True),
            },
            like(new, x, units="mV"),
            "unit mV",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            EventDetector(**options).fit([new], [SEIZURE]).predict([other])


def test_bad_input_changes_nothing(detector, patients):
    new = patients[0]
    expected = detector.predict([new])
    for X, y, options, message in [
        (new, [SEIZURE], {}, r"pass \[recording\]"),
        ([], [], {}, "no recordings|for each"),
        ([np.asarray(new)], [SEIZURE], {}, "sfreq="),
        ([new], [[]], {}, "within an event"),
        ([new], [[(0, 120, "bckg")]], {}, "within an event"),
        ([new, new], [SEIZURE], {}, "for each of the 2"),
        ([new], [[(15360, 23040)]], {}, "in seconds"),
        ([like(new, np.full(new.shape, np.inf))], [SEIZURE], {}, "inf at"),
        ([new], [SEIZURE], {"classifier": SVC()}, "predict_proba"),
        ([new], [SEIZURE], {"preprocessor": "bipolar"}, '"auto"'),
        ([new], [SEIZURE], {"threshold": 80}, "threshold"),
    ]:
        before = detector.get_params(deep=False)
        with pytest.raises((TypeError, ValueError), match=message):
            detector.set_params(**options).fit(X, y)
        assert detector.set_params(**before).predict([new]) == expected
    with pytest.raises(NotFittedError):
        clone(detector).predict([new])
    with pytest.warns(UserWarning, match="window_seconds changed after fit"):
        assert detector.set_params(window_seconds=9).predict([new]) == expected


def test_it_is_stored_under_public_names(detector, patients, tmp_path):
    expected, pickled = detector.predict(patients[:2]), pickle.dumps(detector)
    assert not re.search(rb"sklearn_ordinal[.\w]*\._", pickled)
    joblib.dump(detector, path := tmp_path / "model")
    data = skops.io.dumps(detector)
    trusted = [
        t
        for t in skops.io.get_untrusted_types(data=data)
        if t.startswith("sklearn_ordinal.")
    ]
    for copy in (
        pickle.loads(pickled),
        joblib.load(path, "r"),
        skops.io.loads(data, trusted=trusted),
    ):
        assert [copy.predict([one])[0] for one in patients[:2]] == expected


def score_quietly(scorer, *arguments):
    """Early alarms leave no baseline, and a worker may lose the warning filters."""
    with held_warnings():
        return scorer(*arguments)


def test_searches_and_jobs_under_each_backend(backend, patients, detector, monkeypatch):
    few = [
        Recording(Preprocessor(["F3", "C3", "P3"]).apply(one)[:]) for one in patients
    ]
    grid = [{"order": [3], "delay": [(1, 4)]}, {"threshold": [0.5, 1]}]
    search = GridSearchCV(
        EventDetector(sfreq=256),
        grid,
        cv=GroupKFold(2),
        scoring=partial(score_quietly, event_scorer()),
        refit="f1",
        error_score="raise",
    )
    with warnings.catch_warnings(action="ignore"):  # no alarm has no precision
        serial = search.fit(few, [SEIZURE] * 4, groups=list("aabb")).cv_results_
        with parallel_config(backend=backend):
            search.set_params(n_jobs=2).fit(few, [SEIZURE] * 4, groups=list("aabb"))
    assert serial["mean_test_f1"][2] == 0 < serial["mean_test_f1"][1]
    for key in ("mean_test_f1", "mean_test_neg_background_in_alarm"):
        assert_equal(search.cv_results_[key], serial[key])
    expected = detector.time_course(patients[0]).values
    monkeypatch.setattr(_limits, "BLOCK_SIZE", 50_000)
    monkeypatch.setattr(_parallel, "MIN_PARALLEL_NANOSECONDS", 0)
    with parallel_config(backend=backend):
        assert_equal(
            detector.set_params(n_jobs=2).time_course(patients[0]).values, expected
        )


def test_training_keeps_an_even_sample(monkeypatch):
    monkeypatch.setattr(_training, "MAX_VALUES", 600)
    kept = _training.Thinned()
    for part in np.split(np.arange(10_000.0), 40):
        kept.add(np.tile(part[:, None, None], (1, 2, 3)))
    assert [window[0, 0] for window in kept.windows] == list(range(0, 10_000, 128))


def test_smoothing_starts_afresh_after_a_gap(detector, patients):
    seam = 75 * 256  # in the middle of the seizure
    parts = [(0, seam, 0), (seam, patients[0].shape[1], 500)]
    course = detector.time_course(Recording(patients[0], stretches=parts))
    pooled = np.nan_to_num(pool(course["channel_probability"]))
    after = course.times > 500
    assert pooled[~after][-1] > 0.9
    for stretch in (~after, after):
        expected = np.convolve(pooled[stretch], np.ones(5) / 5)[: stretch.sum()]
        assert_equal(course["probability"][stretch, 0], expected)


def test_an_event_does_not_span_a_gap(detector, patients):
    seam = 76 * 256  # in the middle of the seizure
    parts = [(0, seam, 0), (seam, patients[0].shape[1], 500)]
    # At this threshold the first window after the gap is enough for an alarm.
    eager = deepcopy(detector).set_params(threshold=0.1)
    events = eager.detect(Recording(patients[0], stretches=parts)).events
    assert max(event.stop for event in events if event.start < 500) == 76
    # That window ends at 504 s, and decides on its last step of 2 s.
    assert min(event.start for event in events if event.stop > 500) == 502


class CountingClassifier(LogisticRegression):
    def fit(self, X, y):
        self.counts_ = np.bincount(y).tolist()
        self.line_length_ = np.median(X[y == 1, 0])
        return super().fit(X, y)


@pytest.mark.parametrize(("longest", "expected"), [(1800, 70), (100, 50)])
def test_an_event_holds_the_baseline_in_training(longest, expected, rng, monkeypatch):
    monkeypatch.setattr(_judge, "LONGEST_HOLD_SECONDS", longest)
    x = rng.normal(size=(1, 20_000))
    x[:, 6000:] *= 5
    detector = EventDetector(None, CountingClassifier(), baseline_seconds=40, sfreq=100)
    fitted = detector.fit([x], [[(60, 200)]]).classifier_
    # The event has 70 windows, and ten would fill half of the baseline's twenty.
    assert fitted.counts_[1] == expected
    assert_allclose(fitted.line_length_, np.log(5), atol=0.05)


def test_a_long_event_does_not_outweigh_the_others(rng):
    x, events = rng.normal(size=(1, 120_000)), [(100, 140), (200, 240), (300, 1100)]
    detector = EventDetector(None, CountingClassifier(), sfreq=100).fit([x], [events])
    assert detector.classifier_.counts_[1] == pytest.approx(21 + 21 + 30, abs=1)
