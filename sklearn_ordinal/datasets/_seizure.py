"""Simulated seizure EEG."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import fft
from sklearn.utils import Bunch

from .._data._recording import Recording
from .._events._forms import check_events
from .._utils._limits import check_size
from .._utils._params import check_int, check_real, check_rng, seconds_in
from .._utils._typing import Array, Seed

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


def make_seizure_eeg(
    n_patients: int = 10,
    n_epochs: int = 40,
    *,
    n_channels: int = 8,
    n_times: int = 1024,
    sfreq: float = 256.0,
    random_state: Seed = None,
    return_X_y: bool = False,
) -> Any:
    """Simulate EEG epochs, half of them with a spike-wave seizure.

    Each patient has their own 1/f background, alpha rhythm, gains, and seizure focus,
    rate and strength. Slow waves and muscle noise come and go in both classes, and
    some seizures are faint, so no classifier is perfect. The data are for examples
    and tests: a score on them says nothing about real patients.

    Parameters
    ----------
    n_patients : int, default=10
        Number of simulated patients.
    n_epochs : int, default=40
        Epochs for each patient.
    n_channels : int, default=8
        Electrodes of the 10-20 system, up to 19.
    n_times : int, default=1024
        Samples in an epoch.
    sfreq : float, default=256.0
        Sampling rate in Hz, at least 50.
    random_state : int, Generator or RandomState, default=None
        Pass an int for reproducible data.
    return_X_y : bool, default=False
        Return `(data, target)` instead of a bunch.

    Returns
    -------
    bunch : sklearn.utils.Bunch
        `data` of shape (n_patients * n_epochs, n_channels, n_times), in µV; `target`,
        1 for a seizure; `target_names`; `groups`, the patient of each epoch;
        `channel_names`; `sfreq`; `DESCR`.

    See Also
    --------
    make_seizure_recording : One continuous recording.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> make_seizure_eeg(n_patients=2, n_epochs=10, random_state=0).data.shape
    (20, 8, 1024)
    """
    n_patients = check_int(n_patients, "n_patients")
    n_epochs = check_int(n_epochs, "n_epochs")
    n_times = check_int(n_times, "n_times")
    n_samples = n_patients * n_epochs * check_int(n_channels, "n_channels") * n_times
    check_size(8 * n_samples, "The simulated data", "Ask for less")
    rng = check_rng(random_state)
    data = np.empty((n_patients, n_epochs, n_channels, n_times))
    target = np.empty((n_patients, n_epochs), dtype=np.int64)
    for index in range(n_patients):
        patient = Patient(n_channels, sfreq, rng)
        target[index] = rng.permutation(np.arange(n_epochs) % 2)
        strengths = target[index] * rng.uniform(0.15, 1, n_epochs)
        eeg = patient.record(np.repeat(strengths, n_times))
        data[index] = eeg.reshape(n_channels, n_epochs, n_times).swapaxes(0, 1)
    X = data.reshape(-1, n_channels, n_times)
    y = target.ravel()
    if return_X_y:
        return X, y
    return Bunch(
        data=X,
        target=y,
        target_names=np.array(["background", "seizure"]),
        groups=np.repeat(np.arange(n_patients), n_epochs),
        channel_names=patient.channel_names,
        sfreq=patient.sfreq,
        DESCR="Simulated EEG with spike-wave seizures. No real patient is in it.",
    )


def make_seizure_recording(
    duration: float | str = 300.0,
    seizures: Sequence[tuple[float, float]] = ((180.0, 230.0),),
    *,
    n_channels: int = 19,
    sfreq: float = 256.0,
    random_state: Seed = None,
) -> Recording:
    """Simulate one patient's continuous EEG, as `make_seizure_eeg` does epochs.

    Parameters
    ----------
    duration : float or str, default=300.0
        The length: in seconds like the seizures, or as a text such as "5min".
    seizures : sequence of (start, stop), default=((180.0, 230.0),)
        Seizures in seconds. Each builds up and fades over two seconds.
    n_channels : int, default=19
        Number of channels.
    sfreq : float, default=256.0
        Sampling rate in Hz.
    %(random_state)s

    Returns
    -------
    recording : sklearn_ordinal.io.Recording
        In µV, with the annotation "simulated seizure" on each seizure.

    See Also
    --------
    make_seizure_eeg : Labelled epochs of several patients.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> make_seizure_recording(60, [(20, 40)], random_state=0)
    <Recording of 19 channels, 15360 samples at 256 Hz>
    """
    if isinstance(duration, str):
        duration = seconds_in(duration, "duration", unquoted="seconds")
    duration = check_real(duration, "duration")
    patient = Patient(n_channels, sfreq, check_rng(random_state))
    n_times = max(1, round(duration * sfreq))
    check_size(48 * n_channels * n_times, "The simulation", "Ask for less")
    times = np.arange(n_times) / sfreq
    strength = np.zeros(n_times)
    events = check_events(seizures, "seizures")
    for start, stop, _ in events:
        if start < 0 or stop > duration:
            raise ValueError(
                f"The seizure ({start:g}, {stop:g}) lies outside the {duration:g} s of "
                "the recording: set seizures= to fit."
            )
        ramp = np.minimum(times - start, stop - times) / 2
        strength = np.maximum(strength, ramp.clip(0, 1))
    return Recording(
        patient.record(strength),
        sfreq=sfreq,
        channel_names=patient.channel_names,
        units="uV",
        annotations=[(start, stop, "simulated seizure") for start, stop, _ in events],
    )
