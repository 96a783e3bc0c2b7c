"""What the detector uses unless it is given something else."""

from collections.abc import Sequence
from statistics import mode
from typing import Any

from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from .._data._description import ChannelNotes, exponent
from .._data._electrodes import find_eeg
from .._data._opening import require_rate
from .._data._recording import Recording, notes_of
from .._utils._messages import listing, warn
from ..ordinal import WindowedEntropyFeatures
from ..preprocessing import Preprocessor
from ..preprocessing._design import RESAMPLER_PASSES
from ..preprocessing._routes import BIPOLAR, derive
from ..signal import WindowedSignalFeatures

MAX_CLIPPED: float | None = 0.05
_HIGHEST_HZ, _SLOWEST_RATE = 25, 10


def default_features(order: Any, delay: Any) -> Any:
    return make_union(
        WindowedSignalFeatures("line_length", delay, log=True),
        WindowedEntropyFeatures(order, delay, measures=("entropy", "weighted_entropy")),
    ).set_params(verbose_feature_names_out=False)


def default_classifier() -> Any:
    # Balanced, so that a threshold means the same however much background there was.
    logistic = LogisticRegression(class_weight="balanced", max_iter=1000)
    return make_pipeline(StandardScaler(), logistic)


def auto_preprocessor(
    recording: Recording, fitted_names: Sequence[str] | None = None
) -> Preprocessor:
    """Bring a recording to 100 Hz and 1 to 25 Hz, on the channels that it allows.

    `fitted_names` are the channels of a model that takes all of them together.
    """
    preprocessor = Preprocessor(
        resample=100, band=_band(recording), flat_seconds=1, max_clipped=MAX_CLIPPED
    )
    units = recording.units or ("",)
    if names := recording.channel_names:
        labels, pairs = _watched_channels(names, notes_of(recording), fitted_names)
        if recording.units:
            unit_of = dict(zip(names, recording.units, strict=True))
            if pairs:
                labels = _of_the_usual_unit(labels, unit_of)
                pairs = _pairs_of(labels)
            units = tuple(unit_of[label] for label in labels)
        preprocessor.set_params(channels=labels, montage=pairs)
    if all(exponent(unit) is not None for unit in units):
        preprocessor.set_params(unit="uV")
    return preprocessor


def _band(recording: Recording) -> tuple[float, float | None]:
    sfreq = require_rate(recording.sfreq)
    if sfreq < _SLOWEST_RATE:
        raise ValueError(
            f"A recording at {sfreq:g} Hz is too slow for the detector's own "
            "preprocessing, which is made for EEG. Fit a detector with "
            "preprocessor=None, or with a Preprocessor of your own."
        )
    if RESAMPLER_PASSES * sfreq / 2 >= _HIGHEST_HZ:
        return 1, _HIGHEST_HZ
    warn(
        f"A recording at {sfreq:g} Hz lacks part of the band up to {_HIGHEST_HZ} Hz "
        "that the detector watches, so one that was fitted on faster recordings may "
        "miss events in it."
    )
    return 1, None


def _of_the_usual_unit(labels: list[str], unit_of: dict[str, str]) -> list[str]:
    """Leave out the channels that cannot be subtracted from most of the others."""
    kinds = {
        label: "V" if exponent(unit_of[label]) is not None else unit_of[label].lower()
        for label in labels
    }
    usual = mode(kinds.values())
    if others := [label for label in labels if kinds[label] != usual]:
        warn(
            f"The detector leaves out {listing(others)}, whose unit "
            f"{unit_of[others[0]]!r} does not convert to that of the other channels. "
            "To watch them, declare it with io.Recording(recording, units=...)."
        )
    return [label for label in labels if kinds[label] == usual]


def _watched_channels(
    names: Sequence[str], notes: ChannelNotes, fitted_names: Sequence[str] | None
) -> tuple[list[str], list[tuple[str, str]] | None]:
    """Return the channels to use, and the bipolar pairs to make of them, if any."""
    unusable = {*notes.doubts, *notes.bads}
    labels = [name for name in names if name not in unusable] or list(names)
    eeg = find_eeg(labels, notes.types)
    if eeg.places:
        eeg.warn_of_doubtful("To watch them, list the channels in preprocessor=.")
        labels = [labels[place] for place in eeg.places]
    if eeg.has_contacts:
        if fitted_names and set(fitted_names) < set(labels):
            warn(
                f"The detector was fitted on {len(fitted_names)} of these "
                f"{len(labels)} channels, and watches only those. Fit it again."
            )
            labels = list(fitted_names)
        return labels, None
    return labels, _pairs_of(labels)


def _pairs_of(labels: list[str]) -> list[tuple[str, str]] | None:
    pairs = [pair for pair in BIPOLAR if derive(pair, labels)]
    # A pair or two would leave most of a sparse montage unwatched.
    return pairs if len(pairs) >= min(8, len(labels) / 2) else None


def check_preprocessor(given: Any) -> Preprocessor | str:
    if given is None or isinstance(given, Preprocessor):
        return Preprocessor() if given is None else clone(given)
    if isinstance(given, str) and given == "auto":
        return given
    raise ValueError(
        f'preprocessor must be "auto", a Preprocessor or None, got {given!r}.'
    )
