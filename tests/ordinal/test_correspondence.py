import numpy as np
import pandas as pd
import prince
import pytest
from scipy import sparse
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sklearn_ordinal import CorrespondenceProjector, OrdinalPatternCounter
from sklearn_ordinal.io import EpochArray
from sklearn_ordinal.ordinal import channel_correspondence
from sklearn_ordinal.ordinal._channel_axes import _analyse
from tests import naive
from tests.helpers import assert_equal, awkward_series, peak_bytes


def signs(actual, expected):
    return np.sign(np.sum(actual * np.asarray(expected), axis=0))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix, sparse.coo_array])
@pytest.mark.parametrize("shape", [(30, 8), (6, 40), (300, 200)])
def test_projector_equals_prince(shape, form, rng):
    table, new = rng.poisson(rng.gamma(2, 2, (2, *shape))).astype(float)
    peer = prince.CA(3, engine="scipy").fit(pd.DataFrame(table))
    projector = CorrespondenceProjector(3).fit(form(table))
    flip = signs(projector.transform(table), peer.row_coordinates(pd.DataFrame(table)))
    for rows in (table, new):
        expected = peer.row_coordinates(pd.DataFrame(rows))
        assert_equal(projector.transform(form(rows)) * flip, expected)
    expected = peer.column_coordinates(pd.DataFrame(table))
    assert_equal(projector.column_coordinates_ * flip, expected)
    assert_equal(projector.singular_values_**2, peer.eigenvalues_)
    assert_equal(projector.total_inertia_, peer.total_inertia_)
    assert_equal(100 * projector.explained_inertia_ratio_, peer.percentage_of_variance_)
    assert (
        projector.components_.max(axis=1) > -projector.components_.min(axis=1)
    ).all()


def test_reference_table_and_axes_beyond_its_rank():
    table = np.array([[5, 0, 1, 2], [1, 0, 4, 2], [2, 0, 2, 7]])
    projector = CorrespondenceProjector(5).fit(table)
    inertias = projector.singular_values_**2
    np.testing.assert_allclose(inertias, [0.221404, 0.131229, 0, 0, 0], atol=5e-7)
    coordinates = projector.transform(table)
    assert not coordinates[:, 2:].any()
    profiles = table / table.sum(axis=1, keepdims=True)
    assert_equal(projector.inverse_transform(coordinates), profiles)


def test_unseen_columns_are_ignored_and_empty_rows_lie_at_the_origin():
    projector = CorrespondenceProjector().fit([[5, 0, 1], [0, 0, 0], [1, 0, 4]])
    seen, unseen, *empty = projector.transform(
        [[5, 0, 1], [5, 9, 1], [0, 0, 0], [0, 3, 0]]
    )
    assert seen[0] != 0
    assert_equal(unseen, seen)
    assert not np.any(empty)


@pytest.mark.parametrize("shape", [(5, 4), (300, 200)])
@pytest.mark.parametrize("rank", [0, 1])
def test_tables_of_low_rank(shape, rank, rng):
    table = rng.random((shape[0], rank + 1)) @ rng.random((rank + 1, shape[1]))
    projector = CorrespondenceProjector().fit(table)
    assert_equal(projector.explained_inertia_ratio_, [rank, 0])
    assert not projector.transform(table)[:, rank:].any()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_channels_share_the_axes(form, rng):
    table = rng.multinomial(30, [1 / 6] * 6, (10, 3)).reshape(10, 3 * 6)
    expected = CorrespondenceProjector().fit_transform(table.reshape(30, 6))
    projector = CorrespondenceProjector(2, 3, channel_names=["a", "b", "c"])
    assert_equal(projector.fit_transform(form(table)), expected.reshape(10, 6))
    assert projector.get_feature_names_out()[3] == "coordinate__b__axis2"
    with pytest.raises(ValueError, match="18 columns.*n_channels=4"):
        CorrespondenceProjector(2, 4).fit(form(table))


@pytest.mark.parametrize("scaling", ["frequency", "count", "sqrt"])
@pytest.mark.parametrize("output", ["default", "pandas"])
def test_profiles_are_never_cut_across_channels(scaling, output, rng):
    X = rng.normal(size=(6, 19, 300)).cumsum(axis=-1)
    counter = OrdinalPatternCounter(scaling=scaling).set_output(transform=output)
    table = counter.fit_transform(X)
    assert CorrespondenceProjector(2, 19).fit_transform(table).shape == (6, 38)
    with pytest.raises(ValueError, match="n_channels=8 cuts"):
        CorrespondenceProjector(2, 8).fit(table)
    pooled = counter.set_params(order=5, pool_channels=True).fit_transform(X)
    with pytest.raises(ValueError, match="n_channels=20 cuts"):
        CorrespondenceProjector(2, 20).fit(pooled)


def test_the_counters_channels_name_the_coordinates(rng):
    X = EpochArray(rng.normal(size=(6, 2, 99)), channel_names=["C3", "C4"])
    model = make_pipeline(OrdinalPatternCounter(3), CorrespondenceProjector(1, 2))
    expected = ["coordinate__C3__axis1", "coordinate__C4__axis1"]
    assert model.fit(X).get_feature_names_out().tolist() == expected
    assert list(model.set_output(transform="pandas").fit_transform(X)) == expected


def test_a_wide_sparse_table_is_never_made_dense(rng):
    counter = OrdinalPatternCounter(9, sparse_output=True)
    table = counter.fit_transform(rng.normal(size=(400, 300)).cumsum(axis=1))
    assert peak_bytes(lambda: CorrespondenceProjector().fit_transform(table)) < 80e6


def test_an_empty_table_is_refused():
    with pytest.raises(ValueError, match="positive finite sum"):
        CorrespondenceProjector().fit(np.zeros((3, 3)))


@pytest.mark.slow
def test_grid_search_on_siena_by_patient(siena):
    model = Pipeline(
        [
            ("count", OrdinalPatternCounter(pool_channels=True)),
            ("project", CorrespondenceProjector()),
            ("scale", StandardScaler()),
            ("classify", SVC()),
        ]
    )
    grid = {
        "count__order": [3, 4],
        "count__delay": [1, (1, 4, 16)],
        "project__n_components": [2, 10],
    }
    X, y, groups = (siena[key] for key in ("data", "ictal", "patient"))
    search = GridSearchCV(model, grid, cv=LeaveOneGroupOut(), error_score="raise")
    assert search.fit(X, y, groups=groups).best_score_ > 0.6


@pytest.mark.parametrize(("n_channels", "order"), [(5, 4), (12, 3), (4, 9)])
def test_channel_correspondence_equals_naive(n_channels, order, rng, tiny_blocks):
    x = rng.normal(size=(n_channels, 700)).cumsum(axis=1)
    course = channel_correspondence(
        x, order, 2, window=200, step=25, n_components=2, sfreq=14
    )
    coordinates, inertias = zip(
        *(
            naive.correspondence(naive.channel_table(part, order, 2, "falling"))
            for part in naive.windows(x, 200, 25)
        ),
        strict=True,
    )
    for axis in range(2):
        expected = naive.align_signs(np.array(coordinates)[:, :, axis], 17)  # 30 s
        np.testing.assert_allclose(
            course["coordinate"][:, axis::2], expected, atol=1e-9
        )
        left = np.array(inertias)[:, axis + 1 :].sum(axis=1)
        assert_equal(course["unexplained_contingency"][:, axis], left)
    assert course.names[1] == "coordinate__ch0__delay2__axis2"


@pytest.mark.parametrize("ratio", [0.5, 0.986, 1 - 1e-6, 1])
def test_close_and_equal_eigenvalues(ratio, rng):
    u, v = (np.linalg.qr(rng.normal(size=(n, 3)))[0] for n in (19, 24))
    inertias = np.array([1, ratio, 0.1])
    coordinates, left = np.zeros((19, 4)), np.zeros(4)
    _analyse(u * np.sqrt(inertias) @ v.T, coordinates, left)
    assert_equal(left, [ratio + 0.1, 0.1, 0, 0])
    np.testing.assert_allclose(
        coordinates @ coordinates.T, u * inertias @ u.T, atol=1e-9
    )


def test_curves_keep_their_sign_across_empty_windows(rng):
    x = awkward_series(rng, 3, 2000)
    x[0], x[:, 800:1000], x[2, :200] = np.arange(2000), np.nan, np.nan
    first = channel_correspondence(x, 3, window=200, nan_policy="omit")["coordinate"]
    assert np.argwhere(np.isnan(first)).tolist() == [[0, 2], [4, 0], [4, 1], [4, 2]]
    assert abs(np.nansum(np.sign(first[:, 0]))) == 9


@pytest.mark.parametrize(
    "form",
    [
        lambda table: table.astype("u1"),
        lambda table: table.astype(">f4"),
        lambda table: np.broadcast_to(table, table.shape),
        lambda table: table[::-1].copy()[::-1],
        lambda table: sparse.csr_matrix(table.astype("i2")),
        np.asfortranarray,
        np.ndarray.tolist,
    ],
)
def test_projector_takes_any_dtype_and_layout(form, rng):
    table = rng.multinomial(255, [1 / 6] * 6, (9, 2)).reshape(9, 12).astype(float)
    before = table.copy()
    expected = CorrespondenceProjector(2, 2).fit_transform(before)
    assert_equal(CorrespondenceProjector(2, 2).fit_transform(form(table)), expected)
    assert_equal(table, before)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[1, np.nan]], "NaN"),
        ([[1, np.inf]], "infinity"),
        ([[1, -1]], "Negative"),
        (np.array([[1j, 1]]), "Complex"),
        (np.array([["1", "2"]]), "real numbers"),
        (np.ma.masked_equal([[1, 2]], 1), "masked"),
        ([1, 2], "Reshape"),
        (np.ones((0, 2)), "0 sample"),
        (np.ones((2, 2, 2)), "dim 3"),
    ],
)
def test_projector_refuses_bad_tables(table, message):
    projector = CorrespondenceProjector().fit([[1, 2], [2, 1]])
    for method in (projector.fit, projector.transform):
        with pytest.raises(ValueError, match=message):
            method(table)


@pytest.mark.parametrize("step", [10, 50, 200])
@pytest.mark.parametrize("sfreq", [100, None])
def test_the_sign_of_an_axis_does_not_drift_on_real_eeg(step, sfreq, real_data):
    file = np.load(real_data("michigan/seizure.npz"))
    sound = ~np.isin(np.char.upper(file["channels"]), ["SP1", "SP2", "CZ"])
    course = channel_correspondence(
        file["data"][sound, :33_000], window=200, step=step, sfreq=sfreq
    )
    positive = np.mean(course["coordinate"][:, file["channels"][sound] == "C3"] > 0)
    assert max(positive, 1 - positive) > 0.95
