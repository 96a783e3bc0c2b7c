import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, get_task_stream
from edfio import Edf, EdfSignal

from sklearn_ordinal import (
    Preprocessor,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
    __version__,
    io,
)
from sklearn_ordinal.__main__ import main
from sklearn_ordinal._command import _features
from tests.command.inputs import generalised_seizure, write_edf
from tests.helpers import assert_equal
from tests.io.studies import CHANNELS, write_eeg, write_study

CLEAN = Preprocessor("eeg", resample=128, band=(0.5, 45))


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study("study", 4, 12)
    return io.read_folder("study", labels="group")


def run(options="", out="out.csv", paths="study"):
    main(["features", *paths.split(), "--out", out, *options.split()])
    return pd.read_csv(out, sep="," if out.endswith("csv") else "\t")


def fails(capsys, options="", **more):
    with pytest.raises(SystemExit) as stop:
        run(options, **more)
    assert stop.value.code in (1, 2)
    return capsys.readouterr().err


def test_it_writes_what_the_estimators_give(study, capsys):
    table = run("--window 4s --delay 8ms,32ms --labels group")
    entropy = WindowedEntropyFeatures(delay=("8ms", "32ms"), window="4s")
    courses = [entropy.time_course(one) for one in CLEAN.apply(study).recordings]
    assert list(table) == ["file", "patient", "label", "time", *courses[0].names]
    assert_equal(table.iloc[:, 4:].to_numpy(), np.vstack([c.values for c in courses]))
    assert table["time"].tolist() == [4, 8, 12] * 4
    assert table["label"].tolist() == np.repeat(study.labels, 3).tolist()
    assert table["patient"].tolist() == np.repeat(study.groups, 3).tolist()
    record = json.loads(Path("out.json").read_text())
    assert (record["version"], record["delay"]) == (__version__, ["8ms", "32ms"])
    assert (record["band"], record["channels"]) == ([0.5, 45], list(CHANNELS))
    output = capsys.readouterr()
    assert "[4/4] sub-04.edf: 3 window(s)" in output.out
    assert "warning" not in output.err


def test_every_option_reaches_the_estimators(study):
    options = "--measures band_power,entropy --order 3 --delay 2 --window 128 --step 1s"
    table = run(
        f"{options} --channels O1,c3 --band 2 20 --resample 100 --summary", "o.tsv"
    )
    clean = Preprocessor(["O1", "c3"], band=(2, 20), resample=100)
    X = clean.fit_transform(study.recordings)
    shared = {"delay": 2, "window": 128, "step": 100}
    for step in (
        WindowedEntropyFeatures(3, measures="entropy", **shared),
        WindowedSignalFeatures("band_power", **shared),
    ):
        expected = step.set_output(transform="pandas").fit_transform(X)
        assert_equal(table[list(expected)].to_numpy(), expected.to_numpy())
    assert table["n_windows"].tolist() == [11] * 4


def test_a_lacking_channel_gives_empty_cells_and_a_table_gives_events(capsys):
    write_eeg("study/sub-01.edf", channels=("EEG FP2-REF", "ECG", "O2"), sfreq=200)
    io.write_events("study/sub-02.tsv", [(3, 9, "=1+1")])
    table = run()
    assert table["entropy__Fp1__delay1"].isna().tolist() == 3 * [True] + 9 * [False]
    assert table["entropy__Fp2__delay1"].notna().all()
    assert table["event"].dropna().to_dict() == {4: "'=1+1"}
    assert "nan" not in Path("out.csv").read_text()
    assert "sub-01.edf: Without 'Fp1', 'C3', 'C4', 'O1', in" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    ["--delay 1,2", "--measures contingency", "--measures covariance_complexity"],
)
@pytest.mark.parametrize("lost", [slice(1, None), slice(600, 900)])
def test_a_dead_channel_is_named_where_all_are_pooled(options, lost):
    x = np.random.default_rng(0).normal(0, 20, (len(CHANNELS), 12 * 128))
    x[CHANNELS.index("C3"), lost] = 0
    signals = [
        EdfSignal(row, 128, label=name, physical_dimension="uV")
        for row, name in zip(x, CHANNELS, strict=True)
    ]
    Edf(signals).write("study/sub-02.edf")
    run(f"{options} --band none")
    warnings = json.loads(Path("out.json").read_text())["warnings"]
    assert list(warnings) == ["sub-02.edf"]
    assert "Without 'C3', in some or all windows" in warnings["sub-02.edf"][-1]


def test_the_summary_counts_only_windows_with_a_value():
    io.write_events("study/sub-02.tsv", [(11, 12, "BAD")])
    assert run("--summary --band none")["n_windows"].tolist() == [3, 2, 3, 3]


def test_no_text_starts_a_formula():
    write_eeg("odd/=cmd.edf", channels=("@A", "-B"))
    write_eeg("odd/+x.edf", channels=("@A", "-B"))
    Path("odd/participants.csv").write_text(
        'id,group,z\n=cmd,"@SUM(1,2)",-1\n+x,-a,2\n'
    )
    run("--labels group --channels @A,-B --summary", paths="odd")
    rows = list(csv.reader(Path("out.csv").read_text().splitlines()))
    assert [row[:3] for row in rows[1:]] == [
        ["'+x.edf", "'+x", "'-a"],
        ["'=cmd.edf", "'=cmd", "'@SUM(1,2)"],
    ]
    assert run("--labels z --channels @A,-B --summary", paths="odd")[
        "label"
    ].tolist() == [2, -1]


def test_failures_are_listed_and_the_rest_is_written(capsys, tmp_path):
    Path("study/sub-01.edf").write_bytes(b"0       damaged")
    write_eeg("study/sub-02.edf", seconds=2)
    write_eeg("study/sub-05.edf")
    errors = fails(capsys, "--labels group")
    failed = json.loads(Path("out.json").read_text())["failed"]
    assert sorted(failed) == ["sub-01.edf", "sub-02.edf", "sub-05.edf"]
    assert all(f"error: {name}: " in errors for name in failed)
    assert str(tmp_path) not in Path("out.json").read_text()
    assert set(pd.read_csv("out.csv")["patient"]) == {"sub-03", "sub-04"}


def test_patients_are_not_guessed(capsys):
    Path("study/participants.tsv").unlink()
    assert run()["patient"].isna().all()
    assert "--patients file" in capsys.readouterr().err
    assert run(paths="study/sub-01.edf")["patient"].isna().all()
    assert run("--patients file --summary")["patient"].tolist()[0] == "sub-01"


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_it_replaces_only_what_it_wrote_and_nobody_changed(name, capsys):
    run()
    assert len(run("--summary")) == 4
    with Path(name).open("a") as file:
        file.write("mine")
    before = [Path(each).read_bytes() for each in ("out.csv", "out.json")]
    assert "was changed since" in fails(capsys)
    assert before == [Path(each).read_bytes() for each in ("out.csv", "out.json")]
    assert "not written by features" in fails(capsys, out="study/participants.tsv")


def test_an_interruption_leaves_no_partial_table(monkeypatch):
    def interrupted(*arguments):
        if arguments[-1].name == "sub-03.edf":
            raise KeyboardInterrupt
        return work(*arguments)

    run("--summary")
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    work = _features._rows_or_reason
    monkeypatch.setattr(_features, "_rows_or_reason", interrupted)
    for out in ("out.csv", "new.csv"):
        with pytest.raises(SystemExit, match="130"):
            run(out=out)
    assert before == {p: p.read_bytes() for p in Path().iterdir() if p.is_file()}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--measures entropie", "--measures must be"),
        ("--window 4sec", "unknown unit"),
        ("--window 4.0", "has no unit"),
        ("--order 1", "order must be"),
        ("--band 3", "two frequencies"),
        ("--band 30,1", "upper edge"),
        ("--labels diagnosis", "'participant_id', 'group', 'age', 'sex'"),
        ("--channels X1", "nothing is written"),
    ],
)
def test_a_faulty_option_is_named(options, message, capsys):
    assert message in fails(capsys, options)
    assert not Path("out.csv").exists()


@pytest.mark.slow
def test_jobs_and_a_cluster_give_the_same_tables():
    write_edf("night.edf", generalised_seizure(0))
    write_edf("other.edf", generalised_seizure(1))
    main(["scan", "night.edf", "other.edf", "--out", "here"])
    run()
    run("--jobs 2", "jobs.csv")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        scheduler = ["--scheduler", cluster.scheduler_address]
        with get_task_stream(client) as of_features:
            run(" ".join(scheduler), "dask.csv")
        with get_task_stream(client) as of_scan:
            main(["scan", "night.edf", "other.edf", "--out", "there", *scheduler])
    assert of_features.data
    assert of_scan.data
    assert (
        len({Path(f"{name}.csv").read_text() for name in ("out", "jobs", "dask")}) == 1
    )
    for name in ("summary.tsv", "night_events.tsv"):
        assert Path("here", name).read_text() == Path("there", name).read_text()
