"""From held-out scores to calibrated probabilities, as `softmax(slope * s + b)`."""

import numpy as np
from scipy.optimize import minimize, root
from scipy.special import log_softmax

from .._utils._typing import Array

LEAST_SLOPE = np.exp(-3)


def _softened(targets: Array) -> Array:
    """As in Platt's method, allow for one more mistake than was seen."""
    n_epochs, n_classes = targets.shape
    return (n_epochs * targets + 1) / (n_epochs + n_classes)


def fit_slope_and_intercepts(
    scores: Array, targets: Array, weights: Array, least_slope: float = 0
) -> tuple[float, Array]:
    softened, shares = _softened(targets), weights / weights.sum()

    def loss(parameters: Array) -> tuple[float, Array]:
        slope, intercepts = parameters[0], parameters[1:]
        logs = log_softmax(slope * scores + intercepts, axis=1)
        pulls = shares[:, None] * (np.exp(logs) - softened)
        # A common offset changes nothing, so a term of its own keeps it at 0.
        offset = intercepts.sum()
        gradient = np.r_[np.sum(pulls * scores), pulls.sum(axis=0) + offset]
        return offset**2 / 2 - shares @ np.sum(softened * logs, axis=1), gradient

    start = np.r_[1, np.log(shares @ softened)]
    bounds = [(least_slope, None), *[(None, None)] * targets.shape[1]]
    options = {"ftol": 0, "gtol": 1e-12, "maxiter": 1000}
    best = minimize(loss, start, jac=True, bounds=bounds, options=options).x
    # The loss places its minimum to half the digits only, and the gradient to all.
    exact = root(lambda parameters: loss(parameters)[1], best, tol=1e-13).x
    if np.allclose(exact, best, 1e-4, 1e-4) and exact[0] >= least_slope:
        best = exact
    return float(best[0]), best[1:]
