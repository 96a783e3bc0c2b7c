"""Everything public has a full numpydoc docstring. Its examples run as doctests."""

import inspect
import re
from dataclasses import is_dataclass
from importlib import import_module

import numpy as np
import pytest
from numpydoc.validate import validate

from sklearn_ordinal._utils._docs import WORKS
from tests.estimators import PUBLIC_MODULES
from tests.snippets import ROOT

# As in scikit-learn, the summary follows the quotes, may stand alone, and results have
# names.
STYLE = {"GL01", "ES01", "RT02"}
SEE_ALSO_AND_EXAMPLE = {"SA01", "EX01"}


def documented():
    for short in PUBLIC_MODULES:
        module = import_module(f"sklearn_ordinal.{short}")
        for name in module.__all__:
            member, path = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.isclass(member):
                yield path, set()
                continue
            if issubclass(member, Warning):
                yield path, SEE_ALSO_AND_EXAMPLE
            else:  # a result describes its fields as attributes
                is_result = is_dataclass(member) or issubclass(
                    member, tuple | list | dict
                )
                yield path, {"PR01"} if is_result else set()
            for method, function in inspect.getmembers(member, inspect.isfunction):
                ours = function.__module__.startswith("sklearn_ordinal")
                if (
                    ours
                    and not method.startswith("_")
                    and not hasattr(np.ndarray, method)
                ):
                    yield f"{path}.{method}", SEE_ALSO_AND_EXAMPLE


@pytest.mark.parametrize(
    ("path", "excused"),
    list(documented()),
    ids=lambda p: p if isinstance(p, str) else "",
)
def test_numpydoc_accepts(path, excused):
    report = validate(path)
    errors = report["errors"]
    if "Yields" in report["docstring"]:  # numpydoc takes a generator for a result
        excused = excused | {"RT01"}
    assert not [error for error in errors if error[0] not in STYLE | excused]


def test_every_work_of_the_bibliography_is_cited():
    source = "".join(
        path.read_text("utf-8") for path in ROOT.glob("sklearn_ordinal/**/*.py")
    )
    assert set(WORKS) == set(re.findall(r"%\((\w+\d{4})\)s", source))
