"""Folds that are drawn once."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sklearn.utils.metadata_routing import get_routing_for_object


class Folds(NamedTuple):
    """The splits of a splitter, drawn once, so that all runs get the same."""

    splitter: Any
    splits: list

    def split(self, *args: Any, **kwargs: Any) -> Iterator:
        return iter(self.splits)

    def get_n_splits(self, *args: Any, **kwargs: Any) -> int:
        return len(self.splits)

    def get_metadata_routing(self) -> Any:
        return get_routing_for_object(self.splitter)
