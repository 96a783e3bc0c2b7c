import copy

import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import EventDetector
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.detection._recipe import default_features

SEIZURE = [(60, 90)]


@pytest.fixture(scope="session")
def patients():
    """Four simulated recordings of two minutes, each with one seizure."""
    return [make_seizure_recording(120, SEIZURE, random_state=k) for k in range(4)]


@pytest.fixture(scope="session")
def fitted(patients):
    """A plain recipe, whose alarms follow these weak seizures without a break."""
    logistic = make_pipeline(
        StandardScaler(), LogisticRegression(class_weight="balanced")
    )
    features = default_features(4, (1, 2, 4, 8, 16)).set_params(rhythm="drop")
    detector = EventDetector(features, logistic, threshold=0.78)
    return detector.fit(patients[1:], [SEIZURE] * 3)


@pytest.fixture
def detector(fitted):
    return copy.deepcopy(fitted)
