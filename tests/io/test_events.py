import os
import sys
from datetime import date, datetime, time

import edfio
import numpy as np
import pytest
from epilepsy2bids.annotations import Annotations

from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording, _table_files, read_events, write_events
from tests.helpers import assert_equal
from tests.io.files import lay_out

EVENTS = [(36.5, 56.75, "Anfall ä"), (1023.25, 1047.25, "sz")]
PLAIN = "onset,duration,trial_type\n36.5,20.25,Anfall ä\n1023.25,24,sz\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "events.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_events(path, **options)

    return read


def test_the_samples(real_data):
    def read(name, **options):
        return read_events(real_data("events") / name, **options)

    assert read("szcore_events.tsv") == [
        (36.89, 237.21, "sz"),
        (304.56, 425.7, "sz"),
        (1023.45, 1047.59, "sz"),
    ]
    assert read("tusz_background.csv_bi") == []
    assert read("tusz_seizures.csv_bi") == [
        (224.0071, 258.9804, "seiz"),
        (408.9508, 430.9425, "seiz"),
    ]
    assert read("chb05-summary.txt", recording="a/chb05_06.edf") == [(417, 532, "sz")]
    assert read("chb05-summary.txt", recording="chb05_01") == []
    for recording in (None, "chb05_99.edf"):
        with pytest.raises(ValueError, match="recording= must name one"):
            read("chb05-summary.txt", recording=recording)
    stages = read_events(real_data("edf/SC4001EC-Hypnogram.edf"))
    assert (len(stages), stages[0]) == (154, (0, 30630, "Sleep stage W"))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r").encode("cp1252"),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        "Patient 7, onset unknown\n,,\n\n" + PLAIN.replace("\n", "\n,,\n"),
        ",Label , End (s),START TIME\n0,sz,1047.25,1023.25\n1, Anfall ä ,56.75,36.5",
        'start,stop,text\n"36,5","56,75",Anfall ä\n"1.023,25","1 047,25",sz',
        'start,stop,text\n36.50,56.75,Anfall ä\n"1,023.25",1.04725E+03,sz',
        "onset_ms|duration_ms|description\n36500|20250|Anfall ä\n1023250|24000|sz",
        'onset  duration  label\n36.5   0:00:20.25 "Anfall ä"\n1023.25  24 sz \n',
        PLAIN + "0,36.5,bckg\n# checked\n",
        "note,onset,duration,label\n,ms,(ms),\n,36500,20250,Anfall "
        "ä\n,1023250,24000,sz\0\nTotal,1059750,44250,",
    ],
)
def test_tables_however_saved(read, content):
    assert read(content) == EVENTS


def test_missing_values(read):
    assert read("onset\tduration\ttrial_type\n3\tn/a\tn/a\n") == [(3, 3, "")]
    assert read("onset,duration\n") == []
    with pytest.warns(DataWarning, match="line 2 has no onset"):
        assert read("onset,duration\nn/a,1\n2,1") == [(2, 3, "")]


def test_a_dial_without_a_clock_has_two_readings(read):
    table = "start,end\n0:01:00,0:01:30"
    with pytest.raises(ValueError, match='times of day.*"elapsed"'):
        read(table)
    assert read(table, columns={"start": ("start", "elapsed")}) == [(60, 90, "")]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", "1,2,3\n" + "0,1,0\n0,0,\n" * 20, "a 0 or a 1 for each moment"),
        ("a.edf.seizures", bytes(9), "binary format of WFDB.*summary.txt"),
        ("a.mat", b"MATLAB 5.0 MAT-file\xff\x00", "MATLAB.*loadmat"),
    ],
)
def test_other_forms_are_told_their_cause(name, content, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        read_events(lay_out(tmp_path, {name: content}) / name)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("ten,5,sz", "'ten' is not a number"),
        ("nan,5,sz", "onset is empty"),
        ("#DIV/0!,5,sz", "not a number"),
        ("1_0,5,sz", "not a number"),
        ("10,-5,sz", "before it starts"),
        ("10", "no end"),
        ("10,5,2,5,sz", "5 cells stand under 3"),
        ('"10,5",5,sz', "decimal mark"),
        ('10,5,"sz\n20,5,sz', "quotation mark"),
    ],
)
def test_a_malformed_table_names_the_line(read, row, message):
    with pytest.raises(ValueError, match=f"Line 4 of .*events.txt: .*{message}"):
        read(f"{PLAIN}{row}\n")


def test_thousands_or_decimals_are_not_guessed(read):
    for table in ('onset,duration\n"1,023",5', "onset;duration\n1.023;5"):
        with pytest.raises(ValueError, match="Line 2.*decimal="):
            read(table)
    assert read("onset;duration\n1.023;5", decimal=",") == [(1023, 1028, "")]


def test_what_is_no_table(read, monkeypatch):
    for content, message in [("", "no line"), ("1,2\n", "no line"), (b"PK\3\4", "CSV")]:
        with pytest.raises(ValueError, match=message):
            read(content)
    monkeypatch.setattr(_table_files, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match="too large"):
        read(PLAIN)


def test_the_channels_of_tusz_merge(read):
    rows = "A,0,10,bckg\nA,10,20,fnsz\nA,20,31,gnsz\nB,12,30,fnsz\nB,50,60,fnsz"
    found = read(f"# version = 1\nchannel,start_time,stop_time,label\n{rows}")
    assert found == [(10, 31, "fnsz"), (50, 60, "fnsz")]


def test_numbered_seizures_of_a_summary(read):
    summary = (
        "File Name: a.edf\nNumber of Seizures in File: 2\n"
        "Seizure 1 Start Time:  5 seconds\nSeizure 1 End Time: 9 seconds\n"
        "Seizure 2 Start Time: 50 seconds\nSeizure 2 End Time: 70 seconds\n"
    )
    assert read(summary, recording="A.EDF") == [(5, 9, "sz"), (50, 70, "sz")]
    for old, new, line in [("9 s", "nine s", 4), ("File: 2", "File: 3", 1)]:
        with pytest.raises(ValueError, match=f"Line {line} of"):
            read(summary.replace(old, new), recording="a.edf")


def test_epilepsy2bids_reads_what_is_written(tmp_path):
    when, path = datetime(2021, 2, 3, 4, 5, 6), tmp_path / "a.tsv"
    recording = Recording(np.zeros(1000), sfreq=10, start_time=when)
    for events in ([(1.5, 20.125), (30, 40, "sz_foc")], []):
        write_events(path, events, recording=recording)
        theirs = Annotations.loadTsv(path)
        assert_equal(theirs.getEvents(), [event[:2] for event in events])
        assert (theirs.events[0]["dateTime"], len(theirs.getMask(1))) == (when, 100)
        assert [event[:2] for event in read_events(path)] == [e[:2] for e in events]
    assert (
        path.read_text()
        .splitlines()[1]
        .startswith("0.00\t100.00\tbckg\tn/a\tn/a\t2021")
    )


def test_text_stays_text(tmp_path):
    texts = ["=1+1", "'=1", "-x", "a\tb", 'say "hi"', "two\nlines", "#1", "ü; 1,5"]
    events = [(index + 0.125, index + 1, text) for index, text in enumerate(texts)]
    write_events(path := tmp_path / "a.tsv", events)
    assert read_events(path) == events
    assert "\t=" not in path.read_text("utf-8")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    write_events(path := tmp_path / "a.tsv", [(1, 2)])
    for events in ([(1, 2), (5, 3)], [(1, 2), (3, 4, "\ud800")], [(0, np.inf)], []):
        with pytest.raises(ValueError):
            write_events(path, events)
    assert list(tmp_path.iterdir()) == [path]
    assert read_events(path) == [(1, 2, "sz")]


@pytest.mark.parametrize("text", ["spikes\nat 5,3 Hz", "a\n1\t2\tsz", '"\n3\t4\t"'])
def test_a_text_of_several_lines_is_read_back(text, tmp_path):
    events = [(1, 2, text), (3, 4, "sz")]
    write_events(path := tmp_path / "a.tsv", events)
    assert read_events(path) == events


@pytest.mark.skipif(sys.platform == "win32", reason="has no such modes and pipes")
def test_writing_keeps_a_mode_a_link_and_a_pipe(tmp_path):
    write_events(path := tmp_path / "a.tsv", [(1, 2)])
    path.chmod(0o600)
    (link := tmp_path / "link.tsv").symlink_to(path)
    write_events(link, [(3, 4)])
    assert (path.stat().st_mode & 0o777, link.is_symlink()) == (0o600, True)
    assert read_events(path) == [(3, 4, "sz")]

    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_events(pipe, [(3, 4)])
    assert (pipe.is_fifo(), os.read(reader, 999)) == (True, path.read_bytes())
    os.close(reader)


@pytest.mark.parametrize(
    ("name", "content", "is_replaced"),
    [
        ("a.tsv", "", True),
        ("a.tsv", "a placeholder", True),
        ("a.txt", "Start;End\n1;x", True),
        ("a.edf", None, False),
        ("a.tsv", None, False),
        ("a.vhdr", "Brain Vision Data Exchange Header File\n[Common Infos]", False),
        ("a.tsv", "participant_id\tage\nsub-01\t30", False),
        ("a.csv", "time,C3,label\n0,1.5,rest", False),
        ("notes.txt", "Ask about night 2.", False),
        ("a.xlsx", b"PK\3\4 start end", False),
        ("a.eeg", bytes(range(256)), False),
    ],
)
def test_only_a_table_of_events_is_replaced(name, content, is_replaced, tmp_path):
    path = lay_out(tmp_path, {name: content}) / name
    before = path.read_bytes()
    if is_replaced:
        write_events(path, [(1, 2)])
        assert read_events(path) == [(1, 2, "sz")]
    else:
        with pytest.raises(FileExistsError, match="no table of events"):
            write_events(path, [(1, 2)])
        assert path.read_bytes() == before


def test_an_edf_of_annotations_counts_from_the_recordings_start(tmp_path):
    marks = [edfio.EdfAnnotation(100, 30, "W")]
    recording = edfio.Recording(startdate=date(2020, 1, 2))
    file = edfio.Edf([], recording=recording, starttime=time(22), annotations=marks)
    file.write(path := tmp_path / "a.edf")
    night = Recording(np.zeros(9), sfreq=1, start_time=datetime(2020, 1, 2, 22, 1))
    assert read_events(path, recording=night) == [(40, 70, "W")]
