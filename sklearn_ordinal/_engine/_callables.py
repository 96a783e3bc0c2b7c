"""Users' own functions among the measures."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from .._utils._params import check_option, check_several, is_sequence
from .._utils._typing import Array


def check_measures(measures: Any, known: Collection[str]) -> dict[str, Callable | None]:
    """Map the name of each measure's columns to the user's function, or to None."""

    given = list(measures) if is_sequence(measures) else [measures]
    functions = [one for one in given if callable(one)]
    if len(set(map(id, functions))) < len(functions):
        raise ValueError("measures holds one function more than once.")

    def check(one: Any, name: str) -> Any:
        return id(one) if callable(one) else check_option(one, name, known)

    taken = set(check_several(given, "measures", check))
    chosen: dict[str, Callable | None] = {}
    for one in given:
        if callable(one):
            chosen[_free_name(_name_of(one), {*taken, *chosen})] = one
        else:
            chosen[str(one)] = None
    return chosen


def _free_name(stem: str, taken: Collection[str]) -> str:
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name


def _name_of(function: Any) -> str:
    function = getattr(function, "func", function)  # a partial
    name = getattr(function, "__name__", type(function).__name__)
    return re.sub(r"[\W_]+", "_", name).strip("_") or "function"  # "__" parts columns


def call_on_rows(function: Callable, usable: Array, *arrays: Array) -> Array:
    """Reduce the last axis of the rows that are `usable`, and give NaN for the rest.

    The function gets copies, which it may change. Its masked and infinite results
    become NaN, which summaries skip.
    """
    out = np.full(usable.shape, np.nan)
    if not usable.any():
        return out
    rows = [array[usable] for array in arrays]
    count, length = rows[0].shape
    if count == length:  # a square would hide that the wrong axis was reduced
        rows = [np.vstack([array, array[:1]]) for array in rows]
    advice = (
        f"The measure {_name_of(function)} gets {len(rows)} array(s) of shape "
        f"{rows[0].shape}, and must return one real number for each row. Give it "
        "axis=-1 with functools.partial, or wrap a function of one series in "
        "np.apply_along_axis."
    )
    try:
        values = np.ma.asarray(function(*rows))
    except Exception as error:
        error.add_note(advice)
        raise
    if values.shape != rows[0].shape[:1] or values.dtype.kind not in "biuf":
        raise ValueError(
            f"{advice} It returned {values.dtype} of shape {values.shape}."
        )
    out[usable] = np.ma.masked_invalid(values[:count].astype(float)).filled(np.nan)
    return out
