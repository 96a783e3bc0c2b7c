"""Real EEG to fetch, and simulated data to make."""

from .._utils._docs import publish as _publish
from ._bonn import fetch_bonn
from ._eyes import fetch_eyes
from ._heteroclinic import make_heteroclinic
from ._seizure import make_seizure_eeg, make_seizure_recording

__all__ = [
    "fetch_bonn",
    "fetch_eyes",
    "make_heteroclinic",
    "make_seizure_eeg",
    "make_seizure_recording",
]

_publish(__name__)
