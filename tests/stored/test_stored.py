"""What users stored with a release opens, whole, and gives what it gave."""

import pickle
from importlib import import_module
from pathlib import Path

import joblib
import numpy as np
import pytest
from sklearn.base import BaseEstimator, clone

from sklearn_ordinal import _legacy
from tests.helpers import assert_equal, run_python
from tests.stored.make_stored import as_array, outputs

PICKLES = sorted(Path(__file__).parent.glob("v*/*.pkl"))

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
        if value.dtype.kind == "f":
            assert_equal(value, expected[key])
        else:
            np.testing.assert_array_equal(value, expected[key], key)
    if isinstance(stored, BaseEstimator):
        assert repr(clone(stored)) == repr(stored)


def test_they_open_before_anything_is_imported():
    code = "import pickle; print(pickle.load(open('course.pkl', 'rb')).window)"
    assert run_python(code, Path(__file__).with_name("v1")) == "50"


def test_every_old_path_resolves():
    for path in [*_legacy.KEPT, *_legacy.MOVED]:
        assert import_module(f"sklearn_ordinal.{path}").__name__.endswith(path)
