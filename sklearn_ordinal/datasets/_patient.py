"""A simulated patient, whose EEG has background, rhythms, artefacts and seizures."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from .._utils._params import check_int, check_real
from .._utils._typing import Array

# The 10-20 electrodes on a unit disc, nose up, so ordered that any first few of them
# cover the head.
ELECTRODES = {
    "F3": (-0.35, 0.42),
    "F4": (0.35, 0.42),
    "T3": (-0.8, 0.0),
    "T4": (0.8, 0.0),
    "C3": (-0.4, 0.0),
    "C4": (0.4, 0.0),
    "O1": (-0.25, -0.76),
    "O2": (0.25, -0.76),
    "P3": (-0.35, -0.42),
    "P4": (0.35, -0.42),
    "Fp1": (-0.25, 0.76),
    "Fp2": (0.25, 0.76),
    "F7": (-0.65, 0.47),
    "F8": (0.65, 0.47),
    "T5": (-0.65, -0.47),
    "T6": (0.65, -0.47),
    "Fz": (0.0, 0.4),
    "Cz": (0.0, 0.0),
    "Pz": (0.0, -0.4),
}


class Patient:
    """Traits are drawn once; `record` draws the signal."""

    def __init__(self, n_channels: int, sfreq: float, rng: np.random.Generator) -> None:
        n_channels = check_int(n_channels, "n_channels", high=len(ELECTRODES))
        self.sfreq = check_real(sfreq, "sfreq", low=50, closed=True)
        self.rng = rng
        self.channel_names = list(ELECTRODES)[:n_channels]
        self.positions = np.array(list(ELECTRODES.values()))[:n_channels]
        self.exponent = rng.uniform(1.2, 1.9)
        self.alpha_frequency = rng.uniform(8.5, 11.5)
        self.alpha_size = rng.uniform(0.4, 1.2)
        self.spike_frequency = rng.uniform(2.5, 4)
        self.seizure_size = rng.uniform(1, 2)
        self.focus = self._field(rng.uniform(-0.6, 0.6, 2), rng.uniform(0.5, 1))
        self.gains = 20 * rng.lognormal(0, 0.3) * rng.lognormal(0, 0.1, (n_channels, 1))

    def record(self, seizure: Array) -> Array:
        """Return (n_channels, n_times) in µV; `seizure` is its strength over time."""
        n_times = seizure.size
        n_channels = len(self.positions)
        sources = self._noise(
            (n_channels, n_times), lambda f: np.maximum(f, 0.5) ** (-self.exponent / 2)
        )
        mixing = np.hstack([self._field(place, 0.3) for place in self.positions])
        eeg = mixing / np.linalg.norm(mixing, axis=1, keepdims=True) @ sources

        alpha = self.alpha_size * self._bursts(n_times, self.alpha_frequency, 0.8)
        eeg += self._field((0, -0.8), 0.7) * alpha
        # Drowsy slow waves share the seizure's band, so band power is not enough.
        eeg += self._field((0, 0.4), 0.9) * 0.5 * self._bursts(n_times, 3.5, 1)
        for side in (-0.9, 0.9):
            eeg += self._field((side, 0), 0.4) * 0.12 * self._bursts(n_times, 40, 15)
        eeg += self.focus * self.seizure_size * seizure * self._spike_waves(n_times)
        eeg += 0.05 * self.rng.standard_normal(eeg.shape)
        return self.gains * eeg

    def _field(self, centre: Array | tuple, width: float) -> Array:
        """How strongly each electrode picks up a source, as a column."""
        squares = np.sum((self.positions - centre) ** 2, axis=1, keepdims=True)
        return np.exp(-squares / (2 * width**2))

    def _noise(self, shape: tuple, amplitude: Callable[[Array], Array]) -> Array:
        """Gaussian noise of unit variance with the given amplitude spectrum."""
        # Long enough to resolve the slowest changes, however little is asked for.
        size = fft.next_fast_len(max(shape[-1], round(60 * self.sfreq)), real=True)
        white = fft.rfft(self.rng.standard_normal((*shape[:-1], size)))
        noise = fft.irfft(white * amplitude(fft.rfftfreq(size, 1 / self.sfreq)), size)
        return (noise / noise.std(axis=-1, keepdims=True))[..., : shape[-1]]

    def _band(self, n_times: int, centre: float, width: float) -> Array:
        return self._noise((n_times,), lambda f: np.exp(-(((f - centre) / width) ** 2)))

    def _bursts(self, n_times: int, centre: float, width: float) -> Array:
        """A rhythm that waxes and wanes over some seconds."""
        envelope = np.exp(0.7 * self._band(n_times, 0, 0.15))
        return envelope * self._band(n_times, centre, width)

    def _spike_waves(self, n_times: int) -> Array:
        frequency = self.spike_frequency * (1 + 0.08 * self._band(n_times, 0, 0.5))
        phase = np.cumsum(frequency / self.sfreq) % 1
        spike = np.exp(-(((phase - 0.12) / 0.045) ** 2))
        wave = np.exp(-(((phase - 0.55) / 0.2) ** 2))
        return 1.35 - 4 * spike - 2.9 * wave  # negative at the scalp, mean near 0
