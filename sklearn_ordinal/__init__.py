"""scikit-learn estimators for the symbolic analysis of multichannel time series."""

from .ordinal import OrdinalPatternCounter, WindowedEntropyFeatures

__version__ = "0.1.0"

__all__ = ["OrdinalPatternCounter", "WindowedEntropyFeatures"]
