import copy

import pytest

from sklearn_ordinal import EventDetector
from sklearn_ordinal.datasets import make_seizure_recording

SEIZURE = [(60, 90)]


@pytest.fixture(scope="session")
def patients():
    """Four simulated recordings of two minutes, each with one seizure."""
    return [make_seizure_recording(120, SEIZURE, random_state=k) for k in range(4)]


@pytest.fixture(scope="session")
def fitted(patients):
    return EventDetector().fit(patients[1:], [SEIZURE] * 3)


@pytest.fixture
def detector(fitted):
    return copy.deepcopy(fitted)
