import numpy as np


def make_cycles(difference, seed, n_epochs=60, n_channels=8, noise=0.05):
    """Simulate two classes that cycle through three states.

    The second class runs them "reversed", holds the first "longer", or is the same.
    """
    rng = np.random.default_rng(seed)
    states, X, y = np.eye(n_channels), [], np.arange(n_epochs) % 2
    for label in y:
        state, path = rng.integers(3), []
        while len(path) < 260:
            extra = 10 * (label and difference == "longer" and state == 0)
            following = (state + (-1 if label and difference == "reversed" else 1)) % 3
            path += [states[state]] * (rng.integers(15, 26) + extra)
            path += list(np.linspace(states[state], states[following], 4)[1:3])
            state = following
        X.append(np.transpose(path[rng.integers(60) :][:200]))
    return X + rng.normal(0, noise, np.shape(X)), y
