"""Units of voltage in all their spellings."""

import re
from functools import lru_cache

_PREFIXES = {"": 0, "m": -3, "milli": -3, "u": -6, "micro": -6, "n": -9, "nano": -9}
# The micro sign, the Greek letter, and what wrong encodings make of them.
_MICRO = re.compile("^(â?[µμ]|î¼|\x83ê|æ)")


@lru_cache(maxsize=256)
def exponent(unit: str) -> int | None:
    """Return the power of ten that gives volts, or None for any other unit."""
    text = _MICRO.sub("u", unit.strip(" []()").lower())
    match = re.fullmatch(r"([a-z]*?)[ -]?v(?:olts?)?", text)
    return _PREFIXES.get(match[1]) if match else None


def factor(unit: str, wanted: str) -> float | None:
    """Return what converts `unit` to `wanted`, or None if nothing does."""
    power = exponent(unit)
    wanted_power = exponent(wanted)
    if power is not None and wanted_power is not None:
        return 10.0 ** (power - wanted_power)
    return 1.0 if unit.strip().lower() == wanted.strip().lower() else None
