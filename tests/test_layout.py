"""Imports run from the top of the package down, and never between topics."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import numpy as np
import pytest

import sklearn_ordinal
from sklearn_ordinal.io import Recording
from tests.helpers import run_python

PACKAGE = Path(sklearn_ordinal.__file__).parent
# Each may import from the rows above its own.
LAYERS = [
    {"exceptions", "_pickles"},
    {"_utils"},
    {"_events"},
    {"_data"},
    {"_kernels"},
    {"_engine"},
    {"model_selection"},
    {"ordinal", "signal", "coupling", "recurrence", "surrogates"},
    {"preprocessing", "classification"},
    {"detection"},
    {"io"},
    {"datasets"},
    {"plotting"},
    {"_command"},
    {"__main__"},
    {"__init__"},
]


def imported_names(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and node.args:
            name = getattr(node.args[0], "value", None)
            if "import" in ast.unparse(node.func) and isinstance(name, str):
                yield resolve_name(name, package)


def forbidden_imports(source, parts):
    """Return what the module at `parts` within the package should not import."""
    layer = next(index for index, names in enumerate(LAYERS) if parts[0] in names)
    allowed = {parts[0]}.union(*LAYERS[:layer])
    package = ".".join(["sklearn_ordinal", *parts[:-1]])
    paths = [name.split(".") for name in imported_names(source, package)]
    return [
        ".".join(path)
        for path in paths
        if path[0] == "sklearn_ordinal" and not allowed & set(path[1:2])
    ]


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        assert not forbidden_imports(path.read_text("utf-8"), parts), path


def test_no_files_import_each_other():
    imports = {}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        names = set(imported_names(path.read_text("utf-8"), ".".join(parts[:-1])))
        imports[".".join(parts)] = names | {name.rpartition(".")[0] for name in names}
    assert list(TopologicalSorter(imports).static_order())  # which raises on a cycle


@pytest.mark.parametrize(
    "source",
    [
        "from ..io import read_edf",
        "from .. import io",
        "from .. import SurrogateTest",
        "from ..coupling._measures import MEASURES",
        "import sklearn_ordinal",
        "import sklearn_ordinal.io as files",
        "from sklearn_ordinal import io",
        "from sklearn_ordinal.io._edf import read_edf",
        "def nested():\n    if True:\n        from sklearn_ordinal import plotting",
        "import_module('sklearn_ordinal.io')",
    ],
)
def test_every_kind_of_import_is_caught(source):
    assert forbidden_imports(source, ("signal", "_measures"))


def test_imports_from_deeper_packages_are_caught():
    assert forbidden_imports("from ...io import read_edf", ("signal", "deeper", "x"))


def test_only_the_data_layer_reaches_into_a_recording():
    recording = Recording(np.zeros(3))
    private = {n for n in dir(recording) if n.startswith("_") and not n.endswith("__")}
    for path in PACKAGE.rglob("*.py"):
        if "_data" in path.parts:
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and node.attr in private:
                # Estimators and time courses have like-named attributes of their own.
                assert ast.unparse(node.value) in ("self", "cls", "course"), (
                    path,
                    node.attr,
                )


@pytest.mark.slow
def test_the_help_imports_nothing_heavy(tmp_path):
    code = """
import contextlib, sys
from sklearn_ordinal.__main__ import main
with contextlib.suppress(SystemExit):
    main(["--version"])
print({"numpy", "sklearn", "numba"} & sys.modules.keys())
"""
    assert run_python(code, tmp_path).endswith("set()")


@pytest.mark.slow
@pytest.mark.parametrize("name", sklearn_ordinal._SUBPACKAGES)
def test_any_subpackage_may_come_first_and_stores_public_paths(name, tmp_path):
    code = f"""
import pickle
import sklearn_ordinal.{name}
from sklearn_ordinal._events._annotations import Annotation
print(b"._events" in pickle.dumps(Annotation(0, 1)))
"""
    assert run_python(code, tmp_path) == "False"
