"""Measures between two channels."""

from ._features import CouplingFeatures
from ._functions import (
    correlation,
    mutual_information,
    net_transfer_entropy,
    order_recurrence,
    ordinal_mutual_information,
    ordinal_transfer_entropy,
    transfer_entropy,
    wsmi,
)

__all__ = [
    "CouplingFeatures",
    "correlation",
    "mutual_information",
    "net_transfer_entropy",
    "order_recurrence",
    "ordinal_mutual_information",
    "ordinal_transfer_entropy",
    "transfer_entropy",
    "wsmi",
]
