import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.signal import lfilter

from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording
from sklearn_ordinal.signal import choose_embedding


@pytest.fixture(scope="module")
def lorenz():
    def flow(t, state):
        x, y, z = state
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    times = np.arange(1000, 41_000) / 100
    return solve_ivp(flow, (0, 410), (1, 1, 1), t_eval=times, rtol=1e-8).y[0]


@pytest.mark.parametrize("n_times", [5000, 10_000, 20_000])
def test_lorenz(lorenz, n_times):
    rows = lorenz.reshape(-1, n_times)
    for x in (*rows, rows, 1e200 * (rows[0] + 1e3)):
        choice = choose_embedding(x, max_dimension=5)
        assert 15 <= choice.delay <= 19
        assert choice.dimension in (3, 4)


def test_the_curves(lorenz):
    x = lorenz[:6000]
    choice = choose_embedding(Recording(x, sfreq=100), max_delay="0.3s")
    assert choice.delays.tolist() == list(range(31))
    assert choice.dimensions.size == choice.false_neighbours.size == 10
    to_the_next = choice.mutual_information[: choice.delay + 2]
    assert to_the_next.argmin() == choice.delay


def test_the_information_of_gaussian_samples_is_known(rng):
    x = lfilter([1], [1, -0.9], rng.normal(size=200_000))
    with pytest.warns(DataWarning, match="no minimum"):
        choice = choose_embedding(x, max_delay=10)
    exact = -np.log(1 - 0.9 ** (2 * choice.delays[3:])) / 2
    np.testing.assert_allclose(choice.mutual_information[3:], exact, atol=0.02)


@pytest.mark.parametrize("period", [12 * np.pi, 40, 100])
def test_a_sine_gives_a_quarter_of_its_period(period):
    choice = choose_embedding(np.sin(2 * np.pi * np.arange(5000) / period))
    assert 0.2 <= choice.delay / period <= 0.3
    assert choice.dimension == 2


@pytest.mark.parametrize("n_times", [200, 5000, 50_000])
def test_white_noise_has_no_dimension(n_times, rng):
    with pytest.warns(DataWarning, match="no dimension"):
        choice = choose_embedding(rng.normal(size=n_times))
    assert (choice.delay, choice.dimension) == (1, None)


def test_no_minimum(lorenz):
    with pytest.warns(DataWarning, match="no minimum below a delay of 8"):
        choice = choose_embedding(lorenz, max_delay=8)
    assert choice.delay is choice.dimension is None
    assert np.isnan(choice.false_neighbours).all()


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.ones(500), "constant"),
        (np.arange(50), "at least 100"),
        (np.r_[np.arange(500), np.nan], "NaN"),
    ],
)
def test_bad_input(x, message):
    with pytest.raises(ValueError, match=message):
        choose_embedding(x)


@pytest.mark.parametrize("height", [30, 100, 1e4])
def test_a_spike_gives_noise_no_dimension(height, rng):
    x = rng.normal(size=3000)
    x[1500] = height
    with pytest.warns(UserWarning, match="has no dimension"):
        assert choose_embedding(x).dimension is None
