"""Type aliases."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Delay: TypeAlias = int | Sequence[int]
Names: TypeAlias = str | Sequence[str]
Seed: TypeAlias = int | np.random.RandomState | np.random.Generator | None
Measures: TypeAlias = str | Callable[..., Any] | Sequence[str | Callable[..., Any]]
