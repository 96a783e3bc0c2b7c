"""Checks of parameters, durations such as "2s" among them.

Each returns plain Python values, as kernels want them.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from ._messages import warn
from ._typing import Seed

T = TypeVar("T")

_SECONDS = {
    "us": 1e-6,
    "µs": 1e-6,
    "μs": 1e-6,
    "ms": 1e-3,
    "s": 1,
    "min": 60,
    "h": 3600,
}
_DURATION = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*(.*)")
_MOST_ROUNDING = 0.1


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


def holds_duration(value: Any) -> bool:
    items = value if is_sequence(value) else [value]
    return any(isinstance(item, str) for item in items)


def to_samples(value: Any, name: str, sfreq: float | None) -> Any:
    """Round a duration, or those in a sequence, to samples; leave all else as it is."""
    if not holds_duration(value):
        return value
    if isinstance(value, str):
        return _samples(str(value), name, sfreq)
    counts = [to_samples(item, name, sfreq) for item in value]
    for index, count in enumerate(counts):
        if (first := counts.index(count)) < index:
            raise ValueError(
                f"{name} holds {value[first]!r} and {value[index]!r}, which at "
                f"{sfreq:g} Hz are both {count} sample(s). Drop one."
            )
    return counts


def _samples(text: str, name: str, sfreq: float | None) -> int:
    seconds = seconds_in(text, name)
    if sfreq is None:
        raise ValueError(
            f"{name}={text!r} needs the sampling rate, but the input carries none, or "
            "several. Pass an io.EpochArray(X, sfreq=...), an io.Recording or an MNE "
            f"object at one rate, or give {name} in samples."
        )
    exact = seconds * sfreq
    if not 0 < exact < 2**62:
        raise ValueError(f"{name} must be a positive, finite time, got {text!r}.")
    count = max(1, round(exact))
    if abs(count - exact) > _MOST_ROUNDING * exact:
        warn(
            f"{name}={text!r} is {exact:.3g} samples at {sfreq:g} Hz, and was rounded "
            f"to {count}, which is {1000 * count / sfreq:.4g} ms.",
            UserWarning,
        )
    return count


def seconds_in(text: str, name: str, unquoted: str = "samples") -> float:
    match = _DURATION.fullmatch(text.strip())
    if not match:
        raise TypeError(
            f'{name} must be an integer, or a duration such as "2s" or "16ms", got '
            f"{text!r}."
        )
    number, unit = match.groups()
    if not unit:
        raise TypeError(
            f'{name} has no unit in {text!r}. Write "{number}s" for seconds. An '
            f"integer without quotes counts {unquoted}."
        )
    if unit not in _SECONDS:
        raise ValueError(
            f"{name}={text!r} has the unknown unit {unit!r}. Use us, ms, s, min or h, "
            'as in "1.5s".'
        )
    return float(number) * _SECONDS[unit]
