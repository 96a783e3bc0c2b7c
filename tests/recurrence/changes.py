"""Series with and without changes, for the tests and the study of change points."""

import numpy as np
from scipy.signal import lfilter

from sklearn_ordinal import ChangePointSegmenter, OrdinalPatternCounter

COUNTER = OrdinalPatternCounter(4, (1, 2, 4, 8), scaling="sqrt", pool_channels=True)


def ar2(rng, first=1.6, second=-0.7, n_times=12_000):
    x = lfilter([1], [1, -first, -second], rng.normal(size=n_times + 2000))[2000:]
    return x / x.std()


NULLS = {
    "white noise": lambda rng: rng.normal(size=12_000),
    "AR(2)": ar2,
    "rounded AR(2)": lambda rng: np.round(3 * ar2(rng)),
    "random walk": lambda rng: rng.normal(size=12_000).cumsum(),
    "step in gain": lambda rng: ar2(rng) * np.repeat([1, 5], 6000),
    "narrow rhythm": lambda rng: ar2(rng, second=-0.98),
}


def planted(rng):
    return np.concatenate([ar2(rng, first, n_times=4000) for first in (1.6, 1.4, 1.6)])


def outcome(make, seed, step=None):
    """Return the change points among 60 windows of 200 samples."""
    rng = np.random.default_rng(seed)
    course = COUNTER.time_course(make(rng), window=200, step=step)
    return ChangePointSegmenter(random_state=rng).fit(course).change_points_


def michigan(path):
    file = np.load(path)
    sound = ~np.isin(np.char.upper(file["channels"]), ["SP1", "SP2", "CZ"])
    return COUNTER.time_course(file["data"][sound], window="2s", sfreq=100)
