from pathlib import Path

import pytest

from sklearn_ordinal import __version__
from sklearn_ordinal.__main__ import main
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import read_events, write_events
from tests.command.inputs import write_edf
from tests.io.studies import write_study
from tests.snippets import ROOT, run_snippets, snippets

PAGES = ["README.md", *(f"docs/{path.name}" for path in sorted(ROOT.glob("docs/*.md")))]

pytestmark = pytest.mark.filterwarnings("error::FutureWarning")


@pytest.mark.slow
@pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)])
def test_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_snippets(page)


def commands(page):
    lines = "".join(snippets(page, "sh")).splitlines()
    return [line.split()[1:] for line in lines if line.startswith("sklearn-ordinal ")]


@pytest.fixture
def users_files(tmp_path, monkeypatch):
    """Work in a folder with the recordings that the pages speak of."""
    monkeypatch.chdir(tmp_path)
    marked = [f"hospital/p{k}/run" for k in range(3)]
    for seed, name in enumerate(["night", *marked, "nights/night"]):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        recording = make_seizure_recording(120, [(60, 90)], random_state=seed)
        write_edf(f"{name}.edf", recording)
        if name in marked:
            write_events(f"{name}.tsv", [(60, 90, "sz")], recording=recording)
    write_study("depression")


def run_on_files(page):
    namespace = {}
    exec("".join(snippets(page, "py")), namespace)
    return namespace


@pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
def test_from_a_folder_to_a_search(users_files):
    scores = run_on_files("docs/files.md")["scores"]
    assert scores.size == 3
    assert scores.mean() > 0.75


@pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
def test_from_a_folder_to_a_detector_and_its_command(users_files):
    result = run_on_files("docs/detection.md")["result"]
    assert result.by_group["f1"].size == 3
    assert result.by_group["f1"].mean() > 0.75
    found = read_events("found.tsv")
    (arguments,) = commands("docs/detection.md")
    Path("found.tsv").unlink()
    main(arguments)
    assert read_events("found.tsv") == found


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/patients.md"])
def test_from_a_folder_of_patients_and_controls(page, users_files):
    result = run_on_files(page)["result"]
    assert result.scores["subject_accuracy"].value == 1
    if page != "README.md":
        assert result.importances["channel"]["channel"][0] == "O1"
    main(commands(page)[0])
    assert Path("features.csv").read_text().count("\n") == 1 + 12 * 25


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/seizures.md"])
def test_commands_run(page, users_files):
    for arguments in commands(page):
        main(arguments)
    assert Path("found/night_events.html").exists()


def test_no_snippet_is_left_out():
    assert [page for page in PAGES if snippets(page, "py")] == [
        "README.md",
        "docs/detection.md",
        "docs/files.md",
        "docs/patients.md",
    ]
    with_commands = [page for page in PAGES if commands(page)]
    assert with_commands == [
        "README.md",
        "docs/detection.md",
        "docs/patients.md",
        "docs/seizures.md",
    ]
    for page in PAGES[1:]:  # .ci/run runs the README's other commands
        text = " ".join((ROOT / page).read_text("utf-8").lower().split())
        others = [
            s for s in snippets(page, "sh") if not s.startswith("sklearn-ordinal")
        ]
        assert text.count("the tests do not run") == len(others), page


def test_the_citation_has_the_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
