import mne
import numpy as np
import pandas as pd
import polars
import pytest

from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording, iter_epochs, make_epochs

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")


def recording(seconds, annotations=()):
    return Recording(np.zeros(10 * seconds), sfreq=10, annotations=annotations)


def labels(seconds, annotations=(), **options):
    return make_epochs(recording(seconds, annotations), 10, **options).y.tolist()


@pytest.mark.parametrize("time", [3, 3.2, 3.999])
def test_a_marker_labels_the_epoch_that_holds_it(time):
    for events in ("spike", {"spike": 1}, [(time, time)]):
        found = labels(6, [(time, time, "spike")], events=events, min_overlap=0)
        assert found == [0, 0, 0, 1, 0, 0]


@pytest.mark.parametrize("event", [(3.2, 3.2), (3.2, 3.4), (-5, -1), (6, 7)])
@pytest.mark.parametrize("function", [make_epochs, iter_epochs])
def test_an_event_that_labels_no_epoch(event, function):
    for events in ("sz", [(0, 2), event]):
        with pytest.warns(DataWarning, match=rf"1 event.*no epoch: \({event[0]}"):
            function(recording(6, [(0, 2, "sz"), (*event, "sz")]), 10, events=events)


def test_intervals_with_texts():
    intervals = [(0, 2, "bckg"), (2, 3, "seiz"), (3, 4, "bckg")]
    assert labels(4, events=intervals) == [0, 0, 1, 0]
    assert labels(4, intervals, events="seiz") == [0, 0, 1, 0]
    assert labels(3, events=[(0, 1, "sz_foc"), (2, 3, "sz_gen")]) == [1, 0, 1]
    with pytest.raises(ValueError, match="one kind.*texts='seiz'"):
        labels(4, events=[*intervals, (0, 1, "chewing")])


def test_spellings_are_one_text():
    marks = [(0, 1, "sz"), (1, 2, "sz@@C3"), (2, 3, "SZ."), (3, 4, "blink")]
    assert labels(4, marks, events="sz") == [1, 1, 1, 0]
    assert labels(5, [*marks, (4, 5, "sz")]) == ["sz", "sz", "sz", "blink", "sz"]
    codes = [(0, 1, "a"), (1, 2, "A"), (2, 3, "go"), (3, 4, "GO")]
    assert labels(4, codes, events="a") == [1, 0, 0, 0]
    assert labels(4, codes, events={"go": 1, "GO": 2}) == [0, 0, 1, 2]


def test_a_night_without_one_stage():
    marks, stages = [(0, 1, "W"), (1, 3, "N2")], {"W": 1, "N2": 2, "REM sleep": 4}
    assert labels(3, marks, events=stages) == [1, 2, 2]
    with pytest.warns(DataWarning, match="reads 'REM sleep'.*'R' are left out"):
        assert labels(4, [*marks, (3, 4, "R")], events=stages) == [1, 2, 2, 0]
    with pytest.raises(ValueError, match="reads 'REM sleep'; there are"):
        labels(4, [*marks, (3, 4, "REM slep")], events=stages)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"onset": [1], "duration": [3]}),
        pd.DataFrame({"trial_type": ["sz"], "Duration": ["3"], "Onset": [1.0]}),
        pd.DataFrame({"start": [1], "stop": [4]}, index=[7]),
        pd.DataFrame({"Start time (ms)": [1000], "End time (ms)": [4000]}),
        pd.DataFrame({"onset": pd.to_timedelta(["1s"]), "duration": [3]}),
        polars.DataFrame({"onset": [1], "duration": [3]}),
        mne.Annotations([1], [3], ["sz"]),
        mne.Annotations([1], [3], ["sz"]).to_data_frame(),
    ],
)
def test_tables_of_events(table):
    assert labels(5, events=table) == [0, 1, 1, 1, 0]
    both = make_epochs([recording(5)] * 2, 10, events=[table, []])
    assert both.y.tolist() == [0, 1, 1, 1, 0] + [0] * 5
    assert recording(5, table).annotations[0][:2] == (1, 4)


def test_tables_that_cannot_be_read():
    with pytest.raises(ValueError, match="onset and duration.*'a', 'b'"):
        labels(5, events=pd.DataFrame({"a": [1], "b": [3]}))
    dated = mne.Annotations([1], [3], ["sz"], "2020-01-01 10:00:00.000000")
    with pytest.raises(ValueError, match="'onset'.*must hold seconds"):
        labels(5, events=dated.to_data_frame())


def test_a_pair_of_markers():
    marks = [(1, 1, "on"), (3, 3, "off"), (4, 4, "on"), (5, 5, "off")]
    for events in (("on", "off"), [("on", "off")], {("on", "off"): 1}):
        assert labels(6, marks, events=events) == [0, 1, 1, 0, 1, 0]
    for part, fault in [(marks[:3], "no end at 4 s"), (marks[1:], "no start at 3 s")]:
        with pytest.raises(ValueError, match=fault):
            labels(6, part, events=("on", "off"))
    with pytest.raises(ValueError, match="take turns.*again at 4 s"):
        labels(6, [marks[0], *marks[2:]], events=("on", "off"))
    # Two texts that last mean either of them, as ever.
    assert labels(3, [(0, 1, "a"), (2, 3, "b")], events=("a", "b")) == [1, 0, 1]


def test_dropping_epochs(tiny_blocks):
    night = recording(6, [(0, 2, "W"), (3, 6, "N2"), (3.9, 4.1, "bad_muscle")])
    options = {"events": {"W": 0, "N2": 2}, "reject": "BAD_", "drop_unlabelled": True}
    X, y, _, times = make_epochs(night, 10, **options)
    assert (len(X), y.tolist(), times.tolist()) == (3, [0, 0, 2], [0, 1, 5])
    batches = iter_epochs(night, 10, batch_size=1, **options)
    assert [batch.times.item() for batch in batches] == [0, 1, 5]
    with pytest.raises(ValueError, match="No epoch is left"):
        make_epochs(recording(3), 10, drop_unlabelled=True)
