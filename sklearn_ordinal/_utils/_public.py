"""Giving objects their public paths, so that pickles name no private module."""

import copyreg
import inspect
import sys
from typing import Any

from ._docs import fill_docstring


def publish(package: str) -> None:
    """Finish the objects in a package's `__all__`: their paths and their docstrings."""
    module = sys.modules[package]
    for name in module.__all__:
        member = getattr(module, name)
        if member.__module__ == "sklearn_ordinal.exceptions":
            continue
        methods = inspect.getmembers(member, inspect.isfunction)
        for documented in [member, *(method for _, method in methods)]:
            fill_docstring(documented)
        if inspect.isclass(member):
            _pickle_by_public_path(member, package)
        else:
            member.__module__ = package


def _pickle_by_public_path(cls: type, package: str) -> None:
    """Let pickles rebuild instances through `<package>.<class>._blank`.

    A class must keep its own `__module__`, by which `inspect` finds its source.
    """

    def blank(*arguments: Any) -> Any:
        return cls.__new__(cls, *arguments)

    def reduce(instance: Any) -> Any:
        rebuild, arguments, *state = instance.__reduce_ex__(2)
        # Python's default names the class first, and a class's own recipe calls it.
        return blank, arguments if rebuild is cls else arguments[1:], *state

    blank.__module__, blank.__qualname__ = package, f"{cls.__name__}._blank"
    cls._blank = staticmethod(blank)  # type: ignore[attr-defined]
    copyreg.pickle(cls, reduce)
