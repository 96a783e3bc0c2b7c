import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from sklearn.pipeline import make_union
from statsmodels.stats.anova import anova_lm

import sklearn_ordinal as so
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import EpochArray
from sklearn_ordinal.model_selection import compare_features
from sklearn_ordinal.ordinal._measures import MEASURES
from tests.model_selection.studies import simulate, simulate_confounded


def people_of(rng, n_subjects):
    columns = {
        "age": rng.uniform(20, 70, n_subjects),
        "site": rng.permutation(np.resize(list("abc"), n_subjects)),
    }
    return pd.DataFrame(columns, index=[f"s{k}" for k in range(n_subjects)])


def between(rng, n_conditions=2):
    X, y, codes = simulate(rng, "between", 18, 3, 3, n_conditions)
    people = people_of(rng, 18)
    return X, y, people.index.to_numpy(str)[codes], people


@pytest.mark.filterwarnings("ignore:The column.* hold NaN")
@pytest.mark.parametrize("kind", ["two", "three", "number"])
def test_the_statistics_equal_statsmodels(rng, kind):
    X, y, groups, people = between(rng, 3 if kind == "three" else 2)
    if kind == "number":
        y = pd.Series(rng.normal(size=18), people.index)[groups].to_numpy()
    X[groups == "s3", 1] = X[0, 2] = np.nan
    effects = compare_features(
        None, X, y, groups, covariates=people[::-1], random_state=0
    )
    means = (
        pd.DataFrame(X).add_prefix("x").assign(y=y).groupby(groups).mean().join(people)
    )
    for k in range(3):
        term = "C(y)" if kind == "three" else "y"
        fit = smf.ols(f"x{k} ~ age + site + {term}", means).fit()
        test = anova_lm(fit, typ=2).loc[term]
        expected = test["F"] if kind == "three" else fit.tvalues["y"]
        assert effects.statistic[k] == pytest.approx(expected)
        assert effects.uncorrected_pvalues[k] == pytest.approx(test["PR(>F)"], abs=0.03)
        share = test["sum_sq"] / (test["sum_sq"] + fit.ssr)
        size = share if kind == "three" else np.copysign(share**0.5, expected)
        if kind == "two":
            size = fit.params["y"] / fit.scale**0.5
        assert effects.effect_size[k] == pytest.approx(size)
        assert effects.effect_low[k] <= size <= effects.effect_high[k]
    assert effects.n_groups == 18
    assert "It allows for 'age', 'site'." in repr(effects)


@pytest.mark.parametrize("n_conditions", [2, 3])
def test_within_subjects_only_what_varies_counts(rng, n_conditions):
    X, y, groups = simulate(rng, "within", 10, 2, 2, n_conditions)
    covariates = {"age": 20.0 + groups, "drowsiness": rng.normal(size=y.size) + y}
    with pytest.warns(DataWarning, match="'age' are left out.*cancels"):
        effects = compare_features(
            None, X, y, groups, covariates=covariates, random_state=0
        )
    table = pd.DataFrame({"x": X[:, 0], "y": y, "who": groups, **covariates})
    means = table.groupby(["who", "y"], as_index=False).mean()
    fit = smf.ols("x ~ C(who) + drowsiness + C(y)", means).fit()
    test = anova_lm(fit, typ=2).loc["C(y)"]
    expected = fit.tvalues["C(y)[T.1]"] if n_conditions == 2 else test["F"]
    assert effects.statistic[0] == pytest.approx(expected)
    assert effects.uncorrected_pvalues[0] == pytest.approx(test["PR(>F)"], abs=0.05)

    with pytest.warns(DataWarning, match="cancels"):
        same = compare_features(
            None, X, y, groups, covariates=20.0 + groups, random_state=0
        )
    assert repr(same) == repr(compare_features(None, X, y, groups, random_state=0))


def test_an_effect_of_age_alone_is_not_the_groups(rng):
    rejected = []
    for _ in range(100):
        X, y, groups, age = simulate_confounded(rng)
        options = {"n_permutations": 199, "random_state": rng}
        rejected.append(
            [
                compare_features(
                    None, X, y, groups, covariates=given, **options
                ).pvalues.min()
                <= 0.05
                for given in (age, None)
            ]
        )
    adjusted, plain = np.mean(rejected, axis=0)
    assert adjusted <= 0.11  # which 100 runs at 0.05 exceed once in 200
    assert plain > 0.7


def test_every_form_of_the_table_gives_the_same(rng):
    X, y, groups, people = between(rng)
    of_epochs = people.loc[groups]
    coded = people.assign(site=people["site"].map(ord).astype("category"))
    forms = [
        people,
        pd.concat([people, people[:1].set_axis(["other"]).assign(age=np.nan)]),
        of_epochs,
        of_epochs.reset_index(drop=True),
        of_epochs.set_axis(rng.permutation(y.size)),
        of_epochs.to_dict("list"),
        pl.DataFrame(of_epochs.to_dict("list")),
        of_epochs.to_numpy(),
        coded,
        {"age": people["age"][::-1], "site": people["site"]},
        people.assign(months=12 * people["age"], same=1),
    ]
    first, *others = (
        compare_features(
            None, X, y, groups, covariates=form, n_permutations=9
        ).statistic
        for form in forms
    )
    for other in others:
        assert_allclose(other, first)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: p.drop("s4"), "no row, or several, for the subject.*'s4'"),
        (lambda p: pd.concat([p, p[4:5]]), "no row, or several, for the subject.*'s4'"),
        (lambda p: p.reset_index(drop=True), "not known whose"),
        (lambda p: p.assign(age=p["age"].drop("s4")), "'age' is missing.*'s4'"),
        (lambda p: p.assign(site=p["site"].drop("s4")), "'site' is missing.*'s4'"),
        (lambda p: p.assign(age=[*map(str, range(17)), "89+"]), "'age' holds.*'89\\+'"),
        (lambda p: p.assign(day=pd.Timestamp("2024-05-03")), "'day' holds dates"),
        (lambda p: p.assign(drug=np.resize(["no", "yes"], 18)), r"\) 'drug' determine"),
        (lambda p: p.assign(dose=np.resize([0, 20], 18)), r"\) 'dose' determine"),
        (lambda p: p.assign(name=p.index), r"\) 'name' determine"),
    ],
)
def test_faulty_covariates_are_refused_by_name(rng, change, message):
    X, y, groups, people = between(rng)
    with pytest.raises(ValueError, match=message):
        compare_features(None, X, y, groups, covariates=change(people))


def test_one_row_for_each_subject_is_not_taken_by_its_place(rng):
    people = people_of(rng, 12).rename(lambda name: name[1:].zfill(3))
    X, y, order = rng.normal(size=(12, 2)), np.arange(12) % 2, rng.permutation(12)
    for covariates in people, people.set_axis(pd.Index(np.arange(12) + 50, name="id")):
        with pytest.raises(ValueError, match="no row, or several"):
            compare_features(None, X, y, order, covariates=covariates)
    with pytest.raises(ValueError, match="'site' hold texts"):
        compare_features(None, people, y, order)


def test_rows_without_names_are_only_for_numbered_subjects(rng):
    X, y = rng.normal(size=(24, 2)), np.arange(24) // 2 % 2
    age, numbers = rng.normal(size=12), np.arange(24) // 2

    def statistic(groups, covariates):
        return compare_features(None, X, y, groups, covariates=covariates).statistic

    assert_allclose(statistic(numbers + 1, age), statistic(numbers, age[numbers]))
    names = np.array([f"sub-{k:02}" for k in numbers])
    for nameless in age.tolist(), pd.DataFrame({"age": age}):
        with pytest.raises(ValueError, match="not known whose"):
            statistic(names, nameless)
    by_subject = pd.Series(age, names[::2])
    for mapping in by_subject.to_dict(), by_subject.to_frame().to_dict():
        with pytest.raises(TypeError, match="pass a pandas Series"):
            statistic(names, mapping)


def test_ids_that_pandas_stores_as_a_range_are_ids(rng):
    X, y, age = rng.normal(size=(12, 2)), np.arange(12) % 2, rng.normal(size=12)
    people, ids = pd.Series(age, pd.RangeIndex(1, 13)), rng.permutation(12) + 1
    by_name, in_order = (
        compare_features(None, X, y, ids, covariates=given, n_permutations=9)
        for given in (people, age[ids - 1])
    )
    assert_allclose(by_name.statistic, in_order.statistic)


def test_a_column_that_the_covariates_explain_is_not_tested(rng):
    X, y, groups, people = between(rng)
    X[:, 0] = 3 * people["age"][groups]
    with pytest.warns(DataWarning, match="'x0'"):
        effects = compare_features(
            None, X, y, groups, covariates=people, correction="fdr"
        )
    assert np.isnan(effects.pvalues).tolist() == [True, False, False]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "features",
    [
        so.WindowedEntropyFeatures(3, (1, 4), measures=list(MEASURES), scale=(1, 2)),
        so.WindowedEntropyFeatures(3, window=128, summary=None),
        so.OrdinalPatternCounter(3, (1, 12)),
        so.OrdinalPatternCounter(3, pool_channels=True),
        so.WindowedSignalFeatures(["mean", "variance", "band_power", "line_length"]),
        so.CouplingFeatures(measures=["wsmi", "transfer_entropy", "correlation"]),
        so.RecurrenceFeatures(),
        make_union(so.WindowedEntropyFeatures(3), so.WindowedSignalFeatures()),
    ],
)
def test_a_frame_of_our_features_keeps_channel_and_delay(rng, features):
    names = ["EEG Fp1-REF", "T3-T5", "12", "mean"]
    X = EpochArray(rng.normal(size=(8, 4, 256)), sfreq=128, channel_names=names)
    frame = features.set_output(transform="pandas").fit_transform(X)
    expected = so.describe_features(features)
    frame["age__years"] = np.arange(8)
    found = compare_features(
        None, frame, [0, 1] * 4, "independent", n_permutations=1
    ).features
    for field in ("channel", "second_channel", "delay", "scale", "pattern", "variant"):
        assert found[field].tolist() == [*expected[field], None], field
    assert all(map(str.endswith, found["measure"], expected["measure"]))
