"""Type aliases."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Length: TypeAlias = int | str  # in samples, or a duration such as "2s"
Delay: TypeAlias = Length | Sequence[Length]
Scale: TypeAlias = int | Sequence[int]
Names: TypeAlias = str | Sequence[str]
Seed: TypeAlias = int | np.random.RandomState | np.random.Generator | None
Measures: TypeAlias = str | Callable[..., Any] | Sequence[str | Callable[..., Any]]
