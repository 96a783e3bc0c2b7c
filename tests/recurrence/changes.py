"""Series with and without changes, for the tests and the study of change points."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

from sklearn_ordinal import ChangePointSegmenter, OrdinalPatternCounter

COUNTER = OrdinalPatternCounter(4, (1, 2, 4, 8), scaling="sqrt", pool_channels=True)


def ar2(rng, first=1.6, second=-0.7, n_times=12_000):
    x = lfilter([1], [1, -first, -second], rng.normal(size=n_times + 2000))[2000:]
    return x / x.std()


def wandering(rng):
    amplitude = np.exp(0.5 * ar2(rng, 0.998, 0))
    return amplitude * ar2(rng, second=-0.98) + 0.3 * rng.normal(size=12_000)


NULLS = {
    "white noise": lambda rng: rng.normal(size=12_000),
    "AR(2)": ar2,
    "rounded AR(2)": lambda rng: np.round(3 * ar2(rng)),
    "random walk": lambda rng: rng.normal(size=12_000).cumsum(),
    "step in gain": lambda rng: ar2(rng) * np.repeat([1, 5], 6000),
    "narrow rhythm": lambda rng: ar2(rng, second=-0.98),
    "very narrow rhythm": lambda rng: ar2(rng, second=-0.995),
    "wandering rhythm": wandering,
    "eight mixed channels": lambda rng: (
        (np.eye(8) + 0.4) @ [ar2(rng, second=-0.98) for _ in range(8)]
    ),
}


def drifting(rng, coefficient, n_columns=1, n_rows=60, shocks=None):
    """Return rows that are an autoregressive process, and so have no change."""
    shape = n_rows + 200, n_columns
    noise = rng.normal(size=shape) if shocks is None else rng.standard_t(shocks, shape)
    return lfilter([1], [1, *np.negative(np.atleast_1d(coefficient))], noise, axis=0)[
        200:
    ]


NULL_TABLES = {
    **{
        f"AR({a}), {n} column(s)": partial(drifting, coefficient=a, n_columns=n)
        for n in (1, 20)
        for a in (0.3, 0.6, 0.9)
    },
    "AR(0.6), 20 rows": partial(drifting, coefficient=0.6, n_rows=20),
    "AR(0.9), 4 columns, 400 rows": partial(
        drifting, coefficient=0.9, n_columns=4, n_rows=400
    ),
    "AR(1.2, -0.5), 3 columns": partial(drifting, coefficient=(1.2, -0.5), n_columns=3),
    "a random walk": partial(drifting, coefficient=1, n_columns=2),
    "heavy tails": partial(drifting, coefficient=0, n_columns=4, shocks=2),
    "heavy-tailed shocks that decay": partial(drifting, coefficient=0.6, shocks=3),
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
