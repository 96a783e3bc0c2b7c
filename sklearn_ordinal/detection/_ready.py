"""The seizure detector that comes with the package."""

import json
import re
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from .._data._description import Description
from ._detector import EventDetector
from ._fitted import FittedDetector
from ._recipe import default_features
from ._trees import Trees

NUMBERS = files("sklearn_ordinal.detection") / "seizure_detector.json"


# CHB-MIT recorded its first patient again, as chb21.
_LEARNT_FROM = re.compile(r"(?<![a-z])chb[-_ ]?0*(1|3|7|9|11|18|20|21|22)(?!\d)", re.I)


def has_learnt_from(detector: EventDetector, patient: Any, path: Path | None) -> bool:
    """Return whether it is the ready one, and this is one of its patients."""
    names = f"{patient} {path.name if path else ''}"
    if re.search("chb.?mit", str(path), re.I):  # as BIDS names the same people
        names = names.replace("sub-", "chb")
    return isinstance(detector.classifier_, Trees) and bool(_LEARNT_FROM.search(names))


def load_seizure_detector() -> EventDetector:
    """Return a fitted detector of seizures in scalp EEG, which needs no training data.

    It learnt from 30 seizures of 8 children in CHB-MIT, and from seizure-free EEG
    under anaesthesia and at rest. The manual's page on it gives the credits, and what
    it finds and misses. This is research software, not a medical device.

    Returns
    -------
    detector : EventDetector
        Its `threshold` and `smooth_seconds` may be changed. Its recipe is that of
        `EventDetector()`, so `fit` trains it anew, on your patients alone.

    See Also
    --------
    evaluate_events : Scores it on your patients.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.detection import load_seizure_detector
    >>> eeg = make_seizure_recording(300, seizures=[], random_state=0)  # simulated
    >>> load_seizure_detector().detect(eeg)
    0 event(s) on 18 channel(s); 20.0% not judged (baseline: 60 s)
    """
    numbers = json.loads(NUMBERS.read_text("utf-8"))
    detector = EventDetector()
    cleaned = Description(1, numbers["sfreq"], units=("uV",))
    names = numbers["feature_names"]
    model = FittedDetector(
        preprocessor=detector.preprocessor,
        features=default_features(detector.order, detector.delay),
        n_features=len(names),
        classifier=Trees.of(numbers["trees"]),
        cleaned=cleaned,
        settings=detector._settings(),
        text="sz",
    )
    # These features learn only the form of a window, so any samples will do.
    ramp = np.arange(model.windows.length, dtype=np.float64)[None]
    model.features.fit(model.featuriser(cleaned).epochs(ramp)[0])
    detector._store(model, names, np.array(numbers["background_std"]))
    return detector
