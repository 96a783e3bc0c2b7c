import re
import subprocess
import sys

import edfio
import numpy as np
import pytest

from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import write_events
from tests.snippets import ROOT


def run_example(name, folder, *arguments):
    command = [sys.executable, ROOT / "examples" / name, *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "DataWarning" not in result.stderr
    assert "FutureWarning" not in result.stderr
    return result.stdout


@pytest.mark.slow
def test_seizure_classification_on_bonn(bonn, tmp_path):
    output = run_example("seizure_classification.py", tmp_path, "--bonn")
    binary, five_classes = map(float, re.findall(r"accuracy +(\S+)", output))
    assert binary >= 0.985
    assert five_classes >= 0.92
    assert (tmp_path / "seizure_classification.png").exists()


@pytest.mark.slow
def test_recording_analysis_of_an_edf_file(real_data, tmp_path):
    run_example("recording_analysis.py", tmp_path, real_data("edf/MB0400FU.EDF"))
    assert (tmp_path / "recording_analysis.png").exists()


@pytest.mark.slow
def test_seizure_detection_in_edf_files(tmp_path):
    # Two stretches of one simulated recording, so that a seizure is easy to find.
    eeg = make_seizure_recording(600, [(100, 160), (400, 460)], random_state=0)
    arguments = []
    for patient, half in zip("ab", np.split(np.asarray(eeg), 2, axis=1), strict=True):
        signals = [edfio.EdfSignal(x, 256, label=str(k)) for k, x in enumerate(half)]
        edfio.Edf(signals).write(tmp_path / f"{patient}.edf")
        arguments += ["--edf", patient, f"{patient}.edf", "100-160"]
        (tmp_path / patient).mkdir()
        edfio.Edf(signals).write(tmp_path / patient / "night.edf")
        write_events(tmp_path / patient / "night.tsv", [(100, 160)])
    assert "(2 of 2)" in run_example("seizure_detection.py", tmp_path, *arguments)
    for path in tmp_path.glob("*.edf"):
        path.unlink()
    assert "(2 of 2)" in run_example(
        "seizure_detection.py", tmp_path, ".", "--save", "model"
    )
    assert (tmp_path / "model").exists()


@pytest.mark.slow
def test_the_eyes_study_on_its_files(real_data, tmp_path):
    output = run_example("eyes_study.py", tmp_path, real_data("eegmmidb"))
    assert int(re.search(r"(\d+) of 256 columns", output)[1]) > 10
    assert float(re.search(r"\nauc +(\S+)", output)[1]) > 0.8
