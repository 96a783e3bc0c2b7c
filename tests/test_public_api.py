"""The promises to users: names and signatures stay, and stored estimators open.

`public_api.txt` may gain names, and parameters with defaults. Nothing may leave it.
After such an addition, rewrite it with `python -m tests.test_public_api`.
"""

import ast
import inspect
import pickle
from importlib import import_module
from pathlib import Path

import joblib
import numpy as np
import pytest
from sklearn.base import clone

import sklearn_ordinal
from sklearn_ordinal import CorrespondenceProjector
from tests.estimators import READING_SERIES, apply, name
from tests.helpers import run_python

PINNED = Path(__file__).with_name("public_api.txt")
TOPICS = ["ordinal", "signal", "coupling", "recurrence", "surrogates"]
MODULES = [*TOPICS, "io", "datasets", "plotting"]
ESTIMATORS = [*READING_SERIES, CorrespondenceProjector()]


def fitted(estimator):
    X = np.random.default_rng(0).random((6, 2, 80))
    X = X[:, 0] if isinstance(estimator, CorrespondenceProjector) else X
    return clone(estimator).fit(X), X


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([p.replace(annotation=p.empty) for p in parameters])


def describe_class(path, cls):
    if hasattr(cls, "_fields"):
        yield f"{path}: {', '.join(cls._fields)}"
        return
    yield path if issubclass(cls, Warning) else f"{path}{signature(cls)}"
    own = [c for c in cls.__mro__ if c.__module__.startswith("sklearn_ordinal")]
    for member in sorted({m for c in own for m in vars(c) if not m.startswith("_")}):
        value = getattr(cls, member)
        if inspect.isfunction(value) and not member.startswith("set_"):
            yield f"{path}.{member}{signature(value)}"
        elif not callable(value):
            yield f"{path}.{member}"


def public_api():
    yield f"sklearn_ordinal: {', '.join(sklearn_ordinal.__all__)}"
    for short in MODULES:
        module = import_module(f"sklearn_ordinal.{short}")
        for member in module.__all__:
            value, path = getattr(module, member), f"{short}.{member}"
            if inspect.isclass(value):
                yield from describe_class(path, value)
            else:
                yield f"{path}{signature(value)}"
    # A pickle holds the module of the class and the attributes of the instance.
    for estimator in ESTIMATORS:
        state = sorted(vars(fitted(estimator)[0]).keys() - estimator.get_params())
        path = f"{type(estimator).__module__}.{name(estimator)}"
        yield f"stored {path}: {', '.join(state)}"


def test_names_signatures_and_stored_state_are_pinned():
    assert list(public_api()) == PINNED.read_text().splitlines()


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=name)
def test_a_fitted_estimator_survives_storage(estimator, tmp_path):
    estimator, X = fitted(estimator)
    joblib.dump(estimator, path := tmp_path / "model.joblib")
    pickled = pickle.dumps(estimator)
    for copy in (pickle.loads(pickled), joblib.load(path), joblib.load(path, "r")):
        np.testing.assert_array_equal(apply(copy, X), apply(estimator, X))
    assert b"_base" not in pickled  # private classes must stay free to change


def test_importing_loads_no_extra(tmp_path):
    code = f"import sys; from sklearn_ordinal import {', '.join(MODULES)}"
    loaded = run_python(code + "; print(*sys.modules)", tmp_path).split()
    assert not {"matplotlib", "tqdm", "edfio", "pooch", "mne", "dask"} & set(loaded)


def test_imports_run_one_way():
    allowed = {"coupling": {"ordinal"}, "datasets": {"io"}, "plotting": set(TOPICS)}
    for path in Path(sklearn_ordinal.__file__).parent.glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 2:
                target = node.module.partition(".")[0]
                assert target in {"_base", *allowed.get(path.parent.name, ())}, path


if __name__ == "__main__":
    PINNED.write_text("\n".join(public_api()) + "\n")
