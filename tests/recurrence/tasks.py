"""The tasks on real EEG that the tests and `benchmarks/study_domains.py` share."""

import mne
import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfiltfilt
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import OrdinalPatternCounter, RecurrenceDomainSegmenter
from sklearn_ordinal.io import read_edf

SENTENCES = "Control", "Violation"
IN_NOISE = "Noise/Control/Correct", "Noise/Violation/Correct"
COUNTER = OrdinalPatternCounter(4, (1, 2, 4, 8), scaling="sqrt", pool_channels=True)


def classifier(**options):
    steps = RecurrenceDomainSegmenter(**options), StandardScaler(), LogisticRegression()
    return Pipeline(list(zip(["segment", "scale", "classify"], steps, strict=True)))


def n400(folder, conditions=SENTENCES):
    """Return the averages in µV, their conditions, subjects and times."""
    files = [
        mne.read_evokeds(p, verbose=False) for p in sorted(folder.glob("*-ave.fif"))
    ]
    erps = [e for name in conditions for own in files for e in own if e.comment == name]
    y, subjects = np.divmod(np.arange(len(erps)), len(files))
    return np.array([erp.data for erp in erps]) * 1e6, y, subjects, erps[0].times


def n400_accuracy(model, X, y, subjects, **options):
    return cross_val_score(
        model, X, y, groups=subjects, cv=GroupKFold(13), **options
    ).mean()


def planted_trials(folder, snr, seed):
    """Return 60 epochs of real EEG plus four simulated maps, and where each map is."""
    rng = np.random.default_rng(seed)
    eeg = np.asarray(read_edf(sorted(folder.glob("*/*R01.edf"))[seed]))[:, :-160]
    eeg = sosfiltfilt(butter(4, (1, 30), "bandpass", fs=160, output="sos"), eeg)
    noise = np.array(
        [eeg[:, t : t + 256] for t in rng.integers(eeg.shape[1] - 256, size=60)]
    )
    noise /= np.sqrt(np.mean(noise**2))
    components = np.linalg.eigh(np.cov(np.hstack(noise)))[1][:, -8:]
    maps = components @ np.linalg.qr(rng.normal(size=(8, 4)))[0] * len(eeg) ** 0.5
    switches = np.array([64, 128, 192]) + rng.integers(-25, 26, (60, 3))
    truth = (np.arange(256) >= switches[..., None]).sum(axis=1)
    return uniform_filter1d(maps.T[truth].swapaxes(1, 2), 9) + noise / snr, truth


def agreement(truth, labels):
    return adjusted_rand_score(np.ravel(truth), np.ravel(labels))


def planted_score(folder, snr, **options):
    scores = []
    for seed in range(3):
        X, truth = planted_trials(folder, snr, seed)
        labels = RecurrenceDomainSegmenter(**options).fit(X[:40]).segment(X[40:])
        scores.append(agreement(truth[40:], labels))
    return np.mean(scores)


def michigan(path):
    """Yield the time course, and whether each window is in the seizure, or -1."""
    file = np.load(path)
    sound = ~np.isin(np.char.upper(file["channels"]), ["SP1", "SP2", "CZ"])
    course = COUNTER.time_course(file["data"][sound], window=800, step=100, sfreq=100)
    yield course, np.select([course.times <= 330, course.times - 8 >= 350], [0, 1], -1)


def operations(path):
    """Yield each time course, and the band of the monitor's index, or -1."""
    file = np.load(path)
    runs = np.split(file["data"], np.cumsum(file["lengths"])[:-1], axis=-1)
    indices = np.split(file["bis"], np.cumsum(file["bis_lengths"])[:-1])
    for run, bis in zip(runs, indices, strict=True):
        course = COUNTER.time_course(run, window=3750, step=625, sfreq=125)
        bis = bis[(course.stop - 1) * bis.size // run.shape[-1]]
        yield course, np.where(bis < 0, -1, np.digitize(bis, [40, 60.001]))


def states(course):
    return RecurrenceDomainSegmenter(n_components=3).fit(course).labels_[0]
