"""Giving objects their public paths, so that pickles name no private module."""

import inspect
import sys

from .._pickles import make_storable
from ._docs import fill_docstring


def publish(package: str) -> None:
    """Finish the objects in a package's `__all__`: their paths and their docstrings."""
    module = sys.modules[package]
    for name in module.__all__:
        member = getattr(module, name)
        methods = inspect.getmembers(member, inspect.isfunction)
        for documented in [member, *(method for _, method in methods)]:
            fill_docstring(documented)
        if inspect.isclass(member):
            make_storable(member, package)
        else:
            member.__module__ = package
