import csv
import errno
import os
import shutil
from html.parser import HTMLParser
from pathlib import Path

import joblib
import numpy as np
import pytest

from sklearn_ordinal.__main__ import main
from sklearn_ordinal._command import _shelf
from sklearn_ordinal.detection import load_seizure_detector
from sklearn_ordinal.io import (
    Recording,
    read_edf,
    read_events,
    read_folder,
    write_events,
)
from tests.command.inputs import generalised_seizure, write_edf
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
    assert len(list(Path("out").glob("*_events.tsv"))) == 4
    assert len(Path("out/summary.tsv").read_text().splitlines()) == 5
    del first["summary.tsv"]
    assert first.items() <= contents("out").items()


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")])
@pytest.mark.parametrize("n_written", range(8))
def test_a_run_that_stops_at_any_write_goes_on(fault, n_written, monkeypatch):
    main([*SCAN[:3], "whole", "--report"])
    main([*SCAN, "--threshold", "0.3"])
    old, calls, fsync = contents("out"), iter(range(99)), os.fsync

    def failing(descriptor):
        if next(calls) >= n_written:
            raise fault
        fsync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", failing)
        fails(SCAN, 1 if isinstance(fault, OSError) else 130)
    whole = contents("whole")
    for name, content in contents("out").items():
        assert name.endswith(".json") or content in (old[name], whole[name]), name
    main(SCAN)
    again = contents("out")
    assert again.keys() == whole.keys()
    assert all(again[name] == whole[name] for name in whole if ".json" not in name)


@pytest.mark.slow
def test_a_kill_leaves_no_partial_table(folder, capsys):
    code = f"""
import os
from sklearn_ordinal.__main__ import main
calls = iter(range(99))
os.fsync = lambda _: next(calls) == 4 and os._exit(0)  # within the second table
main({SCAN})
"""
    run_python(code, folder)
    assert [p.parent.name for p in Path("out").rglob("*.tsv")] == ["a"]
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


def test_found_events_do_not_pass_for_annotations(capsys):
    fails(["scan", "in", "--out", "in"])
    assert "a folder of its own" in capsys.readouterr().err
    main(["scan", "in", "--out", "in/found"])
    study = read_folder("in", unannotated="keep")
    assert study.events == [[], []]
    assert "from scan" in study.summary()


def test_unjudged_time_is_not_called_background(patients, capsys):
    x = np.hstack([np.asarray(patients[0])[:2, : 50 * 256], np.zeros((2, 70 * 256))])
    x[:, 0] = 1, -1
    write_edf("flat.edf", Recording(x, sfreq=256, channel_names=["C3", "C4"]))
    main(["scan", "flat.edf", "--out", "out"])
    _, row = Path("out/flat_events.tsv").read_text().splitlines()
    assert row.startswith("12.00\t36.00\tbckg")
    assert summary()["flat.edf"]["unjudged"] == "flat: 72 s, baseline: 12 s"
    assert "could not be judged" in capsys.readouterr().err


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.texts.append(data.strip())


def test_text_from_files_stays_text():
    eeg = generalised_seizure(0)
    write_edf("in/=1+1 #&amp.edf", two_channels(eeg, ["<b>x</b>", "<i>y"]))
    write_edf("in/formulas.edf", two_channels(eeg, ["=1+1", "@SUM(A1)"]))
    main(SCAN)
    page, index = Page("out/=1+1 #&amp_events.html"), Page("out/index.html")
    assert "<b>x</b>" in page.texts
    assert not {"b", "i", "script", "link", "img"} & (page.tags | index.tags)
    assert all(link.startswith("#") for link in page.links)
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
