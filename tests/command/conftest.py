from tests.detection.conftest import detector, fitted, patients

__all__ = ["detector", "fitted", "patients"]
