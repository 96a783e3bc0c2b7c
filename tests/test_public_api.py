"""The public names and signatures change only on purpose, and estimators can be stored.

After such a change, regenerate `public_api.txt` with `python -m tests.test_public_api`.
A line that goes needs its upgrade step in the changelog.
"""

import inspect
import pickle
import pydoc
import re
from importlib import import_module
from pathlib import Path

import joblib
import numpy as np
import pytest
import skops.io
from sklearn.base import clone

import sklearn_ordinal
from sklearn_ordinal import (
    CorrespondenceProjector,
    MultiViewClassifier,
    MultiViewRegressor,
    OrdinalPatternClassifier,
)
from tests.estimators import PUBLIC_MODULES, READING_SERIES, apply, discover, name
from tests.helpers import run_python

SNAPSHOT = Path(__file__).with_name("public_api.txt")
ESTIMATORS = [
    *(e for e in READING_SERIES if not name(e).startswith("SelfLabelling")),
    CorrespondenceProjector(),
    OrdinalPatternClassifier(),
    MultiViewClassifier(),
    MultiViewRegressor(),
]


def fitted(estimator):
    X = np.random.default_rng(0).random((6, 2, 80))
    X = X[:, 0] if isinstance(estimator, CorrespondenceProjector) else X
    return clone(estimator).fit(X, np.arange(6) % 2), X


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([p.replace(annotation=p.empty) for p in parameters])


def describe_class(path, cls):
    if hasattr(cls, "_fields"):
        yield f"{path}: {', '.join(cls._fields)}"
        return
    yield path if issubclass(cls, Warning | dict) else f"{path}{signature(cls)}"
    own = [c for c in cls.__mro__ if c.__module__.startswith("sklearn_ordinal")]
    for member in sorted({m for c in own for m in vars(c) if not m.startswith("_")}):
        value = getattr(cls, member)
        if inspect.isfunction(value) and not member.startswith("set_"):
            yield f"{path}.{member}{signature(value)}"
        elif not callable(value):
            yield f"{path}.{member}"


def public_api():
    yield f"sklearn_ordinal: {', '.join(sklearn_ordinal.__all__)}"
    for short in PUBLIC_MODULES:
        module = import_module(f"sklearn_ordinal.{short}")
        for member in module.__all__:
            value, path = getattr(module, member), f"{short}.{member}"
            if inspect.isclass(value):
                yield from describe_class(path, value)
            else:
                yield f"{path}{signature(value)}"


def test_the_public_names_are_those_of_the_snapshot():
    assert list(public_api()) == SNAPSHOT.read_text().splitlines()


def test_shared_descriptions_are_filled_in():
    for short in PUBLIC_MODULES:
        module = import_module(f"sklearn_ordinal.{short}")
        assert "%(" not in pydoc.render_doc(module)
    assert '"turning_rate"' in sklearn_ordinal.WindowedEntropyFeatures.__doc__


def test_the_source_of_everything_public_can_be_read():
    for short in PUBLIC_MODULES:
        module = import_module(f"sklearn_ordinal.{short}")
        for member in module.__all__:
            source = inspect.getsource(getattr(module, member))
            assert re.search(rf"^(def|class) {member}\b", source, re.MULTILINE)


def test_every_estimator_is_offered_at_the_top():
    estimators = [cls.__name__ for cls in discover()]
    assert [*estimators, "describe_features"] == sorted(sklearn_ordinal.__all__)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=name)
def test_a_fitted_estimator_survives_storage(estimator, tmp_path):
    estimator, X = fitted(estimator)
    joblib.dump(estimator, path := tmp_path / "model.joblib")
    pickled = pickle.dumps(estimator)
    for copy in (pickle.loads(pickled), joblib.load(path), joblib.load(path, "r")):
        np.testing.assert_array_equal(apply(copy, X), apply(estimator, X))
    assert not re.search(rb"sklearn_ordinal[.\w]*\._", pickled)  # only public paths


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=name)
def test_skops_needs_to_trust_only_our_estimators(estimator):
    estimator, X = fitted(estimator)
    trusted = [f"{cls.__module__}.{cls.__name__}" for cls in discover()]
    copy = skops.io.loads(skops.io.dumps(estimator), trusted=trusted)
    np.testing.assert_array_equal(apply(copy, X), apply(estimator, X))


@pytest.mark.slow
def test_importing_loads_no_extra(tmp_path):
    code = f"import sys; from sklearn_ordinal import {', '.join(PUBLIC_MODULES)}"
    loaded = run_python(code + "; print(*sys.modules)", tmp_path).split()
    assert not {"matplotlib", "tqdm", "edfio", "pooch", "mne", "dask"} & set(loaded)


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(public_api()) + "\n")
