"""What the detector uses unless it is given something else."""

from collections.abc import Sequence
from statistics import mode
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import FeatureUnion, make_pipeline
from sklearn.preprocessing import StandardScaler

from .._data._description import ChannelNotes, exponent
from .._data._electrodes import find_eeg, is_other_signal
from .._data._opening import require_rate
from .._data._recording import Recording, notes_of
from .._utils._messages import listing, warn
from .._utils._typing import Array
from ..ordinal import WindowedEntropyFeatures
from ..preprocessing import Preprocessor
from ..preprocessing._design import RESAMPLER_PASSES
from ..preprocessing._routes import BIPOLAR, derive
from ..signal import WindowedSignalFeatures

_MAX_CLIPPED = 0.05  # of a second; an amplifier at its limits raises false alarms
_HIGHEST_HZ, _SLOWEST_RATE = 25, 10
_EVENTS_FOR_TREES = 5


def default_features(order: Any, delay: Any) -> Any:
    # These tell a lasting rhythm from a blink or a popping electrode.
    rhythm = "line_length_range", "pearson_kurtosis", "rank_rhythm"
    entropies = "entropy", "weighted_entropy"
    parts = {
        "line_length": WindowedSignalFeatures("line_length", delay, log=True),
        "entropies": WindowedEntropyFeatures(order, delay, measures=entropies),
        "rhythm": WindowedSignalFeatures(rhythm, (2, 8), log=True),
    }
    return FeatureUnion(list(parts.items()), verbose_feature_names_out=False)


def default_classifier(n_events: int) -> Any:
    """It expects the classes `in_equal_numbers`."""
    if n_events < _EVENTS_FOR_TREES:
        # Trees learn so few by heart. The weight lets a line reach their threshold.
        logistic = LogisticRegression(class_weight={0: 1, 1: 4}, max_iter=1000)
        return make_pipeline(StandardScaler(), logistic)
    return HistGradientBoostingClassifier(
        max_iter=100,
        max_depth=4,
        min_samples_leaf=40,
        max_features=0.4,
        early_stopping=False,
        random_state=0,
    )


def in_equal_numbers(classes: Sequence[Array]) -> list[Array]:
    """Repeat the rarer rows, so that a threshold does not depend on how rare they are.

    Weights would do the same, but slow the trees' binning down tenfold or more.
    """
    size = max(map(len, classes))
    return [rows[np.arange(size) * len(rows) // size] for rows in classes]


def auto_preprocessor(
    recording: Recording, fitted_names: Sequence[str] | None = None
) -> Preprocessor:
    """Bring a recording to 100 Hz and 1 to 25 Hz, on the channels that it allows.

    `fitted_names` are the channels of a model that takes all of them together.
    """
    preprocessor = Preprocessor(
        resample=100, band=_band(recording), flat_seconds=1, max_clipped=_MAX_CLIPPED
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
    else:
        labels = _without_other_signals(labels, notes.types) or labels
    if eeg.has_contacts:
        if fitted_names and set(fitted_names) < set(labels):
            warn(
                f"The detector was fitted on {len(fitted_names)} of these "
                f"{len(labels)} channels, and watches only those. Fit it again."
            )
            labels = list(fitted_names)
        return labels, None
    return labels, _pairs_of(labels)


def _without_other_signals(names: Sequence[str], types: dict[str, str]) -> list[str]:
    """Leave out what is known to be no EEG. A blank name and "misc" say nothing."""
    stated = {name: kind for name, kind in types.items() if kind != "misc"}
    return [
        name
        for name in names
        if not (is_other_signal(name, stated) and any(map(str.isalpha, name)))
    ]


def refuse_other_signals(
    recording: Recording, fitted_names: Sequence[str] | None
) -> None:
    """Refuse a recording without EEG, unless the detector has learnt from such."""
    names = recording.channel_names
    if not names or _without_other_signals(names, notes_of(recording).types):
        return
    if not fitted_names or _without_other_signals(fitted_names, {}):
        raise ValueError(
            f"The recording holds no EEG, only {listing(names)}. If some are EEG, "
            "rename them with io.Recording(recording, channel_names=...). To learn "
            "from other signals, fit a detector with a preprocessor= of your own."
        )


def unmarked_share(recording: Recording) -> float:
    """Return the share of the EEG that `auto_preprocessor` does not drop as bad."""
    names, notes = recording.channel_names, notes_of(recording)
    if not (names and notes.bads):
        return 1
    eeg = [names[place] for place in find_eeg(names, notes.types).places] or names
    return sum(name not in notes.bads for name in eeg) / len(eeg)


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
