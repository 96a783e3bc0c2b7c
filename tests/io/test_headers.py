"""What stands above the titles of events, or on another sheet, is not lost."""

import csv

import pandas as pd
import pytest

from sklearn_ordinal.io import read_events
from tests.io.test_workbooks import cells_of, ods, xls, xlsx


def text(path, rows):
    width = max(map(len, rows))
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([*row, *[""] * (width - len(row))] for row in rows)


@pytest.fixture(params=[text, xlsx, xls, ods])
def saved(request, tmp_path):
    def save(*rows):
        content = rows if request.param is text else [cells_of(*rows)]
        request.param(tmp_path / "events", content)
        return tmp_path / "events"

    return save


def test_a_column_with_a_title_only_in_the_upper_row(saved):
    path = saved(
        ["file", "Time (s)", "", "type"],
        ["", "start", "stop"],
        ["a.edf", 10, 15, "sz"],
        ["b.edf", 30, 35, "sz"],
    )
    assert read_events(path, recording="a.edf") == [(10, 15, "sz")]


def test_times_under_unlike_upper_titles_are_not_pooled(saved):
    rows = [["start", "stop", "start", "stop"], [12, 20, 40, 60]]
    path = saved(["Seizure 1", "", "Seizure 2"], *rows)
    assert read_events(path) == [(12, 20, ""), (40, 60, "")]
    for upper in (["Seizure", "", "Artifact"], ["a.edf", "", "b.edf"]):
        with pytest.raises(ValueError, match=f"'{upper[2]} start'.*columns="):
            read_events(path := saved(upper, *rows))
        columns = {"start": f"{upper[2]} start", "stop": f"{upper[2]} stop"}
        assert read_events(path, columns=columns) == [(40, 60, "")]


@pytest.mark.parametrize(
    "above",
    [
        ["Time (min)"],
        ["Times in minutes, night 2"],
        ["Times in samples (256 Hz)"],
        ["Minutes since the start"],
        ["time_unit", "ms"],
        ["ms", "ms"],
        ["Sample", "Sample"],
        ["[h]"],
    ],
)
def test_a_unit_above_the_titles_is_not_taken_for_seconds(saved, above):
    path = saved(above, ["start", "stop"], [1, 2])
    with pytest.raises(ValueError, match="states the unit.*columns="):
        read_events(path)
    columns = {"start": ("start", "min"), "stop": ("stop", "min")}
    assert read_events(path, columns=columns) == [(60, 120, "")]


@pytest.mark.parametrize(
    "above",
    [
        ["Time (s)"],
        ["Duration (min)", 60],
        ["24 h of EEG in Hamburg (60 min)"],
        ["Patient 12"],
        ["Seizures in MS patients"],
        ["Sample rate", "256 Hz"],
        ["Type", "seizure"],
        ["Patient", "P01"],
        ["Patient:", "Li"],
        ["", "", "", "", "Onset"],
    ],
)
def test_other_lines_above_the_titles_change_nothing(saved, above):
    path = saved(above, ["", "start", "stop"], [0, 1, 2], [1, 5, 6])
    assert read_events(path) == [(1, 2, ""), (5, 6, "")]


@pytest.mark.parametrize("titles", [[], [["Beginn", "Ende"]]])
@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_further_sheet_of_times_is_not_passed_over(tmp_path, write, titles):
    events = cells_of(["start", "stop"], [1, 2])
    write(path := tmp_path / "a", [events, cells_of(["Age", 34], ["Rate", 256])])
    assert read_events(path) == [(1, 2, "")]
    write(path, [events, cells_of(*titles, [5, 6])])
    with pytest.raises(ValueError, match="perhaps more on .*sheet="):
        read_events(path)
    first = {xlsx: "Sheet", xls: "sheet0", ods: "s0"}[write]
    assert read_events(path, sheet=first) == [(1, 2, "")]


def test_a_time_in_several_columns_is_not_cut_to_its_first(saved):
    path = saved(["Start", "", "End"], ["min", "s", "min", "s"], [1, 10, 1, 40])
    with pytest.raises(ValueError, match="spreads 'Start' over several columns"):
        read_events(path)


def test_a_named_index_is_a_column():
    rows = [["a.edf", "sz", 1, 2], ["b.edf", "sz", 5, 6]]
    frame = pd.DataFrame(rows, columns=["file", "type", "start", "stop"])
    for index in ("file", "type", "start", ["file", "type"]):
        assert read_events(frame.set_index(index), recording="b.edf") == [(5, 6, "sz")]
