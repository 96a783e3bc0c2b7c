"""Settings given as a time, such as "2s" or "16ms", in place of a number of samples."""

import re
from typing import Any

from ._params import is_sequence
from ._warnings import warn

TIMED = "window", "step", "delay"  # the parameters that take a duration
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
    seconds = _seconds(text, name)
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


def _seconds(text: str, name: str) -> float:
    match = _DURATION.fullmatch(text.strip())
    if not match:
        raise TypeError(
            f'{name} must be an integer, or a duration such as "2s" or "16ms", got '
            f"{text!r}."
        )
    number, unit = match.groups()
    if not unit:
        raise TypeError(
            f'{name} has no unit in {text!r}. Write "{number}s" for seconds, or an '
            "integer without quotes for samples."
        )
    if unit not in _SECONDS:
        raise ValueError(
            f"{name}={text!r} has the unknown unit {unit!r}. Use us, ms, s, min or h, "
            'as in "1.5s".'
        )
    return float(number) * _SECONDS[unit]
