from unittest import SkipTest

import pytest
from sklearn.utils import estimator_checks

from sklearn_ordinal import EventDetector
from tests.estimators import FOR_SKLEARN_CHECKS, name

FRAME_OUTPUTS = ("transform_pandas", "transform_polars")


def run_without_skipping(check, *arguments):
    try:
        check(*arguments)
    except SkipTest as skip:
        pytest.fail(f"The check was skipped: {skip}")


def exemptions(estimator):
    if name(estimator) == "PatternClustering":
        return {"check_clustering": "two samples give only two distributions"}
    return {}


@pytest.mark.filterwarnings("ignore:Only . distinct distribution")
# scikit-learn's own check_cv warns on its way to refusing an infinite y.
@pytest.mark.filterwarnings(
    "ignore:invalid value encountered in cast:RuntimeWarning:sklearn.externals",
    "ignore:invalid value encountered in cast:RuntimeWarning:sklearn.utils._array_api",
)
@estimator_checks.parametrize_with_checks(
    FOR_SKLEARN_CHECKS, expected_failed_checks=exemptions
)
def test_sklearn_check(estimator, check):
    run_without_skipping(check, estimator)


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize(
    "estimator", [e for e in FOR_SKLEARN_CHECKS if hasattr(e, "transform")], ids=name
)
@pytest.mark.parametrize(
    "check",
    [
        "check_dataframe_column_names_consistency",
        "check_get_feature_names_out_error",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_global_set_output_transform_polars",
    ],
)
def test_feature_name_and_output_check(estimator, check):
    if name(estimator) == "Preprocessor" and check.endswith(FRAME_OUTPUTS):
        pytest.xfail("epochs do not fit a data frame")
    run_without_skipping(getattr(estimator_checks, check), name(estimator), estimator)


@pytest.mark.parametrize(
    "check",
    [
        "check_do_not_raise_errors_in_init_or_set_params",
        "check_estimator_repr",
        "check_estimator_tags_renamed",
        "check_get_params_invariance",
        "check_no_attributes_set_in_init",
        "check_parameters_default_constructible",
        "check_set_params",
        "check_valid_tag_types",
    ],
)
def test_checks_that_need_no_table(check):
    # scikit-learn leaves out its other checks where a sample is a whole recording.
    run_without_skipping(
        getattr(estimator_checks, check), "EventDetector", EventDetector()
    )
