"""Running one signal measure on whole series."""

from typing import Any

from numpy.typing import ArrayLike

from ..._data._description import Description, compare
from ..._data._function_input import rate_of, read_series
from ..._engine._extraction import apply_to_series
from ..._utils._durations import to_samples
from .._extractor import SignalExtractor
from .._measures import MEASURES
from .._settings import check_signal_settings

LAST_AXIS = (-1,)


def apply_measure(
    name: str, x: ArrayLike, trailing: tuple = (), **settings: Any
) -> Any:
    if "delay" in settings:
        settings["delay"] = to_samples(settings["delay"], "delay", rate_of(x))
    extractor = SignalExtractor(name, check_signal_settings(**settings))
    series = read_series(x, multichannel=not MEASURES[name].per_channel)
    declared = Description(series.epochs.n_channels, extractor.settings.sfreq)
    compare(series.epochs.description, declared, "x", "sfreq=")
    return apply_to_series(extractor, series, trailing)
