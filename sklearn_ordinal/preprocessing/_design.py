"""The taps of the filters: linear-phase FIR, so that each has a finite reach."""

from fractions import Fraction

import numpy as np
from scipy import signal

from .._utils._limits import check_size
from .._utils._messages import warn
from .._utils._typing import Array

_HAMMING = 3.3  # a filter's seconds times the Hz of its transition, for about 53 dB
_NOTCH_EDGE, _NOTCH_TRANSITION = 1.0, 1.5  # in Hz; so it stops 0.25 Hz on either side
_LARGEST_FACTOR = 100_000
RESAMPLER_PASSES = 0.85  # up to this share of the lower Nyquist frequency, within 1%


def _firwin(edges: float | list[float], transition: float, sfreq: float) -> Array:
    n_taps = int(np.ceil(_HAMMING * sfreq / transition)) | 1
    check_size(1000 * n_taps, f"A filter of {n_taps:,} taps", "Move the edges of band")
    return signal.firwin(n_taps, edges, fs=sfreq)


def filter_taps(
    low: float | None, high: float | None, notches: tuple[float, ...], sfreq: float
) -> Array:
    """Pass from `low` to `high` in full, with transitions outside as wide as MNE's."""
    nyquist, taps = sfreq / 2, np.ones(1)
    if (edge := high or low) and edge >= nyquist:
        raise ValueError(
            f"band reaches {edge:g} Hz, but data at {sfreq:g} Hz end at {nyquist:g} "
            "Hz. Lower it, or leave the upper edge None."
        )
    if high:
        transition = min(max(high / 4, 2), nyquist - high)
        taps = _firwin(high + transition / 2, transition, sfreq)
    # What the high-pass subtracts still holds any hum near or below its edge.
    floor = low + _NOTCH_EDGE + _NOTCH_TRANSITION / 2 if low else 0
    taps = _with_notches(taps, [notch for notch in notches if notch >= floor], sfreq)
    if low:  # both terms sum to 1, so nothing is left of an offset
        transition = min(max(low / 4, 2), low)
        slow = _firwin(low - transition / 2, transition, sfreq)
        size = max(taps.size, slow.size)
        taps = np.pad(taps, (size - taps.size) // 2)
        taps -= np.pad(slow, (size - slow.size) // 2)
    return _with_notches(taps, [notch for notch in notches if notch < floor], sfreq)


def _with_notches(taps: Array, notches: list[float], sfreq: float) -> Array:
    if edges := _notch_edges(notches, sfreq / 2):
        return signal.convolve(taps, _firwin(edges, _NOTCH_TRANSITION, sfreq))
    return taps


def _notch_edges(notches: list[float], nyquist: float) -> list[float]:
    """Return the edges of the stop bands. Data cannot hold a hum above `nyquist`."""
    edges: list[float] = []
    for notch in sorted(notch for notch in notches if notch <= nyquist):
        if edges and notch - _NOTCH_EDGE <= edges[-1]:
            edges[-1] = notch + _NOTCH_EDGE
        else:
            edges += [notch - _NOTCH_EDGE, notch + _NOTCH_EDGE]
    return [edge for edge in edges if edge < nyquist]


def resampling(sfreq: float, wanted: float) -> tuple[Array, int, int]:
    """Return the taps, and the factors up and down, as `resample_poly` would."""
    if not 1e-3 <= wanted / sfreq <= 1e3:
        raise ValueError(
            f"resample={wanted:g} Hz is over 1,000 times off the data's {sfreq:g} Hz."
        )
    small, large = (
        Fraction(min(sfreq, wanted) / max(sfreq, wanted))
        .limit_denominator(_LARGEST_FACTOR)
        .as_integer_ratio()
    )
    up, down = (large, small) if wanted > sfreq else (small, large)
    if up == down:
        return np.ones(1), 1, 1
    taps = signal.firwin(20 * large + 1, 1 / large, window=("kaiser", 5.0))
    # Unequal sums of the phases would turn a large offset into a tone.
    phases = np.arange(taps.size) % up
    return taps / np.bincount(phases, taps)[phases], up, down


def warn_if_band_is_cut(edge: float, sfreq: float, wanted: float) -> None:
    """Say so if resampling weakens a frequency that `band` promises to pass."""
    limit = RESAMPLER_PASSES * min(sfreq, wanted) / 2
    if edge > limit:
        warn(
            f"band reaches {edge:g} Hz, but resampling from {sfreq:g} to {wanted:g} Hz "
            f"passes only up to {limit:.3g} Hz in full, and nothing above about "
            f"{min(sfreq, wanted) / 2:g} Hz. Lower band, or change resample."
        )
