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


def test_intervals_with_texts_show_how_to_choose():
    intervals = [(0, 2, "bckg"), (2, 3, "seiz"), (3, 4, "bckg")]
    with pytest.warns(DataWarning, match="annotations=intervals.*events='seiz'"):
        assert labels(4, events=intervals) == [1, 1, 1, 1]
    assert labels(4, intervals, events="seiz") == [0, 0, 1, 0]
    assert labels(3, events=[(0, 1, "sz_foc"), (2, 3, "sz_gen")]) == [1, 0, 1]


def test_a_night_without_one_stage():
    with pytest.warns(DataWarning, match="No annotation reads 'R'"):
        found = labels(3, [(0, 1, "W"), (1, 3, "N2")], events={"W": 1, "N2": 2, "R": 4})
    assert found == [1, 2, 2]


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
    with pytest.raises(ValueError, match="'onset'.*must hold seconds"):
        labels(5, events=mne.Annotations([1], [3], ["sz"]).to_data_frame())


def test_a_pair_of_markers():
    marks = [(1, 1, "on"), (3, 3, "off"), (4, 4, "on"), (5, 5, "off")]
    for events in (("on", "off"), [("on", "off")], {("on", "off"): 1}):
        assert labels(6, marks, events=events) == [0, 1, 1, 0, 1, 0]
    with pytest.warns(DataWarning, match="no end"):
        assert labels(6, marks[:3], events=("on", "off")) == [0, 1, 1, 0, 1, 1]
    with pytest.warns(DataWarning, match="no start"):
        assert labels(6, marks[1:], events=("on", "off")) == [1, 1, 1, 0, 1, 0]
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
