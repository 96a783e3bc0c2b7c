import math

import infomeasure
import mne
import numpy as np
import pyinform
import pytest

from sklearn_ordinal import CouplingFeatures, coupling
from sklearn_ordinal.coupling._measures import MEASURES
from tests import naive
from tests.helpers import assert_equal, awkward_series
from tests.peers import mne_connectivity


def matrix(function, symbols):
    return [[function(a, b) for b in symbols] for a in symbols]


@pytest.mark.parametrize(
    ("n_times", "bins"), [(12, None), (135, None), (320, None), (90, 30)]
)
@pytest.mark.parametrize("seed", range(3))
def test_binned_measures_equal_naive(n_times, bins, seed):
    x = awkward_series(np.random.default_rng(seed), 3, n_times)
    two, three = {12: (2, 2), 135: (5, 3), 320: (8, 4), 90: (30, 30)}[n_times]
    symbols = [naive.equiprobable_bins(row, two) for row in x]
    assert_equal(
        coupling.mutual_information(x, bins), matrix(naive.mutual_information, symbols)
    )
    symbols = [naive.equiprobable_bins(row, three) for row in x]
    expected = np.array(matrix(naive.transfer_entropy, symbols))
    assert_equal(coupling.transfer_entropy(x, bins), expected)
    assert_equal(coupling.net_transfer_entropy(x, bins), expected - expected.T)


@pytest.mark.parametrize("ties", ["falling", "rising"])
@pytest.mark.parametrize(("order", "delay"), [(2, 1), (3, 2), (5, 3)])
def test_ordinal_measures_equal_naive(order, delay, ties, rng):
    x = awkward_series(rng, 3, 200)
    codes = [naive.encode(row, order, delay, ties) for row in x]
    twins = {
        "ordinal_mutual_information": naive.mutual_information,
        "ordinal_transfer_entropy": lambda a, b: naive.transfer_entropy(a, b, delay),
        "wsmi": lambda a, b: naive.wsmi(a, b, order),
        "order_recurrence": lambda a, b: np.mean(np.equal(a, b)),
    }
    for name, twin in twins.items():
        actual = getattr(coupling, name)(x, order, [7, delay], ties=ties)
        assert_equal(actual[..., 1], matrix(twin, codes))


def test_ready_symbols_agree_with_pyinform_and_infomeasure(rng):
    a = rng.permutation(np.arange(600) % 3)
    b = np.roll(a, 1)
    b[:300] = rng.permutation(b[:300])
    transfer = coupling.transfer_entropy([a, b], 3)[0, 1]
    assert_equal(transfer, pyinform.transfer_entropy(a, b, k=1) * math.log(2))
    assert_equal(transfer, infomeasure.transfer_entropy(a, b, approach="discrete"))
    mutual = coupling.mutual_information([a, b], 3)[0, 1]
    assert_equal(mutual, pyinform.mutual_info(a, b) * math.log(2))
    assert_equal(mutual, infomeasure.mutual_information(a, b, approach="discrete"))


def test_wsmi_agrees_with_mne_connectivity(rng):
    X = rng.normal(size=(3, 3)) @ rng.normal(size=(2, 3, 400)).cumsum(axis=-1)
    epochs = mne.EpochsArray(X, mne.create_info(3, 100, "eeg"), verbose=False)
    peer = mne_connectivity.wsmi(epochs, 3, 2, anti_aliasing=False, verbose="error")
    rows, columns = np.tril_indices(3, -1)
    expected = peer.get_data("dense")[:, rows, columns]
    assert_equal(coupling.wsmi(X, 3, 2)[:, rows, columns], expected)


@pytest.mark.parametrize("scale", [1, 1e-200])
def test_correlation(scale, rng):
    x = rng.normal(size=(4, 100)).cumsum(axis=1)
    assert_equal(coupling.correlation(x * scale), np.corrcoef(x))


def test_information_flows_from_the_driver(rng):
    x = rng.normal(size=2000)
    y = np.roll(x, 1) + rng.normal(size=2000)
    assert coupling.net_transfer_entropy([x, y])[0, 1] > 0.1
    ordinal = coupling.ordinal_transfer_entropy([x, y])
    assert ordinal[0, 1] > 2 * ordinal[1, 0]


@pytest.mark.parametrize("measure", MEASURES)
def test_columns_are_entries_of_the_matrix(measure, rng):
    X = rng.normal(size=(2, 3, 160))
    features = CouplingFeatures(measure, window=100, step=60, summary=None)
    frame = features.set_output(transform="pandas").fit_transform(X)
    assert frame.shape[1] == (12 if MEASURES[measure].directed else 6)
    for name in frame:
        pair, window = name.split("__")[1], int(name[-1])
        whole = getattr(coupling, measure)(X[..., 60 * window :][..., :100])
        assert_equal(frame[name], whole[:, int(pair[2]), int(pair[-1])])


def test_pairs(rng):
    X = rng.normal(size=(2, 3, 100))
    features = CouplingFeatures(
        ["wsmi", "transfer_entropy"],
        [("Cz", "Fz"), (0, 1)],
        channel_names=["Fz", "Cz", "Pz"],
    )
    assert features.fit(X).get_feature_names_out().tolist() == [
        "wsmi__Cz--Fz__delay1__mean",
        "transfer_entropy__Cz->Fz__mean",
        "transfer_entropy__Fz->Cz__mean",
    ]
    for pairs in ([("Cz", "Oz")], [(0, 3)], [(1, 1)], (0, 1), []):
        with pytest.raises(ValueError, match="pairs"):
            features.set_params(pairs=pairs).fit(X)


def test_flat_channels_give_zeros_and_one_channel_no_columns(rng):
    X = np.stack([np.full(100, 0.1), rng.normal(size=100)])[None]
    informative = [name for name in MEASURES if name != "order_recurrence"]
    assert not CouplingFeatures(informative).fit_transform(X).any()
    with pytest.warns(UserWarning, match="One channel"):
        assert CouplingFeatures(list(MEASURES)).fit_transform(X[0]).shape == (2, 0)


@pytest.mark.parametrize("bad", [{"order": 6}, {"bins": 1}, {"bins": 257}])
def test_limits(bad, rng):
    with pytest.raises(ValueError, match=next(iter(bad))):
        CouplingFeatures(**bad).fit(rng.normal(size=(1, 2, 100)))


@pytest.mark.parametrize("n_times", [71, 134, 135, 300])
def test_sign_covariance_equals_naive(n_times, rng):
    x = awkward_series(rng, 4, n_times)
    expected = np.stack([naive.sign_covariance(x, delay) for delay in (1, 70)], -1)
    assert_equal(
        coupling.sign_covariance(x * [[1], [9], [1e-6], [2]], (1, 70)), expected
    )
