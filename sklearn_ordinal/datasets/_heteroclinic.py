"""The simulated Lotka-Volterra contour of beim Graben & Hutt (2015)."""

import numpy as np
from scipy.integrate import solve_ivp
from sklearn.utils import Bunch

from .._utils._limits import check_output_size
from .._utils._params import check_int, check_real, check_rng
from .._utils._typing import Array, Seed

_GROWTH = np.array([1, 1.2, 1.6])
_COMPETITION = np.array([[1, 4 / 3, 0.125], [0.7, 1, 1.25], [2.1, 5 / 6, 1]])
_START = np.array([1, 0.17, 0.01])


def make_heteroclinic(
    n_epochs: int = 1,
    n_times: int = 700,
    *,
    spread: float | None = None,
    noise: float = 0.0,
    random_state: Seed = None,
) -> Bunch:
    """Simulate three competing populations that pass from saddle to saddle.

    This is the model of event-related potentials in beim Graben & Hutt (2015):
    dxₖ/dt = xₖ (σₖ - Σⱼ ρₖⱼ xⱼ), from t = 0 to 100. The defaults give their run.

    Parameters
    ----------
    n_epochs : int, default=1
        Number of runs.
    n_times : int, default=700
        Samples in a run. The domains at a given ε depend on it.
    spread : float, default=None
        Each coordinate of each start is multiplied by a factor within 1 ± `spread`.
        By default 0 for one run, and 0.2 for several.
    noise : float, default=0.0
        Standard deviation of Gaussian noise added to the samples.
    random_state : int, Generator or RandomState, default=None
        Pass an int for reproducible data.

    Returns
    -------
    bunch : sklearn.utils.Bunch
        `data` of shape (n_epochs, 3, n_times); `saddle` of shape (n_epochs, n_times),
        the index of the largest population before noise; `times`; `DESCR`.

    See Also
    --------
    sklearn_ordinal.RecurrenceDomainSegmenter : Finds its saddles.

    References
    ----------
    %(beim_graben2015)s

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> make_heteroclinic(5, random_state=0).data.shape
    (5, 3, 700)
    """
    n_epochs = check_int(n_epochs, "n_epochs")
    n_times = check_int(n_times, "n_times", 2)
    check_output_size(n_epochs, 3 * n_times, "Ask for less")
    if spread is None:
        spread = 0.2 if n_epochs > 1 else 0
    spread = check_real(spread, "spread", 0, 1, closed=True)
    noise = check_real(noise, "noise", closed=True)
    rng = check_rng(random_state)
    times = np.linspace(0, 100, n_times)
    starts = _START * rng.uniform(1 - spread, 1 + spread, (n_epochs, 3))
    options = {"t_eval": times, "rtol": 1e-8, "atol": 1e-10}
    runs = np.array([solve_ivp(_rates, (0, 100), x, **options).y for x in starts])
    return Bunch(
        data=runs + noise * rng.standard_normal(runs.shape),
        saddle=runs.argmax(axis=1),
        times=times,
        DESCR="Simulated heteroclinic contour, after beim Graben & Hutt (2015).",
    )


def _rates(time: float, x: Array) -> Array:
    return x * (_GROWTH - _COMPETITION @ x)
