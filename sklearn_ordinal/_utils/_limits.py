"""Limits on memory."""

import os

# Work is cut into blocks of about this many samples: few enough to bound memory, and
# enough that threads spend their time in kernels, not waiting for the GIL.
BLOCK_SIZE = 2**21

# A long kernel returns to Python after about this many steps, so that Ctrl-C works.
STEPS_AT_ONCE = 2**27

MAX_PAIRED_SAMPLES = 250_000

_VARIABLE = "SKLEARN_ORDINAL_MAX_GIB"
_DEFAULT_GIB = "16"


def check_size(n_bytes: int, what: str, remedy: str) -> None:
    """Refuse, before allocating it, an array above the limit."""
    setting = os.environ.get(_VARIABLE) or _DEFAULT_GIB
    try:
        limit = float(setting)
    except ValueError:
        limit = 0
    if not limit > 0:
        raise ValueError(f"{_VARIABLE} must be a positive number, got {setting!r}.")
    if n_bytes > limit * 2**30:
        raise ValueError(
            f"{what} would take {n_bytes / 2**30:,.1f} GiB, above the limit of "
            f"{limit:g} GiB. {remedy}, or raise the limit with the environment "
            f"variable {_VARIABLE}."
        )


def check_output_size(n_rows: int, n_columns: int, remedy: str) -> None:
    what = f"An output of {n_rows:,} rows and {n_columns:,} columns"
    check_size(8 * n_rows * n_columns, what, remedy)


def check_paired_length(length: int, what: str) -> None:
    """Refuse a window whose pairs of samples would take too long to compare."""
    if length > MAX_PAIRED_SAMPLES:
        raise ValueError(
            f"{what} compares all pairs of samples, so a window may hold at most "
            f"{MAX_PAIRED_SAMPLES:,}, got {length:,}. Set a shorter window=."
        )
