"""The measures of a window's samples. To add one, write it and list it below."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import fft
from scipy.special import entr

from .._engine._extractor import call_on_rows, check_measures
from .._engine._windows import coarse_grain
from .._utils._docs import describe_options
from .._utils._limits import check_paired_length
from .._utils._numbers import ratio
from .._utils._typing import Array
from ._irregularity import (
    dispersion_entropies,
    mean_absolute_error,
    random_complexity,
    sample_entropies,
)
from ._series import (
    N_PARTS,
    Series,
    autocorrelation_times,
    mean_steps,
    one_sided,
    part_step_extremes,
    rank_rhythms,
)
from ._settings import SignalSettings

Variants = list[dict[str, Any]]  # the fields of each of a channel's columns


class SignalMeasure(NamedTuple):
    """`compute` gives (n_epochs, n_channels or 1, n_windows), and then any variants."""

    compute: Callable[[Series], Array]
    variants: Callable[[SignalSettings, int], Variants] = lambda settings, length: [{}]
    min_length: Callable[[SignalSettings], int] = lambda settings: 2
    per_channel: bool = True
    takes_log: bool = False
    reads_amplitude: bool = False  # depends on the unit
    needs_rate: bool = False
    follows_time: bool = True  # the order of the samples matters
    follows_length: bool = False
    nanoseconds: float = 5  # for a sample, roughly


def _mean(series: Series) -> Array:
    return series.samples.mean(axis=-1)


def _variance(series: Series) -> Array:
    return series.variance * series.scale[..., 0] ** 2


def _skewness(series: Series) -> Array:
    return series.standard_moment(3)


def _kurtosis(series: Series) -> Array:
    return series.standard_moment(4) - 3 * (series.variance > 0)


def _line_length(series: Series) -> Array:
    delays = series.settings.delays
    return mean_steps(series.rows, np.array(delays)).reshape(*series.missing.shape, -1)


def _line_length_range(series: Series) -> Array:
    extremes = part_step_extremes(series.rows, np.array(series.settings.delays))
    return extremes.reshape(*series.missing.shape, -1)


def _pearson_kurtosis(series: Series) -> Array:
    return series.standard_moment(4)


def _rank_rhythm(series: Series) -> Array:
    n_lags = min(max(1, round(series.settings.sfreq or 1)), series.length - 1)
    return rank_rhythms(series.rows, n_lags).reshape(*series.missing.shape, 2)


def _spectrum(series: Series) -> Array:
    return ratio(series.power, series.power.sum(axis=-1, keepdims=True))


def _band_power(series: Series) -> Array:
    return series.band_power * series.scale**2


def _relative_band_power(series: Series) -> Array:
    return ratio(series.band_power, series.one_sided_power.sum(axis=-1, keepdims=True))


def _peak_frequency(series: Series) -> Array:
    peaks = series.settings.frequencies(series.length)[series.power.argmax(axis=-1)]
    return peaks * series.power.any(axis=-1)


def _autocorrelation_time(series: Series) -> Array:
    return autocorrelation_times(series.centred)


def _lempel_ziv(series: Series) -> Array:
    return series.n_phrases


def _redundancy(series: Series) -> Array:
    return 1 - series.n_phrases / random_complexity(series.length)


def _prediction_error(series: Series) -> Array:
    settings = series.settings
    x = series.detrended if settings.detrend else series.samples / series.scale
    if settings.blind is None:
        longest = series.length - settings.dimension - 2  # leaves one prediction
        blinds = autocorrelation_times(x if settings.detrend else series.centred)
        blinds = np.minimum(blinds, longest)
    else:
        blinds = np.full(x.shape[:-1], settings.blind)
    errors = np.empty(blinds.shape)
    for row in np.ndindex(blinds.shape):
        errors[row] = mean_absolute_error(x[row], settings.dimension, int(blinds[row]))
    return ratio(errors, x.std(axis=-1))


def _covariance_complexity(series: Series) -> Array:
    scale = np.where(series.missing[..., None], 0, series.scale)
    common = ratio(scale, scale.max(axis=1, keepdims=True))
    x = (series.centred * common).swapaxes(1, 2)
    variances = np.linalg.eigvalsh(x @ x.swapaxes(2, 3))
    variances[variances < 1e-14 * variances[..., -1:]] = 0  # rounding
    shares = ratio(variances, variances.sum(axis=-1, keepdims=True))
    n_present = np.sum(~series.missing, axis=1)
    values = 0.0 + ratio(entr(shares).sum(axis=-1), np.log(np.maximum(n_present, 1)))
    return np.where(n_present > 0, values, np.nan)[:, None]


def _sample_entropy(series: Series) -> Array:
    settings = series.settings
    rows = series.scaled.reshape(-1, series.length)
    radii = settings.tolerance * np.sqrt(series.variance).ravel()
    values = [
        sample_entropies(coarse_grain(rows, scale), radii, settings.order)
        for scale in settings.scales
    ]
    return np.stack(values, axis=-1).reshape(*series.missing.shape, -1)


def _dispersion_entropy(series: Series) -> Array:
    settings = series.settings
    rows = series.scaled.reshape(-1, series.length)
    return dispersion_entropies(rows, settings.order, settings.n_classes).reshape(
        series.missing.shape
    )


def _spectral_entropy(series: Series) -> Array:
    power = one_sided(abs(fft.rfft(series.centred)[..., 1:]) ** 2, series.length)
    return entr(ratio(power, power.sum(axis=-1, keepdims=True))).sum(axis=-1)


def _hjorth_mobility(series: Series) -> Array:
    return ratio(series.step_spreads[0], np.sqrt(series.variance))


def _hjorth_complexity(series: Series) -> Array:
    first, second = series.step_spreads
    return ratio(second * np.sqrt(series.variance), first**2)


def measure_of(function: Callable) -> SignalMeasure:
    def compute(series: Series) -> Array:
        return call_on_rows(function, ~series.missing, series.samples)

    return SignalMeasure(
        compute, min_length=lambda s: 1, reads_amplitude=True, nanoseconds=30
    )


def logs_all_amplitudes(measures: Any) -> bool:
    """Return whether `log=True` reaches every measure that depends on the unit."""
    chosen = check_measures(measures, MEASURES).items()
    found = [MEASURES[name] if f is None else measure_of(f) for name, f in chosen]
    return all(one.takes_log for one in found if one.reads_amplitude)


def _scales(settings: SignalSettings, length: int) -> Variants:
    check_paired_length(length, "The sample entropy")
    return [{"scale": scale} for scale in settings.scales.values()]


def _delays(settings: SignalSettings, length: int) -> Variants:
    return [{"delay": delay} for delay in settings.delays]


def _ranges(settings: SignalSettings, length: int) -> Variants:
    ends = "least", "greatest"
    return [
        {"delay": delay, "variant": end} for delay in settings.delays for end in ends
    ]


def _frequencies(settings: SignalSettings, length: int) -> Variants:
    if settings.sfreq is None:
        return [{"variant": f"bin{index}"} for index in range(1, length // 2 + 1)]
    return [{"variant": f"{hertz:.8g}Hz"} for hertz in settings.frequencies(length)]


def _bands(settings: SignalSettings, length: int) -> Variants:
    if settings.sfreq:
        settings.band_bins(length)
    return [{"variant": name} for name in settings.bands]


MEASURES = {
    "mean": SignalMeasure(_mean, reads_amplitude=True, follows_time=False),
    "variance": SignalMeasure(
        _variance, takes_log=True, reads_amplitude=True, follows_time=False
    ),
    "skewness": SignalMeasure(_skewness, follows_time=False),
    "kurtosis": SignalMeasure(_kurtosis, follows_time=False),
    "line_length": SignalMeasure(
        _line_length,
        _delays,
        lambda s: max(s.delays) + 1,
        takes_log=True,
        reads_amplitude=True,
    ),
    "line_length_range": SignalMeasure(
        _line_length_range, _ranges, lambda s: max(s.delays) + N_PARTS, takes_log=True
    ),
    "pearson_kurtosis": SignalMeasure(
        _pearson_kurtosis, takes_log=True, follows_time=False
    ),
    "rank_rhythm": SignalMeasure(
        _rank_rhythm,
        lambda settings, length: [{"variant": "trough"}, {"variant": "rebound"}],
        needs_rate=True,
        nanoseconds=25,
    ),
    "spectrum": SignalMeasure(_spectrum, _frequencies, follows_length=True),
    "band_power": SignalMeasure(
        _band_power, _bands, takes_log=True, reads_amplitude=True, needs_rate=True
    ),
    "relative_band_power": SignalMeasure(_relative_band_power, _bands, needs_rate=True),
    "peak_frequency": SignalMeasure(_peak_frequency, needs_rate=True),
    "autocorrelation_time": SignalMeasure(_autocorrelation_time, nanoseconds=20),
    "lempel_ziv": SignalMeasure(_lempel_ziv, nanoseconds=30),
    "redundancy": SignalMeasure(_redundancy, nanoseconds=30),
    "prediction_error": SignalMeasure(
        _prediction_error,
        min_length=lambda s: s.dimension + (s.blind or 0) + 2,
        nanoseconds=300,
    ),
    "sample_entropy": SignalMeasure(
        _sample_entropy,
        _scales,
        lambda s: (s.order + 2) * max(s.scales),
        nanoseconds=100,
    ),
    "dispersion_entropy": SignalMeasure(
        _dispersion_entropy, min_length=lambda s: s.order + 1, nanoseconds=30
    ),
    "spectral_entropy": SignalMeasure(_spectral_entropy, nanoseconds=15),
    "hjorth_mobility": SignalMeasure(_hjorth_mobility, min_length=lambda s: 3),
    "hjorth_complexity": SignalMeasure(_hjorth_complexity, min_length=lambda s: 3),
    "covariance_complexity": SignalMeasure(
        _covariance_complexity, per_channel=False, follows_time=False
    ),
}
describe_options("signal_measures", MEASURES)
