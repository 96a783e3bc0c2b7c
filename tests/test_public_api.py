"""The promises to users: names and signatures stay, and stored estimators open.

`public_api.txt` only ever gains lines, and every line in it must still hold. After
adding a name or a parameter, append to it with `python -m tests.test_public_api`.
"""

import ast
import inspect
import pickle
import pkgutil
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

PINNED = Path(__file__).with_name("public_api.txt")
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
    # A pickle holds the module of the class and the attributes of the instance.
    for estimator in ESTIMATORS:
        state = sorted(vars(fitted(estimator)[0]).keys() - estimator.get_params())
        path = f"{estimator._blank.__module__}.{name(estimator)}"
        yield f"stored {path}: {', '.join(state)}"


def test_names_signatures_and_stored_state_are_pinned():
    assert not set(public_api()) - set(PINNED.read_text().splitlines())


def subject(line):
    """Split a line into what it is about, and what it promises."""
    path = re.match(r"(stored )?[\w.]+", line)[0]
    if path.startswith("stored "):  # an old module must still lead to the class
        cls = pkgutil.resolve_name(path.removeprefix("stored "))
        return cls, line[len(path) :]
    return path, line[len(path) :]


def parameters(text):
    """Return the positional parameters, and the others, with their defaults."""
    found = ast.unparse(ast.parse(f"def f{text}: ...").body[0].args)
    positional, _, keywords = found.partition("**")[0].partition("*")
    split = re.compile(r", (?=[a-z_]\w*(?:=|,|$))").split
    return [
        [p for p in split(part.strip(", ")) if p] for part in (positional, keywords)
    ]


def test_every_pinned_line_still_holds():
    current = dict(map(subject, public_api()))
    for about, promise in map(subject, PINNED.read_text().splitlines()):
        now = current[about]
        if promise.startswith("("):
            (positional, keywords), (first, rest) = map(parameters, (promise, now))
            for old, new in zip(positional, first[: len(positional)], strict=True):
                assert old in (new, new.partition("=")[0]), (
                    about
                )  # it may gain a default
            assert set(keywords) <= {*first, *rest}, about
            added = {*first, *rest} - {*positional, *keywords}
            assert all("=" in parameter for parameter in added), about
        elif about == "sklearn_ordinal" or isinstance(about, type):
            assert set(promise[2:].split(", ")) <= set(now[2:].split(", ")), about
        else:
            assert now == promise, about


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


def test_importing_loads_no_extra(tmp_path):
    code = f"import sys; from sklearn_ordinal import {', '.join(PUBLIC_MODULES)}"
    loaded = run_python(code + "; print(*sys.modules)", tmp_path).split()
    assert not {"matplotlib", "tqdm", "edfio", "pooch", "mne", "dask"} & set(loaded)


if __name__ == "__main__":
    lines = dict.fromkeys([*PINNED.read_text().splitlines(), *public_api()])
    PINNED.write_text("\n".join(lines) + "\n")
