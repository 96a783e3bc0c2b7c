"""Running one ordinal measure on whole series."""

from typing import Any

from numpy.typing import ArrayLike

from ..._data._reading import read_series
from ..._engine._extraction import apply_to_series
from ..._utils._params import is_sequence
from ..._utils._typing import Delay
from .._extractor import OrdinalExtractor
from .._measures import MEASURES


def apply_measure(
    name: str, x: ArrayLike, order: int, delay: Delay, scale: Delay, *options: Any
) -> Any:
    extractor = OrdinalExtractor(name, order, delay, *options, scale=scale)
    trailing = (len(extractor.embeddings),) * is_sequence(delay)
    trailing += (len(extractor.scales),) * is_sequence(scale)
    series = read_series(x, multichannel=not MEASURES[name].per_channel, can_omit=True)
    return apply_to_series(extractor, series, trailing)
