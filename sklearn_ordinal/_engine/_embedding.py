"""The settings that turn a series into patterns."""

import math
from typing import Any, NamedTuple

from .._data._epochs import Epochs
from .._utils._messages import warn
from .._utils._params import check_int, check_nan_policy, check_option, check_several
from ..exceptions import UndersamplingWarning

MAX_ORDER = 20  # 21! exceeds int64
MAX_TABLE_ORDER = 10  # where every possible pattern gets a column
MAX_SPLIT_ORDER = 7  # at which a constant is shared among 5,040 patterns


class Embedding(NamedTuple):
    order: int
    delay: int
    falling: bool
    omit_nan: bool
    split: bool = False  # ties are shared out, and `falling` means nothing

    @property
    def n_codes(self) -> int:
        return math.factorial(self.order)

    @property
    def reach(self) -> int:
        """How far the last point of a pattern lies from the first."""
        return (self.order - 1) * self.delay

    @property
    def nanoseconds(self) -> float:
        """A rough cost of encoding and counting one sample."""
        return self.order**2 / 12

    @property
    def harm_of_flat(self) -> str:
        if not self.split:
            return ""
        return 'under ties="split" has all patterns alike, and so the largest entropy'

    def most_seen(self, length: int) -> int:
        """Return how many different patterns a window can hold."""
        return self.n_codes if self.split else min(self.n_codes, length)

    def min_length(self) -> tuple[int, str]:
        return self.reach + 1, f"order={self.order} with delay={self.delay}"

    def warn_if_undersampled(self, length: int) -> None:
        if length - self.reach < self.n_codes:
            warn(
                f"A window of {length} samples holds {length - self.reach} patterns at "
                f"delay={self.delay}, fewer than the {self.n_codes:,} possible "
                f"patterns of order={self.order}, so frequencies are noisy and "
                "entropies too low. Use a lower order or longer windows.",
                UndersamplingWarning,
            )


def bridge_gaps(
    epochs: Epochs, embeddings: tuple[Embedding, ...]
) -> tuple[Epochs, tuple[Embedding, ...]]:
    """Fill gaps with NaN that no pattern can step over, and omit what they touch."""
    widest = max(embeddings)
    return (
        epochs.bridged(widest.delay, allow_nan=widest.omit_nan),
        omitting_nan(embeddings),
    )


def omitting_nan(embeddings: tuple[Embedding, ...]) -> tuple[Embedding, ...]:
    return tuple(embedding._replace(omit_nan=True) for embedding in embeddings)


def check_embeddings(
    order: Any, delay: Any, ties: Any, nan_policy: Any, max_order: int = MAX_ORDER
) -> tuple[Embedding, ...]:
    """Return one embedding for each delay."""
    order = check_int(order, "order", low=2)
    if order > max_order:
        remedy = "Use a lower order"
        if max_order == MAX_TABLE_ORDER and order <= MAX_ORDER:
            remedy += f", or an entropy, which allows up to {MAX_ORDER}"
        size = f"{math.factorial(min(order, 100)):.1e}"
        if order > 100:
            size = f"over {size}"
        raise ValueError(
            f"order must be from 2 to {max_order}, got {order}, which has {size} "
            f"patterns. {remedy}."
        )
    ties = check_option(ties, "ties", ("falling", "rising", "split"))
    if ties == "split" and order > MAX_SPLIT_ORDER:
        raise ValueError(
            f'ties="split" allows an order up to {MAX_SPLIT_ORDER}, got {order}, at '
            f"which a constant would be shared among {math.factorial(order):,} "
            "patterns. Use a lower order, or another rule for ties."
        )
    omit_nan = check_nan_policy(nan_policy)
    return tuple(
        Embedding(order, one, ties == "falling", omit_nan, ties == "split")
        for one in check_several(delay, "delay", check_int)
    )


def check_embedding(
    order: Any, delay: Any, ties: Any, nan_policy: Any, max_order: int = MAX_ORDER
) -> Embedding:
    """Return the embedding of a sequence of codes, which has a single delay."""
    delay = check_int(delay, "delay")
    (embedding,) = check_embeddings(order, delay, ties, nan_policy, max_order)
    refuse_split(embedding, "this function")
    return embedding


def refuse_split(embedding: Embedding, what: str) -> None:
    if embedding.split:
        raise ValueError(
            f'ties="split" shares a count among several patterns, but {what} needs one '
            'pattern at each time. Use ties="falling" or "rising".'
        )
