"""Sending an array subclass through Dask, which would keep only its samples."""

import pickle
import sys
from collections.abc import Sequence
from typing import Any


def _register(cls: type) -> None:
    from distributed.protocol import dask_deserialize, dask_serialize

    dask_serialize.register(cls)(lambda array: ({}, [pickle.dumps(array, 5)]))
    dask_deserialize.register(cls)(_load)


def _load(header: dict, frames: Sequence[Any]) -> Any:
    return pickle.loads(b"".join(frames))


class _OnImport:
    """An import finder that finds nothing, and only notices Dask's arrival."""

    def __init__(self, cls: type) -> None:
        self.cls = cls

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if name == "distributed.client":
            _register(self.cls)


def pickle_on_dask(cls: type) -> None:
    """Make Dask pickle `cls`, now or once it is imported: importing it is slow."""
    if "distributed" in sys.modules:
        _register(cls)
    else:
        sys.meta_path.insert(0, _OnImport(cls))
