"""Simulated seizure EEG."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._data._intervals import check_events
from .._data._recording import Recording
from .._utils._limits import check_size
from .._utils._params import check_int, check_real, check_rng
from .._utils._typing import Seed
from ._patient import Patient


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
    duration: float = 300.0,
    seizures: Sequence[tuple[float, float]] = ((180.0, 230.0),),
    *,
    n_channels: int = 19,
    sfreq: float = 256.0,
    random_state: Seed = None,
) -> Recording:
    """Simulate one patient's continuous EEG, as `make_seizure_eeg` does epochs.

    Parameters
    ----------
    duration : float, default=300.0
        Length in seconds.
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
