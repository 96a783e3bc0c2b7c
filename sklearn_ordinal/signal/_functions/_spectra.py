"""The measures of a series' spectrum."""

from typing import Any

from numpy.typing import ArrayLike

from .._features import LAST_AXIS, apply_measure

__all__ = [
    "autocorrelation_time",
    "band_power",
    "peak_frequency",
    "relative_band_power",
    "spectral_entropy",
    "spectrum",
]


def spectrum(x: ArrayLike, *, taper: str = "hann") -> Any:
    """Compute each positive frequency's share of the power.

    The power is the squared Fourier transform of the detrended and tapered series. A
    ramp gives zeros.

    Parameters
    ----------
    %(series)s
    %(taper)s

    Returns
    -------
    shares : ndarray of shape (..., n_times // 2)
        For 1, 2, ... cycles in the series.

    See Also
    --------
    band_power : Its sums over bands.
    sklearn_ordinal.plotting.plot_spectrogram : Draws it over time.

    References
    ----------
    %(albano2008)s
    %(gabor1946)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import spectrum
    >>> x = np.sin(2 * np.pi * 10 * np.arange(200) / 100)  # 10 Hz, sampled at 100 Hz
    >>> int(spectrum(x).argmax()) + 1  # cycles in the series
    20
    """
    return apply_measure("spectrum", x, LAST_AXIS, taper=taper)


def band_power(
    x: ArrayLike,
    sfreq: float,
    bands: Any = None,
    *,
    log: bool = False,
    taper: str = "hann",
) -> Any:
    """Integrate the detrended, tapered periodogram over frequency bands.

    The result has the square of the signal's unit, and all frequencies together give
    about the variance.

    Parameters
    ----------
    %(series)s
    sfreq : float
        Sampling rate in Hz.
    bands : sequence or dict of (low, high), default=None
        In Hz, without the upper edge; by default 0.5-4, 4-8, 8-13, 13-30 and 30-45.
    log : bool, default=False
        Take the natural logarithm. A constant gives ln(1e-40), and a warning.
    %(taper)s

    Returns
    -------
    power : ndarray of shape (..., n_bands)
        One value for each band.

    See Also
    --------
    relative_band_power : The same as shares.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import band_power
    >>> x = np.sin(2 * np.pi * 10 * np.arange(200) / 100)  # 10 Hz, sampled at 100 Hz
    >>> band_power(x, 100, [(4, 8), (8, 13)]).round(2)
    array([0. , 0.5])
    """
    return apply_measure(
        "band_power", x, LAST_AXIS, sfreq=sfreq, bands=bands, log=log, taper=taper
    )


def relative_band_power(
    x: ArrayLike, sfreq: float, bands: Any = None, *, taper: str = "hann"
) -> Any:
    """Compute `band_power` over the power at all positive frequencies.

    Parameters
    ----------
    %(series)s
    sfreq : float
        Sampling rate in Hz.
    bands : sequence or dict of (low, high), default=None
        In Hz, without the upper edge; by default 0.5-4, 4-8, 8-13, 13-30 and 30-45.
    %(taper)s

    Returns
    -------
    power : ndarray of shape (..., n_bands)
        One value for each band.

    See Also
    --------
    band_power : The power in the signal's unit.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import relative_band_power
    >>> x = np.sin(2 * np.pi * 10 * np.arange(200) / 100)  # 10 Hz, sampled at 100 Hz
    >>> relative_band_power(x, 100, [(4, 8), (8, 13)]).round(2)
    array([0., 1.])
    """
    return apply_measure(
        "relative_band_power", x, LAST_AXIS, sfreq=sfreq, bands=bands, taper=taper
    )


def peak_frequency(x: ArrayLike, sfreq: float, *, taper: str = "hann") -> Any:
    """Give the frequency in Hz at which `spectrum` is largest, and 0 for a ramp.

    Parameters
    ----------
    %(series)s
    sfreq : float
        Sampling rate in Hz.
    %(taper)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    spectrum : The whole spectrum.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import peak_frequency
    >>> x = np.sin(2 * np.pi * 10 * np.arange(200) / 100)  # 10 Hz, sampled at 100 Hz
    >>> print(f"{peak_frequency(x, 100):.1f}")
    10.0
    """
    return apply_measure("peak_frequency", x, sfreq=sfreq, taper=taper)


def spectral_entropy(x: ArrayLike) -> Any:
    """Compute -Σ p ln p over each positive frequency's share p of the power, in nats.

    As in antropy, the power is the plain periodogram: the mean is removed, but there is
    no taper. The maximum is ln(n_times // 2), and a constant gives 0.

    Parameters
    ----------
    %(series)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    spectrum : The shares after detrending and tapering.

    References
    ----------
    %(inouye1991)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import spectral_entropy
    >>> x = np.sin(2 * np.pi * 10 * np.arange(200) / 100)  # 10 Hz, sampled at 100 Hz
    >>> print(f"{spectral_entropy(x):.3f}")
    0.000
    """
    return apply_measure("spectral_entropy", x)


def autocorrelation_time(x: ArrayLike) -> Any:
    """Give the first lag, in samples, with an autocorrelation below 1/e.

    A constant gives 0.

    Parameters
    ----------
    %(series)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    prediction_error : Ignores matches that are more recent than this.

    References
    ----------
    %(albano2008)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import autocorrelation_time
    >>> x = np.sin(2 * np.pi * 10 * np.arange(200) / 100)  # 10 Hz, sampled at 100 Hz
    >>> print(f"{autocorrelation_time(x):.0f}")
    2
    """
    return apply_measure("autocorrelation_time", x)
