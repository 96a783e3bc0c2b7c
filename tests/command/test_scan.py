import csv
import errno
import os
import re
import shutil
import sys
from hashlib import sha256
from pathlib import Path

import joblib
import mne
import numpy as np
import pybv
import pytest

from sklearn_ordinal.__main__ import main
from sklearn_ordinal._command import _scan, _shelf
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.detection import load_seizure_detector
from sklearn_ordinal.io import (
    Recording,
    read_edf,
    read_events,
    read_folder,
    write_events,
)
from tests.command.inputs import generalised_seizure, write_edf
from tests.command.pages import Page
from tests.detection.conftest import SEIZURE
from tests.helpers import run_python

SCAN = ["scan", "in", "--out", "out", "--report"]


def two_channels(recording, names=("C3", "C4")):
    return Recording(np.asarray(recording)[[4, 9]], sfreq=256, channel_names=names)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("ab"):
        Path("in", name).mkdir(parents=True)
        write_edf(f"in/{name}/night.edf", two_channels(generalised_seizure(seed)))
    return tmp_path


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def summary():
    with Path("out/summary.tsv").open(encoding="utf-8") as file:
        return {row["recording"]: row for row in csv.DictReader(file, delimiter="\t")}


def fails(arguments, status=1):
    with pytest.raises(SystemExit, match=str(status)):
        main(arguments)


def test_a_folder_needs_no_model_and_stays_as_it_is(capsys):
    before = contents("in")
    main(SCAN)
    for name in "ab":
        expected = load_seizure_detector().predict([read_edf(f"in/{name}/night.edf")])
        assert [read_events(f"out/{name}/night_events.tsv")] == expected != [[]]
    assert summary()["a/night.edf"]["table"] == "a/night_events.tsv"
    assert 'href="b/night_events.html"' in Path("out/index.html").read_text()
    assert "[2/2] b/night.edf" in capsys.readouterr().out
    assert contents("in") == before
    main([*SCAN[:3], "two", "--report", "--jobs", "2"])
    assert contents("two") == contents("out")


def test_only_what_has_changed_is_scanned_again(detector, capsys):
    def n_scanned(*options):
        main(["scan", "in", "--out", "out", *options])
        return int(capsys.readouterr().out.splitlines()[-1].split()[0])

    assert (n_scanned(), n_scanned()) == (2, 0)
    assert (n_scanned("--report"), n_scanned("--report"), n_scanned()) == (2, 0, 0)
    shutil.copy("in/a/night.edf", "in/b/night.edf")
    assert n_scanned() == 1
    assert not Path("out/b/night_events.html").exists()  # it showed the old file
    Path("out/a/night_events.tsv").unlink()
    assert n_scanned() == 1
    assert n_scanned("--threshold", "0.5") == 2
    joblib.dump(detector, "model")
    assert (n_scanned("--model", "model", "--threshold", "0.5")) == 2


def test_a_damaged_file_is_named_and_the_rest_go_on(capsys):
    Path("in/a/broken.edf").write_text("nonsense")
    fails([*SCAN[:2], "absent.edf", *SCAN[2:]])
    errors = capsys.readouterr().err
    assert "broken.edf" in errors and "absent.edf" in errors
    statuses = [row["status"] for row in summary().values()]
    assert statuses == ["failed", "failed", "done", "done"]


def test_inputs_of_one_name_share_no_output():
    shutil.copy("in/b/night.edf", "in/a/night.bdf")
    shutil.copy("in/b/night.edf", "in/a/Night_eeg.edf")
    main(["scan", "in/a", "in/a/night.edf", "--out", "out"])
    first = contents("out")
    main(["scan", "in/b", "--out", "out"])
    assert len(list(Path("out").rglob("*_events.tsv"))) == 4
    assert len(Path("out/summary.tsv").read_text().splitlines()) == 5
    del first["summary.tsv"], first[".sklearn-ordinal-written"]
    assert first.items() <= contents("out").items()


def test_namesakes_tell_their_source():
    main(["scan", "in/a", "--out", "out"])
    main(["scan", "in/b", "--out", "out"])
    tables = {name: row["table"] for name, row in summary().items()}
    assert tables == {
        "a/night.edf": "night_events.tsv",
        "b/night.edf": "b/night_events.tsv",
    }


def test_single_files_of_one_name_are_told_by_their_checksums():
    for name in "ab":
        main(["scan", f"in/{name}/night.edf", "--out", "out"])
    sums = (sha256(path.read_bytes()).hexdigest() for path in Path("in").rglob("*.edf"))
    assert summary().keys() == {f"night.edf ({one[:8]})" for one in sums}


def test_a_renamed_folder_is_known_again(capsys):
    Path("in/a/broken.edf").write_text("nonsense")
    fails(SCAN)
    before = summary()
    Path("in").rename("moved")
    fails(["scan", "moved", *SCAN[2:]])
    assert "0 scanned, 2 done before, 1 failed" in capsys.readouterr().out
    assert summary() == before


def test_the_same_size_and_time_make_no_two_patients_one():
    for name in "ab":
        os.utime(f"in/{name}/night.edf", (0, 0))
        main(["scan", f"in/{name}", "--out", "out"])
    assert len(summary()) == 2


def test_a_split_recording_is_one():
    x = np.tile(two_channels(generalised_seizure(0)), 12) * 1e-6
    raw = mne.io.RawArray(x, mne.create_info(["C3", "C4"], 256, "eeg"), verbose=False)
    Path("split").mkdir()
    assert len(raw.save("split/n_raw.fif", split_size="2MB", verbose=False)) > 1
    main(["scan", "split", "--out", "out"])
    assert [row["hours"] for row in summary().values()] == ["0.400"]


def test_a_changed_marker_file_is_noticed():
    x = np.asarray(two_channels(generalised_seizure(0))) * 1e-6
    pybv.write_brainvision(
        data=x, sfreq=256, ch_names=["C3", "C4"], fname_base="bv", folder_out="bv"
    )
    for n_events in "10":
        main(["scan", "bv", "--out", "out"])
        assert summary()["bv.vhdr"]["n_events"] == n_events
        with Path("bv/bv.vmrk").open("a") as markers:
            markers.write("Mk2=Bad Interval,,15000,9000,0\n")


def test_detect_does_not_replace_a_table_of_scan(detector, capsys):
    joblib.dump(detector, "model")
    main(["scan", "in/a", "--out", "out"])
    fails(["detect", "model", "in/b/night.edf", "out/night_events.tsv"])
    assert "not written by detect" in capsys.readouterr().err


def test_a_second_scan_at_once_is_refused(monkeypatch, capsys):
    outputs = _scan._outputs

    def with_a_rival(job, task):
        before = contents("out")
        fails(["scan", "in/b", "--out", "out"])
        assert contents("out") == before
        return outputs(job, task)

    monkeypatch.setattr(_scan, "_outputs", with_a_rival)
    main(["scan", "in/a", "--out", "out"])
    assert "Another scan is writing to" in capsys.readouterr().err
    assert summary()["night.edf"]["n_events"] == "1"


def test_a_failure_stays_one_and_its_old_table_is_set_aside():
    main(["scan", "in/a", "--out", "out", "--report"])
    table, sound = Path("out/night_events.tsv").read_text(), contents("in/a")
    Path("in/a/night.edf").write_text("nonsense")
    fails(["scan", "in/a", "--out", "out"])
    main(["scan", "in/b", "--out", "out"])
    row = summary()["a/night.edf"]
    assert (row["status"], row["n_events"], row["table"]) == ("failed", "n/a", "n/a")
    assert [p.suffix for p in sorted(Path("out").glob("night*"))] == [
        ".json",
        ".outdated",
    ]
    assert Path("out/night_events.tsv.outdated").read_text() == table
    Path("in/a/night.edf").write_bytes(sound["night.edf"])
    main(["scan", "in/a", "--out", "out"])
    assert summary()["a/night.edf"]["status"] == "done"
    assert not list(Path("out").glob("*.outdated"))


@pytest.mark.parametrize("inputs", [["in"], ["in/a", "in/b"], ["in/a/broken.edf"]])
def test_no_output_holds_a_path_above_the_input(inputs, folder):
    Path("in/a/broken.edf").write_text("nonsense")
    Path("in/a/broken.vhdr").write_text("nonsense")
    Path("Doe_Jane/out").mkdir(parents=True)
    Path("in").rename("Doe_Jane/in")
    Path("Doe_Jane/in/b/link.edf").symlink_to(folder / "Doe_Jane" / "absent.edf")
    Path("Doe_Jane/out/broken_events.tsv").write_text("in the way")
    paths = [f"Doe_Jane/{path}" for path in inputs]
    fails(["scan", *paths, "--out", "Doe_Jane/out", "--report"])
    for name, content in contents("Doe_Jane/out").items():
        assert not re.search(f"Doe|{folder.name}", name + content.decode()), name


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_strange_names_are_listed_and_the_rest_go_on():
    shutil.copy("in/a/night.edf", os.fsdecode(b"in/caf\xe9.edf"))
    Path("in/loop.edf").symlink_to("loop.edf")
    for _ in range(2):
        fails(SCAN)
        statuses = {name: row["status"] for name, row in summary().items()}
        assert statuses.pop("loop.edf") == "failed"
        assert list(statuses.values()) == ["done"] * 3
    assert Path("out", summary()["caf\ufffd.edf"]["table"]).is_file()
    with pytest.warns(UserWarning, match="loop.edf"):
        study = read_folder("in", unannotated="keep", errors="skip", patients="file")
    assert len(study.recordings) == 3


def assert_nothing_is_stale(expected):
    """Whatever the summary calls done must be the table of today's input."""
    for row in summary().values() if Path("out/summary.tsv").exists() else ():
        if row["status"] == "done":
            assert Path("out", row["table"]).read_bytes() == expected[row["table"]]


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")])
@pytest.mark.parametrize("n_written", range(22))
def test_a_run_that_stops_at_any_write_goes_on(fault, n_written, monkeypatch):
    main([*SCAN, "--threshold", "0.3"])
    write_edf("in/b/night.edf", two_channels(generalised_seizure(2)))
    main([*SCAN[:3], "whole", "--report"])
    old, whole = contents("out"), contents("whole")
    calls, fsync = iter(range(99)), os.fsync

    def failing(descriptor):
        if next(calls) >= n_written:
            raise fault
        fsync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", failing)
        fails(SCAN, 1 if isinstance(fault, OSError) else 130)
    left = contents("out")
    for name in ("a/night_events.tsv", "b/night_events.tsv"):
        assert left.get(name, left.get(f"{name}.outdated")) in (old[name], whole[name])
    assert_nothing_is_stale(whole)
    main(SCAN)
    again = contents("out")
    del again[".sklearn-ordinal-written"], whole[".sklearn-ordinal-written"]
    assert again == whole


@pytest.mark.slow
def test_a_kill_leaves_no_partial_table_and_no_lock(folder, capsys):
    main([*SCAN[:3], "whole", "--report"])
    main([*SCAN, "--threshold", "0.3"])
    code = f"""
import os
from sklearn_ordinal.__main__ import main
calls = iter(range(99))
os.fsync = lambda _: next(calls) == 15 and os._exit(0)  # within the second table
main({SCAN})
"""
    run_python(code, folder)
    assert list(Path("out/b").glob("*.part"))
    assert_nothing_is_stale(contents("whole"))
    main(SCAN)
    assert "1 scanned, 1 done before" in capsys.readouterr().out
    assert not list(Path("out").rglob("*.part"))


@pytest.mark.parametrize(
    "name",
    [
        "summary.tsv",
        "index.html",
        *(f"a/night_events.{s}" for s in ("tsv", "json", "html")),
    ],
)
@pytest.mark.parametrize("after_a_run", [False, True])
def test_a_users_file_is_never_replaced(name, after_a_run, capsys):
    if after_a_run:
        main([*SCAN, "--threshold", "0.5"])
    Path("out/a").mkdir(parents=True, exist_ok=True)
    write_events("mine.tsv", SEIZURE)
    shutil.copy("mine.tsv", f"out/{name}")
    fails(SCAN)
    assert "is kept" in capsys.readouterr().err
    assert read_events(f"out/{name}") == [(60, 90, "sz")]


@pytest.mark.parametrize(
    "name", ["summary.tsv", "index.html", "a/night_events.tsv", "a/night_events.html"]
)
def test_a_note_typed_into_an_output_is_kept(name, capsys):
    main(SCAN)
    edited = Path("out", name).read_text("utf-8").rstrip() + " seen by the registrar\n"
    Path("out", name).write_text(edited, "utf-8")
    fails([*SCAN, "--threshold", "0.5"])
    assert "is kept" in capsys.readouterr().err
    assert Path("out", name).read_text("utf-8") == edited
    assert Path("out/a/night_events.html").exists()


def test_a_folder_with_other_recordings_or_links_is_no_output(folder, capsys):
    Path("links").mkdir()
    Path("links/night.edf").symlink_to(folder / "in/a/night.edf")
    before = contents(".")
    for source, out in [("in/a", "in/b"), ("links", "links")]:
        fails(["scan", source, "--out", out])
        assert "a folder of its own" in capsys.readouterr().err
    assert contents(".") == before


def test_found_events_do_not_pass_for_annotations(capsys):
    fails(["scan", "in", "--out", "in"])
    assert "a folder of its own" in capsys.readouterr().err
    main(["scan", "in", "--out", "in/found"])
    study = read_folder("in", unannotated="keep")
    assert study.events == [[], []]
    assert "from scan" in study.summary()


def test_unjudged_time_is_not_called_background(capsys):
    quiet = make_seizure_recording(100, [], random_state=0)
    x = np.hstack([np.asarray(quiet)[:2, : 100 * 256], np.zeros((2, 70 * 256))])
    x[:, 0] = 1, -1
    write_edf("flat.edf", Recording(x, sfreq=256, channel_names=["C3", "C4"]))
    main(["scan", "flat.edf", "--out", "out"])
    _, row = Path("out/flat_events.tsv").read_text().splitlines()
    assert row.startswith("60.00\t38.00\tbckg")
    assert summary()["flat.edf"]["unjudged"] == "flat: 72 s, baseline: 60 s"
    assert "could not be judged" in capsys.readouterr().err


def test_text_from_files_stays_text():
    eeg = generalised_seizure(0)
    write_edf("in/=1+1 #&amp.edf", two_channels(eeg, ["<b>x</b>", "<i>y"]))
    write_edf("in/formulas.edf", two_channels(eeg, ["=1+1", "@SUM(A1)"]))
    main(SCAN)
    page, index = Page("out/=1+1 #&amp_events.html"), Page("out/index.html")
    assert "<b>x</b>" in page.texts
    assert not {"b", "i", "script", "link", "img"} & (page.tags | index.tags)
    assert all(link[0] == "#" or link == "index.html" for link in page.links)
    assert "%3D1%2B1%20%23%26amp_events.html" in index.links
    for table in Path("out").rglob("*.tsv"):
        for row in csv.reader(table.read_text().splitlines(), delimiter="\t"):
            assert not any(cell.startswith(("=", "+", "-", "@")) for cell in row), table
    assert "'=1+1 #&amp.edf" in summary()
    assert tuple(summary()["formulas.edf"]) == _shelf.COLUMNS


def test_train_and_evaluate(capsys):
    for name in "ab":
        write_events(f"in/{name}/night.tsv", [(60, 90, "Anfall"), (5, 6, "blink")])
    fails(["train", "in", "model"])
    assert "--text 'Anfall'" in capsys.readouterr().err
    main(["train", "in", "model", "--text", "Anfall"])
    assert "Taken for seizures: 2 of 'Anfall'" in capsys.readouterr().out
    assert len(joblib.load("model").feature_names_) == 22
    fails(["train", "in", "model", "--text", "Anfall"])
    assert "not overwritten" in capsys.readouterr().err
    for options, how in [
        ([], "as it was fitted"),
        (["--model", "model"], "as it was fitted"),
        (["--refit"], "fitted without each fold"),
    ]:
        main(["evaluate", "in", "--text", "Anfall", *options])
        printed = capsys.readouterr().out
        assert f"2 patient(s); the detector {how}" in printed
        assert "SzCORE" in printed


@pytest.mark.parametrize("command", ["scan", "train", "evaluate", "detect"])
def test_the_help_gives_an_example(command, capsys):
    fails([command, "--help"], 0)
    assert f"  sklearn-ordinal {command} " in capsys.readouterr().out
