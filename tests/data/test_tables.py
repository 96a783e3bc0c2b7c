"""A table of events has one reading, from a file, a workbook or a frame, or says so."""

import csv
import io
import sys
import warnings
from datetime import UTC, datetime, time, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars
import pytest

from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording, make_epochs, read_events
from tests.helpers import as_raw, run_python

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
START = datetime(2020, 1, 1, 23, 59)


def night(seconds=600, start=START, name="p1/night1.edf"):
    samples = np.broadcast_to(0.0, 10 * seconds)
    recording = Recording(samples, sfreq=10, start_time=start)
    recording.path = Path("/hospital", name)
    return recording


def save_workbook(path, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def typed(cell):
    try:
        return cell if cell.startswith("0") and cell[1:2].isdigit() else float(cell)
    except ValueError:
        return cell


@pytest.fixture(params=["csv", "tsv", "xlsx", "frame"])
def read(request, tmp_path):
    """Read a table that is given as CSV, after saving it in one of the forms."""

    def read(text, **options):
        rows, path = list(csv.reader(io.StringIO(text))), tmp_path / "events"
        if request.param == "frame":
            cells = [list(map(typed, row)) for row in rows[1:]]
            return read_events(pd.DataFrame(cells, columns=rows[0]), **options)
        if request.param == "xlsx":
            save_workbook(path, events=[list(map(typed, row)) for row in rows])
        else:
            path.write_text(text if request.param == "csv" else text.replace(",", "\t"))
        return read_events(path, **options)

    return read


@pytest.fixture
def read_text(tmp_path):
    def read(text, saved_in="utf-8", **options):
        (path := tmp_path / "events.csv").write_bytes(text.encode(saved_in))
        return read_events(path, **options)

    return read


@pytest.mark.parametrize("onset", [6.8212890625, 0.3333333336666, 2 / 3])
@pytest.mark.parametrize("duration", ["0", "n/a", ""])
def test_a_marker_with_many_digits_stays_a_marker(read, onset, duration):
    ((start, stop, _),) = read(f"onset,duration,trial_type\n{onset},{duration},go")
    assert start == stop == pytest.approx(onset, abs=1e-14)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("onset,end,duration\n60,90,n/a\n5,n/a,1", [(5, 6, ""), (60, 90, "")]),
        ("onset,duration,offset\n0.5,0.25,0\n60,30,0", [(0.5, 0.75, ""), (60, 90, "")]),
        ("onset,duration,offset\n60,n/a,90\n5,1,6", [(5, 6, ""), (60, 90, "")]),
        ("onset,duration,trial_type,value\n1,2,n/a,go", [(1, 3, "go")]),
        ("onset,duration,trial_type,value,sample\n1,2,a,7,256", [(1, 3, "a")]),
        ("onset,duration,response_time,stim_file\n1,2,0.4,a.png", [(1, 3, "")]),
        ("onset,duration,file\n1,2,a.png\n4,1,b.png", [(1, 3, ""), (4, 5, "")]),
        ("label,start,end\na,1,2\nb,3,5\nTotal,4,7", [(1, 2, "a"), (3, 5, "b")]),
        ("onset,duration\n1,2\nAverage,2", [(1, 3, "")]),
        (
            "Seizure 1 start,Seizure 1 end,Seizure 2 start,Seizure 2 "
            "end\n1,2,5,6\n8,9,,",
            [(1, 2, ""), (5, 6, ""), (8, 9, "")],
        ),
        (
            "start1,start2,end2,end1,type1,type2\n1,5,6,2,a,b",
            [(1, 2, "a"), (5, 6, "b")],
        ),
        ("Start (mm.ss),End (mm.ss)\n03.20,04.05", [(200, 245, "")]),
        ("Start [min:sec],End\n3:20,4:05.5", [(200, 245.5, "")]),
        ("Start (µs),End (us)\n1000000,2000000", [(1, 2, "")]),
        ("Start (min),Duration (s)\n2,5", [(120, 125, "")]),
        (
            "start,stage\n0,W\n30,W\n60,N1",
            [(0, 30, "W"), (30, 60, "W"), (60, 90, "N1")],
        ),
    ],
)
def test_what_has_one_reading_is_read(read, table, expected):
    assert read(table) == expected


@pytest.mark.parametrize(
    ("table", "columns", "expected"),
    [
        (
            "Beginn,Ende,Art\n1,2,a",
            {"start": "Beginn", "stop": "Ende", "text": "Art"},
            [(1, 2, "a")],
        ),
        (
            "onset,duration,begsample,offset,stage_hum\n0,30,1,0,N2",
            {"text": "stage_hum"},
            [(0, 30, "N2")],
        ),
        (
            "start,end,Art\n1,2,Anfall\n3,4,Kauen",
            {"text": "Art"},
            [(1, 2, "Anfall"), (3, 4, "Kauen")],
        ),
        ("start,end,type,label\n1,2,focal,sz", {"text": "Type"}, [(1, 2, "focal")]),
        (
            "start,end,label,clinical onset\n1,9,sz,4",
            {"start": "clinical onset"},
            [(4, 9, "sz")],
        ),
        ("patient,start,end\np1,1,2\np2,3,4", {"file": "patient"}, [(1, 2, "")]),
        ("ID,start,end\np1,1,2\np2,3,4", {"file": "ID"}, [(1, 2, "")]),
        (
            "onset,duration,seizure\n0,1,False\n5,1,True",
            {"text": "seizure"},
            [(0, 1, "False"), (5, 6, "True")],
        ),
        ("Day,start,duration\n3,23:59:40,1", {"date": None}, [(40, 41, "")]),
        ("file,start,end\nrenamed.edf,1,2", {"file": None}, [(1, 2, "")]),
        ("start,end\n0:00:10,0:00:20", {"start": ("start", "clock")}, [(70, 80, "")]),
        ("start,end\n0:00:10,0:00:20", {"start": ("start", "elapsed")}, [(10, 20, "")]),
        (
            "date,start,end\n2020-01-01,1,2\n2020-01-02,3,4",
            {"date": None},
            [(1, 2, ""), (3, 4, "")],
        ),
        (
            "Start (ms),Duration\n1000,2000",
            {"duration": ("Duration", "ms")},
            [(1, 3, "")],
        ),
        ("Start (ms),End\n10000,20000", {"stop": ("End", "ms")}, [(10, 20, "")]),
        ("Start (ms),End\n10000,20", {"stop": ("End", "s")}, [(10, 20, "")]),
        (
            "Start (min),Duration\n1,2",
            {"duration": ("Duration", "min")},
            [(60, 180, "")],
        ),
        (
            "label,start,end\na,1,2\naverage,7,8",
            {"text": "label"},
            [(1, 2, "a"), (7, 8, "average")],
        ),
        (
            "start,end\n0.000462963,0.001041667",
            {"start": ("start", "s")},
            [(0.000462963, 0.001041667, "")],
        ),
        (
            "start,end\n43831.9997685185,43832.0003472222",
            {"start": ("start", "s")},
            [(43831.9997685185, 43832.0003472222, "")],
        ),
        ("time,label\n1,a\n5,b", {"duration": 0}, [(1, 1, "a"), (5, 5, "b")]),
        ("time,label\n1,a\n5,b", {"stop": "next"}, [(1, 5, "a"), (5, 600, "b")]),
        ("start,end\n3:20,4:00", {"start": ("start", "mm:ss")}, [(200, 240, "")]),
        (
            "first sample,last sample\n10,30",
            {"start": "first sample", "stop": "last sample"},
            [(1, 3, "")],
        ),
    ],
)
def test_what_is_refused_names_its_keyword(read, table, columns, expected):
    with pytest.raises(ValueError, match="columns="):
        read(table, recording=night())
    assert read(table, recording=night(), columns=columns) == expected


def test_a_duration_that_contradicts_the_end(read_text):
    table = "onset,end,duration\n60,90,10"
    with pytest.raises(ValueError, match="Line 2.*do not add up.*columns="):
        read_text(table)
    assert read_text(table, columns={"duration": None}) == [(60, 90, "")]
    with pytest.raises(ValueError, match="Row 0.*do not add up.*columns="):
        read_events(pd.read_csv(io.StringIO(table)))


@pytest.mark.parametrize(
    "columns",
    [["start"], {"begin": "a"}, {"text": "b"}, {"start": ("onset", "parsec")}],
)
def test_bad_columns(read_text, columns):
    with pytest.raises((TypeError, ValueError), match="columns"):
        read_text("onset,duration\n1,2", columns=columns)


def test_a_list_of_many_files(read):
    table = (
        "File_name,Seizure_start,Seizure_stop\nnight1.edf,1,2\nNIGHT2.EDF,3,4\n"
        "night1.edf,5,6\nnight3.edf,,"
    )
    assert read(table, recording=night()) == [(1, 2, ""), (5, 6, "")]
    assert read(table, recording="elsewhere/night2.edf") == [(3, 4, "")]
    assert read(table, recording="night3") == []
    with pytest.warns(DataWarning, match="No row .* names night4.edf"):
        assert read(table, recording="night4.edf") == []
    with pytest.raises(ValueError, match="recording=.*columns="):
        read(table)
    assert len(read(table.removesuffix("\nnight3.edf,,"), columns={"file": None})) == 3
    folders = "path,start,end\np1\\night1.edf,1,2\np2/night1.edf,3,4"
    assert read(folders, recording=night()) == [(1, 2, "")]
    with pytest.raises(ValueError, match="'file' is empty"):
        read("file,start,end\na,1,2\n,3,4\nb,5,6", recording="a.edf")


@pytest.mark.parametrize(
    "row",
    [
        "23:59:40,00:00:30",
        "23.59.40,00.00.30",
        "11:59:40 PM,12:00:30 am",
        "2020-01-01 23:59:40.000,2020-01-02T00:00:30",
        "01.01.2020 23:59:40,02.01.2020 00:00:30",
        "1/1/20 23:59:40,1/2/2020 0:00:30",
        "01-Jan-20 23:59:40,January 2 2020 00:00:30",
    ],
)
def test_times_of_day_and_dates(read, row):
    assert read(f"Start,End\n{row}", recording=night()) == [(40, 90, "")]
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(ValueError, match="recording="),
    ):
        read(f"Start,End\n{row}")


def test_the_reading_that_fits_the_recording_is_taken(read):
    evening = night(3600, datetime(2020, 1, 1, 22))
    for row in ("22:10:00,22:11:00", "0:10:00,0:11:00"):
        assert read(f"start,end\n{row}", recording=evening) == [(600, 660, "")]
    with pytest.raises(ValueError, match="before it starts"):
        read("start,end\n22:10:00,22:09:00", recording=evening)
    with pytest.raises(ValueError, match="starts on 2020"):
        read("onset,duration\n2021-05-05 10:00:00,1", recording=evening)
    with pytest.raises(ValueError, match="'clock'|\"clock\""):
        read(
            "start,end\n14:00:00,14:01:00",
            recording=night(20 * 3600, datetime(2020, 1, 1, 8)),
        )


def test_a_time_of_day_in_three_days_needs_its_date(read):
    days = night(3 * 86400, datetime(2020, 1, 1, 22))
    with pytest.raises(ValueError, match='more than once.*"date"'):
        read("Tag,start,duration\n2020-01-02,11:00 PM,1", recording=days)
    found = read(
        "Tag,start,duration\n2020-01-02,11:00 PM,1",
        recording=days,
        columns={"date": "Tag"},
    )
    assert found == [(90000, 90001, "")]


@pytest.mark.parametrize(
    "table",
    [
        "Date,Start,End\n2020-03-01,10:00:00,10:01:00\n2020-03-02,11:00:00,11:00:30",
        "Date,Start,End\n01.03.2020,10:00:00,10:01:00\n02.03.2020,11:00:00,11:00:30",
        "Start,End\n3/1/20 10:00:00,10:01:00\n3/2/20 11:00:00,11:00:30",
    ],
)
def test_each_day_gets_its_own_rows(read, table):
    days = [night(4 * 3600, datetime(2020, 3, day, 9)) for day in (1, 2, 4)]
    found = [read(table, recording=day) for day in days]
    assert found == [[(3600, 3660, "")], [(7200, 7230, "")], []]
    with pytest.raises(ValueError, match="start_time"):
        read(table, recording=night(4 * 3600, datetime(1985, 1, 1, 9)))


def test_a_hypnogram_with_dates_and_seconds(read):
    titles = "Date,Time,Recording onset,Duration,Annotation"
    rows = "01.01.20,23.59.00,0,30,W\n02.01.20,00.00.00,60,30,N1"
    assert read(f"{titles}\n{rows}") == [(0, 30, "W"), (60, 90, "N1")]


def test_a_cell_at_midnight(tmp_path):
    rows = [["Start", "Duration"], [datetime(2020, 1, 2), 5]]
    path = save_workbook(tmp_path / "a.xlsx", a=rows)
    assert read_events(path, recording=night()) == [(60, 65, "")]


def test_what_mne_saves_without_a_date(tmp_path):
    raw = as_raw(Recording(np.zeros((1, 3000)), sfreq=10))
    raw.annotations.append(102.5, 4, "sz")
    raw.annotations.save(path := tmp_path / "marks.csv")
    assert (
        read_events(path) == read_events(path, recording=raw) == [(102.5, 106.5, "sz")]
    )


def test_no_row_that_could_be_the_event_is_dropped_in_silence(read):
    table = "onset,duration,label\n1,1,seizure\n3,1,Seizure\n5,1,seizure.\n7,1,chewing"
    assert [event.start for event in read(table, texts="seizure")] == [1, 3, 5]
    for text in ("seizure 2", "siezure", "Seizure?", "sz"):
        with pytest.warns(DataWarning, match="left out, though they resemble"):
            assert len(read(f"{table}\n9,1,{text}", texts="seizure")) == 3


def test_a_text_that_matches_nothing_names_the_encoding(read_text):
    table = "onset;duration;label\n812;3;приступ"
    with pytest.raises(ValueError, match="encoding="):
        read_text(table, "cp1251", texts="приступ")
    assert len(read_text(table, "cp1251", texts="приступ", encoding="cp1251")) == 1


@pytest.mark.parametrize("suffix", ["csv", "txt", "frame"])
def test_what_mne_saves_of_a_cropped_raw(suffix, tmp_path):
    raw = as_raw(Recording(np.zeros((1, 3000)), sfreq=10))
    raw.set_meas_date(START.replace(tzinfo=UTC))
    raw.annotations.append(102.5, 4, "sz")
    raw.crop(100)
    table = raw.annotations.to_data_frame()
    if suffix != "frame":
        raw.annotations.save(table := tmp_path / f"marks.{suffix}")
    assert read_events(table, recording=raw) == [(2.5, 6.5, "sz")]


def test_a_hypnogram_of_changes(read):
    table = "Time,Event\n0,Sleep stage W\n90,N1\n120,REM"
    expected = [(0, 90, "Sleep stage W"), (90, 120, "N1"), (120, 600, "REM")]
    assert read(table, recording=night()) == expected
    with pytest.warns(DataWarning, match="'REM', has no end"):
        assert read(table)[:2] == expected[:2]


def test_choosing_by_text(read):
    table = "onset,duration,label\n1,0,sz onset\n2,1,chewing\n5,0,sz offset\n7,1,bckg"
    assert read(table, texts="chewing") == [(2, 3, "chewing")]
    assert read(table, texts=lambda text: "ch" in text) == [(2, 3, "chewing")]
    assert read(table, texts=("sz onset", "sz offset")) == [(1, 5, "sz onset")]
    assert len(read(table, texts=[("sz onset", "sz offset"), "bckg"])) == 2
    with pytest.raises(ValueError, match="reads 'sz'; there are 'bckg', 'chewing'"):
        read(table, texts="sz")
    assert read(table, texts=lambda text: text == "sz") == []
    with pytest.raises(TypeError, match="texts must be"):
        read(table, texts=3)


def test_frames_reach_make_epochs_through_the_same_reader():
    columns = {"onset": [1.0], "end": [3.0], "duration": [None]}
    for frame in (pd.DataFrame(columns), polars.DataFrame(columns)):
        assert make_epochs(night(4), 10, events=frame).y.tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(
    "rows",
    [
        '10, 15, "spike\n20, 25, wave\n30, 35, wave',
        '10, 15, "spike\n20, 25, "wave\n',
        '10, 15, "spike\n20, 25, 5"\n',
    ],
)
def test_a_stray_quotation_mark_swallows_no_row(read_text, rows):
    with pytest.raises(ValueError, match="Line 2.*quotation mark"):
        read_text(f"start, end, label\n{rows}")


def test_a_title_is_no_header(read_text):
    assert read_text("Start and end of seizures\nstart;end\n1;2") == [(1, 2, "")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text", ["à", "ÄÖÜ", "É", "5 °C", "€", "crisis tónico-clónica"]
)
def test_encodings(read_text, text, encoding):
    for n_rows in (1, 2, 40):
        table = "onset;duration;label\n" + f"812;3;{text}\n" * n_rows
        assert read_text(table, encoding) == [(812, 815, text)] * n_rows


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-be"])
def test_another_encoding_is_named(read_text, encoding):
    table = "onset;duration;label\n812;3;приступ"
    assert read_text(table, encoding, encoding=encoding) == [(812, 815, "приступ")]
    with pytest.raises(ValueError, match="encoding="):
        read_text(table, encoding, encoding="utf-8")


@pytest.mark.slow
def test_long_and_padded_tables_are_read(tmp_path):
    # In a process of its own, which is ended if this takes quadratic time.
    code = """
from pathlib import Path
from sklearn_ordinal.io import read_events
rows = "start,end,label\\n1,2,a"
for text in (
    rows + "\\n,," * 400_000,
    rows + " " * 100_000 + "b",
    "start end\\n1" + " " * 1_000_000 + "2",
    "File Name: a" + " " * 1_000_000 + "b\\n" + rows,
    rows + "\\r" * 1_000_000,
    rows + "\\n3,4,b" * 100_000,
):
    Path("a.csv").write_text(text)
    print(len(read_events("a.csv")))
"""
    assert run_python(code, tmp_path).split() == [*"11111", "100001"]


def test_the_cells_of_a_workbook_keep_their_types(tmp_path):
    rows = [
        ["Night 1"],
        [],
        [None, "Start", "Duration", "Stage"],
        [None, time(23, 59, 40), timedelta(seconds=5), 2],
        [None, datetime(2020, 1, 2, 0, 1), time(0, 0, 7), "R"],
    ]
    path = save_workbook(tmp_path / "a.xlsx", notes=[["by"]], events=rows)
    assert read_events(path, recording=night()) == [(40, 45, "2"), (120, 127, "R")]


def test_a_workbook_with_several_tables(tmp_path):
    sheets = {name: [["start", "end"], [k, 9]] for k, name in enumerate("ab")}
    path = save_workbook(tmp_path / "a.xlsx", **sheets)
    with pytest.raises(ValueError, match="sheets 'a', 'b'.*sheet="):
        read_events(path)
    assert read_events(path, sheet="b") == [(1, 9, "")]
    with pytest.raises(ValueError, match="no sheet 'c'"):
        read_events(path, sheet="c")


def test_a_missing_reader_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match="'eeg' extra"):
        read_events(save_workbook(tmp_path / "a.xlsx", a=[["start", "end"]]))


@pytest.mark.parametrize("columns", [None, {"file": "patient"}])
def test_a_list_of_patients_whose_files_are_named_alike(read, columns):
    rows = "p1,night1.edf,1,2\np1,night2.edf,3,4\np2,night1.edf,5,6"
    table = f"patient,file,start,end\n{rows}"
    assert read(table, recording=night(), columns=columns) == [(1, 2, "")]
    with pytest.raises(ValueError, match="events of 'p1', 'p2'"):
        read(table, recording=night(name="copies/night1.edf"), columns=columns)


def test_a_date_holds_for_the_rows_below_until_midnight(read):
    table = "date,start,duration\n2020-01-01,23:59:10,1\n,23:59:30,1"
    assert read(table, recording=night()) == [(10, 11, ""), (30, 31, "")]
    with pytest.raises(ValueError, match="make no date"):
        read(f"{table}\n,00:01:00,1", recording=night())
    with pytest.raises(ValueError, match="several zones"):
        read(
            "start,duration\n2020-01-01T23:59:10Z,1\n2020-01-01T23:59:10+01:00,1",
            recording=night(),
        )


def test_merged_cells_and_minutes_that_became_hours(tmp_path):
    rows = [
        ["label", "Start (mm:ss)", "Duration (s)"],
        ["sz", time(1, 30), 5],
        [None, time(2), 5],
    ]
    workbook = openpyxl.load_workbook(
        path := save_workbook(tmp_path / "a.xlsx", a=rows)
    )
    workbook["a"].merge_cells("A2:A3")
    workbook.save(path)
    with pytest.raises(ValueError, match="columns="):
        read_events(path)
    columns = {"start": ("Start (mm:ss)", "mm:ss")}
    assert read_events(path, columns=columns) == [(90, 95, "sz"), (120, 125, "sz")]
