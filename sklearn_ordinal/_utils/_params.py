"""Checks of parameters. Each returns plain Python values, as kernels want them."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from ._typing import Seed

T = TypeVar("T")


def check_int(value: Any, name: str, low: int = 1, high: int | None = None) -> int:
    """Accept an integer from `low` to `high`; unlike `check_scalar`, refuse `True`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(
            f"{name} must be an integer, got {value!r}.{_hint(value, name)}"
        )
    number = int(value)
    if number < low or (high is not None and number > high):
        allowed = f"at least {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} must be {allowed}, got {number}.")
    return number


def _hint(value: Any, name: str) -> str:
    if not isinstance(value, float | np.floating) or not math.isfinite(value):
        return ""
    if name in ("window", "step", "delay"):
        return f' It counts samples: write "{value:g}s", or round({value:g} * sfreq).'
    return f" Write {round(value)}." if value == round(value) else ""


def check_real(
    value: Any, name: str, low: float = 0, high: float = math.inf, closed: bool = False
) -> float:
    """Accept a finite number between `low` and `high`, or on them if `closed`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}.")
    number = float(value)
    inside = low <= number <= high if closed else low < number < high
    if not (inside and math.isfinite(number)):
        allowed = f"[{low:g}, {high:g}]" if closed else f"({low:g}, {high:g})"
        raise ValueError(f"{name} must be a finite number in {allowed}, got {number}.")
    return number


def check_bool(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}.")
    return bool(value)


def check_option(value: Any, name: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        valid = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {valid}; got {value!r}.")
    return str(value)


def is_sequence(value: Any) -> bool:
    if isinstance(value, str | bytes):
        return False
    return isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0


def check_several(
    value: Any, name: str, check: Callable[[Any, str], T]
) -> tuple[T, ...]:
    """Accept one value, or a sequence of distinct ones, each passing `check`."""
    items = tuple(check(v, name) for v in (value if is_sequence(value) else [value]))
    if not items:
        raise ValueError(f"{name} must not be empty.")
    if len(set(items)) < len(items):
        [(item, _)] = Counter(items).most_common(1)
        raise ValueError(f"{name} holds {item!r} more than once.")
    return items


def check_options(value: Any, name: str, options: Collection[str]) -> tuple[str, ...]:
    return check_several(value, name, lambda v, _: check_option(v, name, options))


def check_n_jobs(value: Any) -> int | None:
    if value is None:
        return None
    n_jobs = check_int(value, "n_jobs", low=-(2**31))
    if n_jobs == 0:
        raise ValueError("n_jobs must not be 0: use 1 for one job, -1 for all cores.")
    return n_jobs


def check_verbose(value: Any) -> bool:
    """Accept a flag or, as scikit-learn does, a level."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return check_int(value, "verbose", low=0) > 0


def check_nan_policy(value: Any) -> bool:
    """Return whether NaN is allowed."""
    return check_option(value, "nan_policy", ("raise", "omit")) == "omit"


def check_rng(random_state: Seed) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31, size=4))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state)
    return np.random.default_rng(check_int(random_state, "random_state", low=0))


def check_prefixes(value: Any, name: str) -> tuple[str, ...]:
    """Accept None, or any number of beginnings of texts; return those in lower case."""

    def check(prefix: Any, name: str) -> str:
        if not isinstance(prefix, str) or not prefix:
            raise TypeError(
                f"{name} must hold the beginnings of texts, got {prefix!r}."
            )
        return prefix.lower()

    is_empty = value is None or (is_sequence(value) and not len(value))
    return () if is_empty else check_several(value, name, check)
