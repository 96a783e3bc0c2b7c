"""How epochs reach a wrapped estimator."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._data._description import Description
from .._data._epoch_array import with_description
from .._data._epochs import Epochs
from .._data._layouts import looks_transposed
from .._utils._typing import Array


class Form(NamedTuple):
    """The form of the user's input, in which changed epochs are handed on."""

    is_table: bool
    description: Description

    @classmethod
    def of(cls, epochs: Epochs) -> "Form":
        return cls(epochs.is_table, epochs.description)

    def present(self, epochs: Sequence[Array] | Array) -> Any:
        if len({epoch.shape for epoch in epochs}) > 1:
            return [self._describe(epoch) for epoch in epochs]
        stack = np.array(epochs)  # a copy, since some transformers work in place
        return stack[:, 0] if self.is_table else self._describe(stack)

    def _describe(self, array: Array) -> Array:
        if self.description.is_bare and not looks_transposed(*array.shape[-2:]):
            return array
        return with_description(array, self.description, is_screened=True)
