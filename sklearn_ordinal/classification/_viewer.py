"""Running the default views and the users' own over epochs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._data._epochs import Epochs
from .._data._samples import Origin, to_float
from .._engine._forms import Form
from .._utils._limits import check_output_size
from .._utils._parallel import run_tasks
from .._utils._params import check_option, is_sequence
from .._utils._typing import Array
from ._views import VIEWS, Viewed, ViewPlan

_NANOSECONDS = 30  # for a sample in a view, roughly


def check_views(views: Any, reserved: Sequence[str]) -> dict[str, Any]:
    """Map each view's name to the user's transformer, or to None for a default one."""
    if views is None:
        return dict.fromkeys(VIEWS)
    if not is_sequence(views) or not len(views):
        raise TypeError(
            f"views must be a list of names and of (name, transformer), got {views!r}."
        )
    checked: dict[str, Any] = {}
    for view in views:
        if isinstance(view, str):
            name, transformer = check_option(view, "A name in views", VIEWS), None
        else:
            name, transformer = _check_pair(view, reserved)
        if name in checked:
            raise ValueError(f"views holds {name!r} more than once.")
        checked[name] = transformer
    return checked


def is_pair(view: Any) -> bool:
    return (
        isinstance(view, tuple | list) and len(view) == 2 and isinstance(view[0], str)
    )


def _check_pair(view: Any, reserved: Sequence[str]) -> tuple[str, Any]:
    if not (
        is_pair(view) and hasattr(view[1], "fit") and hasattr(view[1], "transform")
    ):
        raise TypeError(f"views must hold names and (name, transformer), got {view!r}.")
    name, transformer = view
    if "__" in name or name in reserved:
        raise ValueError(
            f"The name of a view must not hold '__' or be a parameter's, got {name!r}."
        )
    return name, transformer


class Viewer(NamedTuple):
    plan: ViewPlan
    views: Mapping[str, Any]  # as from `check_views`, with the transformers fitted
    form: Form

    def _compute(self, batch: tuple[Origin, Array]) -> dict[str, Array]:
        viewed = Viewed(self.plan, batch, self.form.description)
        return {
            name: VIEWS[name](viewed)
            if transformer is None
            else self._transform(name, transformer, to_float(batch[1]))
            for name, transformer in self.views.items()
        }

    def _transform(self, name: str, transformer: Any, samples: Array) -> Array:
        output = transformer.transform(self.form.present(samples))
        if sparse.issparse(output):
            remedy = f"Give the view {name!r} fewer columns"
            check_output_size(output.shape[0], output.shape[1], remedy)
            output = output.toarray()
        rows = np.asarray(output, dtype=np.float64)
        if rows.shape[:1] != samples.shape[:1]:
            raise ValueError(
                f"The view {name!r} must give a row for each of {len(samples)} epochs, "
                f"but gave the shape {rows.shape}."
            )
        return np.where(np.isfinite(rows), rows, np.nan).reshape(len(rows), -1)

    def batches(self, epochs: Epochs, n_jobs: int | None) -> Iterator[dict[str, Array]]:
        """Yield the rows of each view, a few epochs at a time."""
        if any(transformer is not None for transformer in self.views.values()):
            epochs.refuse_gaps("a view of your own")
        work = epochs.size * len(self.views) * _NANOSECONDS
        tasks = self.plan.blocks.batches(epochs)
        return run_tasks(self._compute, tasks, n_jobs=n_jobs, nanoseconds=work)

    def rows(self, epochs: Epochs, n_jobs: int | None) -> dict[str, Array]:
        """Return all rows of each view."""
        out: dict[str, Array] = {}
        filled = 0
        for batch in self.batches(epochs, n_jobs):
            if not out:
                widths = {name: rows.shape[1] for name, rows in batch.items()}
                check_output_size(len(epochs), sum(widths.values()), "Use fewer views")
                out = {name: np.empty((len(epochs), widths[name])) for name in batch}
            for name, rows in batch.items():
                out[name][filled : filled + len(rows)] = rows
            filled += len(rows)
        return out
