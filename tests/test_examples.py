import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def run_example(name, folder, *arguments):
    command = [sys.executable, ROOT / "examples" / name, *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_seizure_classification_on_bonn(bonn, tmp_path):
    output = run_example("seizure_classification.py", tmp_path, "--bonn")
    binary, five_classes = map(float, re.findall(r"accuracy +(\S+)", output))
    assert binary >= 0.985
    assert five_classes >= 0.92
    assert (tmp_path / "seizure_classification.png").exists()


def test_recording_analysis_of_an_edf_file(real_data, tmp_path):
    run_example("recording_analysis.py", tmp_path, real_data("edf/MB0400FU.EDF"))
    assert (tmp_path / "recording_analysis.png").exists()
