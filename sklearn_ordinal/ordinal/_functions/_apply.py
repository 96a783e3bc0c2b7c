"""Running one ordinal measure on whole series."""

from typing import Any

from numpy.typing import ArrayLike

from ..._data._function_input import rate_of, read_series
from ..._engine._extraction import apply_to_series
from ..._utils._durations import to_samples
from ..._utils._params import is_sequence
from ..._utils._typing import Delay, Scale
from .._extractor import OrdinalExtractor
from .._measures import MEASURES


def apply_measure(
    name: str, x: ArrayLike, order: int, delay: Delay, scale: Scale, *options: Any
) -> Any:
    delay = to_samples(delay, "delay", rate_of(x))
    extractor = OrdinalExtractor(name, order, delay, *options, scale=scale)
    trailing: tuple[int, ...] = (
        (len(extractor.embeddings),) if is_sequence(delay) else ()
    )
    if is_sequence(scale):
        trailing += (len(extractor.scales),)
    series = read_series(x, multichannel=not MEASURES[name].per_channel, can_omit=True)
    return apply_to_series(extractor, series, trailing)
