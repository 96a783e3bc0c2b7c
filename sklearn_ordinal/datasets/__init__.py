"""Real EEG to fetch, and simulated data to make."""

from ._bonn import fetch_bonn
from ._seizure import make_seizure_eeg, make_seizure_recording

__all__ = ["fetch_bonn", "make_seizure_eeg", "make_seizure_recording"]
