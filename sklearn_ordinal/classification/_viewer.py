"""Running the chosen views, and keeping their rows for all folds of a study."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._data._epochs import Epochs
from .._data._samples import Origin, to_float
from .._engine._columns import Column, describe_step
from .._engine._wrapping import Form
from .._utils._limits import check_output_size
from .._utils._parallel import run_tasks
from .._utils._params import check_option, is_sequence
from .._utils._typing import Array
from ._learner import ROWS_AT_ONCE, Prepared, prepare
from ._views import DEFAULT, ORDINAL, VIEWS, Viewed, ViewPlan

_NANOSECONDS = 30  # for a sample in a view, roughly
MAX_TABLE_BYTES = 2**29  # of a table of views, and as much of what is derived from it


def check_views(views: Any, reserved: Sequence[str]) -> dict[str, Any]:
    """Map each view's name to the user's transformer, or to None for a built-in one."""
    if views is None:
        return dict.fromkeys(DEFAULT)
    if isinstance(views, str) and views == "ordinal":
        return dict.fromkeys(ORDINAL)
    if not is_sequence(views) or not len(views):
        raise TypeError(
            'views must be a list of names and of (name, transformer), or "ordinal", '
            f"got {views!r}. A single view needs a list too."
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
            name: VIEWS[name].compute(viewed)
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

    def columns(self, name: str) -> list[Column] | None:
        """Describe a view, unless it is the user's and does not say what it gives."""
        description = self.form.description
        if (transformer := self.views.get(name)) is not None:
            described = describe_step(transformer)
            return described.columns if described else None
        channels = list(map(description.label, range(description.n_channels)))
        return list(VIEWS[name].columns(self.plan, channels))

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


@dataclass(frozen=True)
class FromSamples:
    """Views that are computed whenever they are needed."""

    viewer: Viewer
    epochs: Epochs
    n_jobs: int | None

    def __len__(self) -> int:
        return len(self.epochs)

    def prepared(self, chosen: Array, weights: Array) -> Iterator[tuple[str, Prepared]]:
        epochs = self.epochs
        sample = epochs.take(chosen) if chosen.size < len(epochs) else epochs
        rows = self.viewer.rows(sample, self.n_jobs)
        for name in list(rows):  # each is let go, to free its memory
            yield name, prepare(rows.pop(name), weights)

    def batches(self, names: Collection[str]) -> Iterator[dict[str, Array]]:
        viewer = self.viewer._replace(views={n: self.viewer.views[n] for n in names})
        return viewer.batches(self.epochs, self.n_jobs)


class Memo(dict):
    """Keeps what comes first, up to a size. It stays behind in a pickle."""

    def __init__(self, room: int = 0) -> None:
        self.room = room

    def offer(self, key: tuple, prepared: Prepared) -> None:
        if prepared.n_bytes <= self.room:
            self.room -= prepared.n_bytes
            self[key] = prepared

    def __reduce__(self) -> tuple:
        return Memo, (self.room,)


@dataclass(frozen=True)
class ViewTable:
    """Some epochs of a study, whose views are known. It is indexed as they would be."""

    viewer: Viewer
    places: Array  # in the arrays below
    rows: dict[str, Array]
    amplitudes: Array
    subjects: Array | None
    memo: Memo

    @property
    def shape(self) -> tuple[int]:
        return (len(self),)

    def __len__(self) -> int:
        return self.places.size

    def __getitem__(self, key: Any) -> "ViewTable":
        return replace(self, places=self.places[key])

    def prepared(self, chosen: Array, weights: Array) -> Iterator[tuple[str, Prepared]]:
        """Permutations within subjects come back to the same few training sets."""
        places = self.places[chosen]
        for name, rows in self.rows.items():
            key = name, places.tobytes(), weights.tobytes()
            if (found := self.memo.get(key)) is None:
                found = prepare(rows[places], weights)
                self.memo.offer(key, found)
            yield name, found

    def batches(self, names: Collection[str]) -> Iterator[dict[str, Array]]:
        for first in range(0, len(self), ROWS_AT_ONCE):
            places = self.places[first : first + ROWS_AT_ONCE]
            yield {name: self.rows[name][places] for name in names}
