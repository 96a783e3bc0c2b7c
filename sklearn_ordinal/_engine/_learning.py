"""Which steps of a Pipeline learn from the samples."""

from typing import Any

from sklearn.pipeline import FeatureUnion, Pipeline


def learns_nothing(step: Any) -> bool:
    """Trust only steps that say so: a function may well mix the epochs of a batch."""
    if isinstance(step, Pipeline):
        return all(learns_nothing(part) for _, part in step.steps)
    if isinstance(step, FeatureUnion):
        return all(learns_nothing(part) for _, part in step.transformer_list)
    return does_nothing(step) or getattr(step, "_learns_nothing", False)


def does_nothing(step: Any) -> bool:
    return step is None or isinstance(step, str)
