import shutil
from pathlib import Path

import edfio
import joblib
import numpy as np
import pytest

from sklearn_ordinal import EventDetector
from sklearn_ordinal.__main__ import main
from sklearn_ordinal._command import _commands
from sklearn_ordinal.detection import evaluate_events
from sklearn_ordinal.io import Recording, read_edf, read_events
from sklearn_ordinal.plotting import plot_detection, plot_detection_tradeoff
from tests.detection.conftest import SEIZURE


@pytest.fixture
def folder(detector, patients, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pairs = zip(np.asarray(patients[0]), patients[0].channel_names, strict=True)
    signals = [edfio.EdfSignal(x, 256, label=name) for x, name in pairs]
    edfio.Edf([*signals, edfio.EdfSignal(np.arange(120.0), 1, label="SpO2")]).write(
        "a.edf"
    )
    joblib.dump(detector.set_params(sfreq=100), "model")
    joblib.dump(EventDetector(), "unfitted")
    shutil.copy("a.edf", "b.edf")
    Path("clinician.csv").write_text("onset,duration\n60,30\n")
    return tmp_path


def test_detect(folder, detector, capsys, monkeypatch):
    main(["detect", "model", "a.edf", "a.tsv"])
    expected = detector.set_params(sfreq=None).predict(
        [read_edf("a.edf", channels="eeg")]
    )
    assert [read_events("a.tsv")] == expected != [[]]
    assert capsys.readouterr() == ("1 event(s) written to a.tsv\n", "")
    monkeypatch.setattr(_commands, "_LONG_SECONDS", 60)
    main(["detect", "model", "a.edf", "a.tsv"])
    assert "59/59" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent a.edf a.tsv", "No such file"),
        ("a.edf a.edf a.tsv", "not a model"),
        ("unfitted a.edf a.tsv", "before fit"),
        ("model model a.tsv", "not an EDF"),
        ("model a.edf a.edf", "overwritten"),
        ("model a.edf b.edf", "b.edf was not written by detect"),
        ("model a.edf clinician.csv", "is kept"),
        ("model a.edf absent/a.tsv", "folder that exists"),
    ],
)
def test_bad_input_gets_one_line(folder, arguments, message, capsys):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(SystemExit, match="1"):
        main(["detect", *arguments.split()])
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_detect_replaces_only_what_it_wrote_and_nobody_changed(folder, detector):
    main(["detect", "model", "a.edf", "a.tsv"])
    joblib.dump(detector.set_params(threshold=1), "strict")
    main(["detect", "strict", "a.edf", "a.tsv"])
    edited = Path("a.tsv").read_text().replace("bckg", "sz")
    Path("a.tsv").write_text(edited)
    with pytest.raises(SystemExit, match="1"):
        main(["detect", "model", "a.edf", "a.tsv"])
    assert Path("a.tsv").read_text() == edited


def test_the_help_warns_of_untrusted_models(capsys):
    with pytest.raises(SystemExit):
        main(["detect", "--help"])
    assert "runs code" in " ".join(capsys.readouterr().out.split())


def test_the_pictures(detector, patients):
    names = [f"${k}^$" for k in range(40)]
    recording = Recording(
        np.tile(patients[0], (3, 1))[:40], sfreq=256, channel_names=names
    )
    ax = plot_detection(detector, recording, SEIZURE[0])
    ax.figure.canvas.draw()
    assert ax.get_xlim() == (40, 110)
    assert len(ax.get_yticks()) == 32 + 2
    result = evaluate_events(
        detector, patients[:1], [SEIZURE], "independent", cv="prefit", thresholds=[0, 1]
    )
    (line, *_) = plot_detection_tradeoff(result).lines
    assert line.get_ydata().tolist() == [1, 1, 0]
    np.testing.assert_equal(line.get_xdata(), result.curve["false_alarms_per_day"])
