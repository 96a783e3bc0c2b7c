from pathlib import Path

import numpy as np
import pytest

from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import write_events
from tests.detection.command_inputs import write_edf
from tests.snippets import ROOT, run_snippets, snippets

PAGES = ["README.md", *(f"docs/{path.name}" for path in sorted(ROOT.glob("docs/*.md")))]


@pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)])
def test_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_snippets(page)


@pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page, "py")])
def test_snippets_on_the_users_files_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(["night", *(f"hospital/p{k}/run" for k in range(3))]):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        recording = make_seizure_recording(120, [(60, 90)], random_state=seed)
        write_edf(f"{name}.edf", recording)
        if seed:
            write_events(f"{name}.tsv", [(60, 90, "sz")], recording=recording)
    for code in snippets(page, "py"):
        exec(code, {})
        last_line = capsys.readouterr().out.splitlines()[-1]
        scores = np.array(last_line.strip("[]").split(), float)
        assert scores.size == 3
        assert scores.mean() > 0.75
