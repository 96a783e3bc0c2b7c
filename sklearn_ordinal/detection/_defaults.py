"""What the detector uses unless it is given something else."""

from typing import Any

from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from .._data._description import Description
from .._data._electrodes import is_eeg
from .._data._units import exponent
from ..ordinal import WindowedEntropyFeatures
from ..preprocessing import Preprocessor
from ..preprocessing._routes import BIPOLAR, derive
from ..signal import WindowedSignalFeatures

MAX_CLIPPED: float | None = 0.05


def default_features(order: Any, delay: Any) -> Any:
    return make_union(
        WindowedSignalFeatures("line_length", delay, log=True),
        WindowedEntropyFeatures(order, delay, measures=("entropy", "weighted_entropy")),
    ).set_params(verbose_feature_names_out=False)


def default_classifier() -> Any:
    # Balanced, so that a threshold means the same however much background there was.
    logistic = LogisticRegression(class_weight="balanced", max_iter=1000)
    return make_pipeline(StandardScaler(), logistic)


def auto_preprocessor(own: Description, doubts: dict[str, str]) -> Preprocessor:
    """Bring a recording to 100 Hz and 1 to 25 Hz, on the channels that it allows."""
    preprocessor = Preprocessor(
        resample=100, band=(1, 25), flat_seconds=1, max_clipped=MAX_CLIPPED
    )
    places = list(range(own.n_channels))
    if names := own.channel_names:
        places = [k for k in places if names[k] not in doubts] or places
        places = [k for k in places if is_eeg(names[k])] or places
        labels = [names[k] for k in places]
        pairs = [pair for pair in BIPOLAR if derive(pair, labels)]
        # A pair or two would leave most of a sparse montage unwatched.
        montage = pairs if len(pairs) >= min(8, len(labels) / 2) else None
        preprocessor.set_params(channels=labels, montage=montage)
    if own.units and all(exponent(own.units[k]) is not None for k in places):
        preprocessor.set_params(unit="uV")
    return preprocessor


def check_preprocessor(given: Any) -> Preprocessor | str:
    if given is None or isinstance(given, Preprocessor):
        return Preprocessor() if given is None else clone(given)
    if isinstance(given, str) and given == "auto":
        return given
    raise ValueError(
        f'preprocessor must be "auto", a Preprocessor or None, got {given!r}.'
    )
