"""What each column of features holds, also through Pipelines and unions."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import is_classifier, is_regressor
from sklearn.compose import ColumnTransformer
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils.validation import check_is_fitted

from .._utils._reports import Table
from .._utils._typing import Array
from ._wrapping import does_nothing

_NAME = r"(.+?)(?:__(?!delay\d)(.+?))?(?:__delay(\d+))?(?:__scale(\d+))?(?:__(.+))?"
POOLED = "pooled"  # in place of a channel
# The fields that may end a name, from the last one backwards.
_ENDINGS = {
    "summary": r"(mean|std|min|max|median|window\d+)",
    "variant": r"([\d.-]+Hz|bin\d+|axis\d+)",
    "pattern": r"(\d+)",
    "scale": r"scale(\d+)",
    "delay": r"delay(\d+)",
}
# After the prefix of a union, these measures of all channels would pass for one.
_WITHOUT_CHANNEL = re.compile(r"\w*contingency|pooled_entropy|channel_divergence")


class Column(NamedTuple):
    measure: str
    channel: str | None = None
    second_channel: str | None = None
    delay: int | None = None
    scale: int | None = None
    pattern: str | None = None
    variant: str | None = None  # such as a band, an axis or a domain
    summary: str | None = None
    link: str = ""  # between the two channels
    order: int | None = None  # of its patterns; a name leaves it out

    @property
    def site(self) -> str | None:
        if self.second_channel is None:
            return self.channel
        return f"{self.channel}{self.link}{self.second_channel}"

    @property
    def family(self) -> str:
        """The measure that a time course lists, such as "zscore" of any feature."""
        return self.measure.partition("__")[0]

    @classmethod
    def of_name(cls, name: str) -> "Column":
        """Guess the fields, for a time course that was given nothing but names."""
        parts = re.fullmatch(_NAME, name, re.DOTALL)
        if parts is None:
            return cls(name)
        measure, channel, delay, scale, variant = parts.groups()
        return cls(
            measure,
            channel,
            delay=int(delay) if delay else None,
            scale=int(scale) if scale else None,
            variant=variant,
        )

    @classmethod
    def of_title(cls, title: str) -> "Column":
        """Read the fields back from a title that one of our transformers has made."""
        parts, fields = title.split("__"), dict[str, Any]()
        for field, ending in _ENDINGS.items():
            may_apply = len(parts) > 1 and (field != "pattern" or "__delay" in title)
            if may_apply and (match := re.fullmatch(ending, parts[-1])):
                fields[field] = (
                    int(match[1]) if field in ("scale", "delay") else match[1]
                )
                parts.pop()
        if not fields.keys() & {"delay", "summary"}:
            return cls(title)
        if len(parts) > 1 and not _WITHOUT_CHANNEL.fullmatch(parts[-1]):
            site = re.split("(--|->)", parts.pop(), maxsplit=1)
            fields |= zip(("channel", "link", "second_channel"), site, strict=False)
        return cls("__".join(parts), **fields)

    @property
    def name(self) -> str:
        parts = (
            self.measure,
            self.site,
            self.delay and f"delay{self.delay}",
            self.scale and f"scale{self.scale}",
            self.pattern,
            self.variant,
            self.summary,
        )
        return "__".join([str(part) for part in parts if part is not None])


FIELDS = tuple(name for name in Column._fields if name != "link")


def names_of(columns: Iterable[Column]) -> list[str]:
    return [column.name for column in columns]


def channels_or_none(channels: Sequence[str], per_channel: bool) -> Sequence[Any]:
    return channels if per_channel else [None]


def tabulate(names: Sequence[str], columns: Sequence[Column]) -> dict[str, Array]:
    """Return an array for the names and each field, with None where none applies."""
    table = {"name": np.array(names, object)}
    for field in FIELDS:
        table[field] = np.array([getattr(column, field) for column in columns], object)
    return table


class Described(NamedTuple):
    names: list[str]
    columns: list[Column]

    @classmethod
    def by_names(cls, names: Any) -> "Described":
        texts = list(map(str, names))
        return cls(texts, list(map(Column, texts)))

    @classmethod
    def of_frame(cls, X: Any) -> "Described | None":
        if not hasattr(X, "columns"):
            return None
        titles = list(map(str, X.columns))
        return cls(titles, list(map(Column.of_title, titles)))

    @property
    def has_fields(self) -> bool:
        """Whether more than a name is known of any column."""
        return any(column != Column(column.measure) for column in self.columns)


def describe_features(estimator: Any) -> Table:
    """Say what each output column of a fitted transformer holds.

    It follows the columns through Pipelines, unions, scalers and selectors, and never
    takes a name apart, so any channel name is safe. A column that another library
    makes, such as a principal component, has its name as its measure.

    Parameters
    ----------
    estimator : transformer, Pipeline, search or multi-view model
        Fitted. Of a Pipeline that ends in a predictor, it describes what that gets. Of
        a multi-view model it describes the built-in views, and adds the column "view".

    Returns
    -------
    features : Table
        A row for each column: its "name" as in `get_feature_names_out`, "measure",
        "channel" by its real name, "second_channel", "delay" in samples, "scale",
        "pattern", "variant" (such as a band), "summary" and "order". What does not
        apply is None.

    See Also
    --------
    compare_features : Tests each column, and describes it likewise.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import WindowedEntropyFeatures, describe_features
    >>> features = WindowedEntropyFeatures(3, (1, 2), measures="entropy")
    >>> describe_features(features.fit(np.zeros((1, 2, 50))))["channel"]
    array(['ch0', 'ch0', 'ch1', 'ch1'], dtype=object)
    """
    check_is_fitted(estimator)
    step = getattr(estimator, "best_estimator_", estimator)
    if hasattr(step, "_view_columns"):
        of_views = step._view_columns()
        views = [view for view, columns in of_views.items() for _ in columns]
        columns = [column for each in of_views.values() for column in each]
        return Table(tabulate(names_of(columns), columns), view=np.array(views, object))
    # A discriminant analysis can transform too.
    learns = isinstance(step, Pipeline) and (is_classifier(step) or is_regressor(step))
    described = describe_step(step[:-1] if learns and len(step) > 1 else step)
    if described is None:
        raise TypeError(
            f"The columns of {estimator!r} are not known, since it is no transformer "
            "or has a step without get_feature_names_out."
        )
    return Table(tabulate(*described))


def describe_step(step: Any, before: Described | None = None) -> Described | None:
    """Describe the output of a step, given its input if that is known."""
    if does_nothing(step):
        return before
    if isinstance(step, Pipeline):
        has_predictor = not (does_nothing(step[-1]) or hasattr(step[-1], "transform"))
        for _, part in step.steps[:-1] if has_predictor else step.steps:
            before = describe_step(part, before)
        return before
    if isinstance(step, FeatureUnion):
        return _of_union(step, before)
    if isinstance(step, ColumnTransformer):
        return _of_column_transformer(step, before)
    if hasattr(step, "_real_columns"):
        columns = step._real_columns(before.columns if before else [])
        names = step.get_feature_names_out(before and before.names)
        return Described(list(names), columns)
    return _of_foreign_step(step, before)


def _of_union(union: FeatureUnion, before: Described | None) -> Described | None:
    names, columns = [], []
    for prefix, step in union.transformer_list:
        if isinstance(step, str) and step == "drop":
            continue
        if (part := describe_step(step, before)) is None:
            return None
        is_verbose = getattr(union, "verbose_feature_names_out", True)
        names += [f"{prefix}__{name}" if is_verbose else name for name in part.names]
        columns += part.columns
    return Described(names, columns)


def _of_column_transformer(
    step: ColumnTransformer, before: Described | None
) -> Described | None:
    if (whole := _of_foreign_step(step, before)) is None:
        return None
    numbered = (f"x{place}" for place in range(step.n_features_in_))
    inputs = before or Described.by_names(getattr(step, "feature_names_in_", numbered))
    columns = list(whole.columns)
    for name, part, _ in step.transformers_:
        outputs = step.output_indices_[name]
        if outputs.stop > outputs.start:
            # Only this private attribute has the places for every kind of selector.
            places = step._transformer_to_input_indices[name]
            own = Described(
                [inputs.names[k] for k in places], [inputs.columns[k] for k in places]
            )
            if described := describe_step(part, own):
                columns[outputs] = described.columns
    return whole._replace(columns=columns)


def _of_foreign_step(step: Any, before: Described | None) -> Described | None:
    """A column that keeps its name is taken to hold what it held."""
    if getattr(step, "_keeps_epochs", False):
        return None
    try:
        names = list(step.get_feature_names_out(before and before.names))
    except NotFittedError:
        raise
    except AttributeError:
        return None
    if before is None:
        return Described.by_names(names)
    if names == before.names:
        return before
    known = dict(zip(*before, strict=True))
    return Described(names, [known.get(name, Column(name)) for name in names])
