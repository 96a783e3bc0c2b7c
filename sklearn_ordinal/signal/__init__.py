"""Amplitude, spectrum, complexity and predictability of single channels."""

from ._features import WindowedSignalFeatures
from ._functions import (
    autocorrelation_time,
    band_power,
    covariance_complexity,
    kurtosis,
    lempel_ziv,
    line_length,
    mean,
    peak_frequency,
    prediction_error,
    redundancy,
    relative_band_power,
    skewness,
    spectrum,
    variance,
)
from ._lempel_ziv import lempel_ziv_complexity

__all__ = [
    "WindowedSignalFeatures",
    "autocorrelation_time",
    "band_power",
    "covariance_complexity",
    "kurtosis",
    "lempel_ziv",
    "lempel_ziv_complexity",
    "line_length",
    "mean",
    "peak_frequency",
    "prediction_error",
    "redundancy",
    "relative_band_power",
    "skewness",
    "spectrum",
    "variance",
]
