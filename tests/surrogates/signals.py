"""The simulated signals on which the surrogate tests are calibrated."""

import numpy as np
from scipy.integrate import odeint
from scipy.signal import butter, lfilter, sosfilt

N_TIMES, BURN_IN = 512, 2000
LOW_PASS = butter(4, 30, fs=256, output="sos")


def ar(rng, *coefficients, n_channels=1):
    noise = rng.normal(size=(n_channels, BURN_IN + N_TIMES))
    return lfilter([1], [1, *np.negative(coefficients)], noise)


def smooth(rng, n_channels=1):
    x = sosfilt(LOW_PASS, ar(rng, 0.95, n_channels=n_channels))
    return x / x.std()


def scaled(x, sd):
    return sd * x / x.std()


def henon(rng):
    x = list(rng.uniform(0, 0.1, 2))
    while len(x) < 200 + N_TIMES:
        x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    return np.array([x])


def lorenz(rng):
    def flow(state, _):
        x, y, z = state
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 * z / 3

    return odeint(flow, rng.normal(size=3) + 5, 0.03 * np.arange(200 + N_TIMES)).T[:1]


def correlated(rng):
    return (np.eye(8) + 0.4) @ smooth(rng, 8)


SIGNALS = {
    "Rough noise": lambda rng: ar(rng, 0.7),
    "Rough noise, skewed": lambda rng: np.exp(0.5 * ar(rng, 0.7)),
    "Rough noise, rounded coarsely": lambda rng: np.round(scaled(ar(rng, 0.7), 2)),
    "Smooth noise": smooth,
    "Smooth noise, rounded finely": lambda rng: np.round(40 * smooth(rng)),
    "Very smooth noise": lambda rng: ar(rng, 1.9, -0.92),
    "Rough noise, cubed": lambda rng: ar(rng, 0.6) ** 3,
    "Hénon map": henon,
    "Eight correlated smooth channels": correlated,
    "Smooth noise, rounded coarsely": lambda rng: np.round(3 * smooth(rng)),
    "Oscillating noise, clipped": lambda rng: scaled(ar(rng, 1.6, -0.7), 1).clip(
        -1.3, 1.3
    ),
    "Smooth noise, cubed": lambda rng: smooth(rng) ** 3,
    "Oscillating noise, cubed": lambda rng: ar(rng, 1.6, -0.7) ** 3,
    "Rough noise, clipped": lambda rng: scaled(ar(rng, 0.7), 1).clip(-1.3, 1.3),
    "Smooth noise, clipped": lambda rng: smooth(rng).clip(-1.3, 1.3),
    "Smooth noise, saturated": lambda rng: np.tanh(1.5 * smooth(rng)),
    "Oscillating noise, rectified": lambda rng: ar(rng, 1.6, -0.7).clip(0),
    "Smooth noise, skewed": lambda rng: np.exp(smooth(rng)),
    "Three correlated channels, cubed": lambda rng: correlated(rng)[:3] ** 3,
    "Three correlated channels, rounded": lambda rng: np.round(2 * correlated(rng)[:3]),
    "Smooth noise, cubed, 100 samples": lambda rng: smooth(rng)[:, -100:] ** 3,
    "Smooth noise, rounded, 100 samples": lambda rng: np.round(3 * smooth(rng))[
        :, -100:
    ],
    "Oscillating noise, 150 samples": lambda rng: ar(rng, 1.6, -0.7)[:, -150:],
    "Rough noise, 64 samples": lambda rng: ar(rng, 0.7)[:, -64:],
    "Oscillating noise, clipped, 200 samples": lambda rng: scaled(
        ar(rng, 1.6, -0.7), 1
    ).clip(-1.3, 1.3)[:, -200:],
    "Smooth noise, two levels": lambda rng: np.sign(smooth(rng)),
    "Hénon map, cubed": lambda rng: henon(rng) ** 3,
    "Lorenz system": lorenz,
    "Lorenz system, cubed": lambda rng: lorenz(rng) ** 3,
    "Lorenz system, rounded": lambda rng: np.round(lorenz(rng) / 2),
}
NONLINEAR = [name for name in SIGNALS if name.startswith(("Hénon", "Lorenz"))]


def simulate(name, n_runs, seed=0):
    rng = np.random.default_rng([seed, list(SIGNALS).index(name)])
    return np.array([SIGNALS[name](rng)[:, -N_TIMES:] for _ in range(n_runs)])
