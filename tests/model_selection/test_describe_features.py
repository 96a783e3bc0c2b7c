import numpy as np
import pandas as pd
import pytest
from sklearn.compose import ColumnTransformer
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import sklearn_ordinal as so
from sklearn_ordinal.io import Recording, make_epochs

NAMES = ["a__delay7", "b--c->d"]


@pytest.fixture
def X(rng):
    eeg = Recording(rng.normal(size=(2, 2400)), sfreq=100, channel_names=NAMES)
    return make_epochs(eeg, 200).X  # whose columns read ch0 and ch1


def last_row(estimator):
    table = so.describe_features(estimator)
    return {k: v[-1] for k, v in table.items() if k != "name" and v[-1] is not None}


@pytest.mark.parametrize(
    ("estimator", "expected"),
    [
        (
            so.OrdinalPatternCounter(3, 2),
            {"measure": "frequency", "delay": 2, "pattern": "210", "order": 3},
        ),
        (
            so.WindowedEntropyFeatures(
                3, measures="entropy", scale=(1, 2), summary="max"
            ),
            {
                "measure": "entropy",
                "delay": 1,
                "scale": 2,
                "summary": "max",
                "order": 3,
            },
        ),
        (
            so.WindowedSignalFeatures("band_power", bands={"x__y": (8, 13)}),
            {"measure": "band_power", "variant": "x__y", "summary": "mean"},
        ),
        (
            so.CouplingFeatures("order_recurrence", pairs=[(1, 0)]),
            {
                "measure": "order_recurrence",
                "second_channel": NAMES[0],
                "order": 3,
                "delay": 1,
                "summary": "mean",
            },
        ),
        (
            so.RecurrenceFeatures(measures="determinism"),
            {"measure": "determinism", "summary": "mean"},
        ),
        (so.OrdinalFeatures(delay=3), {"measure": "log_line_length", "delay": 3}),
        (
            so.SurrogateTest(so.WindowedSignalFeatures("skewness"), n_surrogates=19),
            {"measure": "zscore__skewness", "summary": "mean"},
        ),
        (
            make_pipeline(
                so.OrdinalPatternCounter(3), so.CorrespondenceProjector(2, n_channels=2)
            ),
            {"measure": "coordinate", "variant": "axis2"},
        ),
    ],
)
def test_each_estimator_describes_its_columns(estimator, expected, X):
    estimator.fit(X)
    assert last_row(estimator) == {"channel": NAMES[1], **expected}
    names = so.describe_features(estimator)["name"]
    assert names.tolist() == estimator.get_feature_names_out().tolist()


def test_through_unions_scalers_and_selectors(X):
    union = make_union(
        so.WindowedEntropyFeatures(3), so.WindowedSignalFeatures("variance")
    )
    y = np.arange(12) % 2
    X = X.copy()
    X[y == 1, 1] *= 9
    steps = (
        so.Preprocessor(),
        union,
        StandardScaler(),
        SelectKBest(k=1),
        RidgeClassifier(),
    )
    model = make_pipeline(*steps).fit(X, y)
    assert last_row(model) == {
        "measure": "variance",
        "channel": NAMES[1],
        "summary": "mean",
    }
    assert last_row(make_pipeline(union, PCA(2)).fit(X)) == {"measure": "pca1"}
    frame = so.describe_features(union).to_frame()
    assert frame["name"].tolist() == union.get_feature_names_out().tolist()
    assert frame["channel"].isna().sum() == 2


def test_what_cannot_be_described(X):
    with pytest.raises(NotFittedError):
        so.describe_features(so.OrdinalPatternCounter())
    model = make_pipeline(so.OrdinalPatternCounter(), FunctionTransformer(np.sqrt)).fit(
        X
    )
    with pytest.raises(TypeError, match="without get_feature_names_out"):
        so.describe_features(model)


def test_the_input_of_a_learner_that_also_transforms(X):
    model = make_pipeline(
        so.WindowedSignalFeatures("variance"), LinearDiscriminantAnalysis()
    )
    assert last_row(model.fit(X, np.arange(12) % 2))["channel"] == NAMES[1]


def test_two_orders_are_told_apart(X):
    union = make_union(
        *(so.WindowedEntropyFeatures(k, measures="entropy") for k in (3, 4))
    )
    assert so.describe_features(union.fit(X))["order"].tolist() == [3, 3, 4, 4]


def test_through_a_column_transformer(X):
    entropy = so.WindowedEntropyFeatures(3, (1, 2), measures="entropy")
    picked = ColumnTransformer(
        [("last", StandardScaler(), [3])], remainder="passthrough"
    )
    table = so.describe_features(make_pipeline(entropy, picked).fit(X))
    assert (table["channel"][0], table["delay"].tolist()) == (NAMES[1], [2, 1, 2, 1])

    frame = pd.DataFrame(
        {"eeg": pd.Series(list(X), dtype=object), "age": np.arange(12)}
    )
    both = ColumnTransformer(
        [("eeg", entropy, "eeg"), ("age", StandardScaler(), ["age"])]
    )
    names = both.fit(frame).get_feature_names_out().tolist()
    assert names[3:] == [f"eeg__entropy__{NAMES[1]}__delay2__mean", "age__age"]
    assert so.describe_features(both)["delay"].tolist() == [1, 2, 1, 2, None]
