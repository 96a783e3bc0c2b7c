"""What users stored with a release opens, whole, and gives what it gave."""

import os
import pickle
import pkgutil
import shutil
from importlib import import_module
from pathlib import Path

import joblib
import numpy as np
import pytest
from sklearn.base import BaseEstimator, clone

from sklearn_ordinal import EventDetector, OrdinalPatternCounter, _pickles
from sklearn_ordinal.__main__ import main
from tests.estimators import PUBLIC_MODULES
from tests.helpers import assert_equal, run_python
from tests.stored.make_stored import HERE, NIGHT_WAS_WRITTEN, as_array, outputs

PICKLES = sorted(Path(__file__).parent.glob("v*/*.pkl"))

NOT_YET_RELEASED = {"DetectedEvents", "EntropyInterval"}

LOADERS = {
    "pickle": lambda path: pickle.loads(path.read_bytes()),
    "joblib": lambda path: joblib.load("all.joblib")[path.stem],
    "memory map": lambda path: joblib.load("all.joblib", "r")[path.stem],
    "saved again": lambda path: pickle.loads(pickle.dumps(LOADERS["pickle"](path))),
}


@pytest.mark.parametrize("loader", LOADERS)
@pytest.mark.parametrize("path", PICKLES, ids=lambda p: f"{p.parent.name}-{p.stem}")
def test_a_stored_object_gives_its_outputs(path, loader, monkeypatch):
    monkeypatch.chdir(path.parent)
    stored, expected = LOADERS[loader](path), np.load("outputs.npz")
    found = dict(outputs(stored, expected["X"]))
    keys = [key for key in expected if key.startswith(f"{path.stem}.")]
    assert keys
    for key in keys:
        value = as_array(found[key.partition(".")[2]])
        if key.startswith("slice") and key.endswith(".columns"):
            # These come from a new fit, which numbered the channels then.
            assert tuple(value) == stored.channel_names
        elif isinstance(stored, EventDetector) and key.endswith(".course"):
            # From its first alarm on, the baseline now stands still.
            n_same = 1 + np.argmax(np.r_[expected[key][:, 1], 1])
            assert value.shape == expected[key].shape
            assert_equal(value[:n_same], expected[key][:n_same])
        elif value.dtype.kind == "f":
            assert_equal(value, expected[key])
        else:
            np.testing.assert_array_equal(value, expected[key], key)
    if isinstance(stored, BaseEstimator):
        assert repr(clone(stored)) == repr(stored)


@pytest.mark.slow
def test_they_open_before_anything_is_imported():
    code = "import pickle; print(pickle.load(open('course.pkl', 'rb')).window)"
    assert run_python(code, Path(__file__).with_name("v1")) == "50"


# A class of `io` that was stored before `io` was imported has its private path.
PRIVATE_PATHS = """
    _data._epoch_array:EpochArray _data._events:Annotation _data._recording:Recording
    _data._stretches:Stretch _engine._course:TimeCourse io._edf:_Signals
    _data._sources:_Frame _data._sources:_Raw
"""


def test_every_old_path_resolves():
    moved = [f"{path}:{n}" for path, names in _pickles.MOVED.items() for n in names]
    for path in [*PRIVATE_PATHS.split(), *moved]:
        assert isinstance(pkgutil.resolve_name(f"sklearn_ordinal.{path}"), type)


def test_a_newer_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(_pickles, "FORMAT", _pickles.FORMAT + 1)
        stored = pickle.dumps(OrdinalPatternCounter())
    with pytest.raises(ValueError, match="OrdinalPatternCounter was stored in format"):
        pickle.loads(stored)


def test_every_public_class_is_stored():
    newest = b"".join(p.read_bytes() for p in PICKLES if p.parent.name == "v3")
    for module in PUBLIC_MODULES:
        members = vars(import_module(f"sklearn_ordinal.{module}"))
        for name in members["__all__"]:
            is_stored = name.encode() in newest or name in NOT_YET_RELEASED
            assert is_stored or not isinstance(members[name], type)


@pytest.fixture
def scanned(tmp_path, monkeypatch):
    for name in ("found", "scanned"):
        shutil.copytree(Path(__file__).with_name("v3") / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    os.utime("scanned/night.edf", (NIGHT_WAS_WRITTEN, NIGHT_WAS_WRITTEN))
    record = Path("found/night_events.json")
    record.write_text(record.read_text().replace(HERE, Path.cwd().as_posix()))


@pytest.mark.parametrize("folder", ["scanned", "renamed"])
def test_a_folder_that_scan_wrote_is_resumed(scanned, folder, capsys):
    Path("scanned").rename(folder)
    for expected in ("1 scanned, 0 done before", "0 scanned, 1 done before"):
        main(["scan", folder, "--out", "found", "--report"])
        assert expected in capsys.readouterr().out
    _, row = Path("found/summary.tsv").read_text().splitlines()
    assert row.startswith("night.edf\tnight_events.tsv\tdone")


def test_its_results_stay_beside_those_of_another_folder(scanned):
    before = {path: path.read_text() for path in Path("found").glob("*.tsv")}
    Path("other").mkdir()
    shutil.copy("scanned/night.edf", "other/day.edf")
    main(["scan", "other", "--out", "found"])
    for path, text in before.items():
        assert set(text.splitlines()) <= set(path.read_text().splitlines())
    assert Path.cwd().name not in Path("found/night_events.json").read_text()


@pytest.mark.parametrize("name", ["summary.tsv", "night_events.tsv"])
def test_a_note_in_it_is_kept(scanned, name):
    path = Path("found", name)
    path.write_text(edited := path.read_text().rstrip() + " seen\n")
    with pytest.raises(SystemExit, match="1"):
        main(["scan", "scanned", "--out", "found"])
    assert path.read_text() == edited
