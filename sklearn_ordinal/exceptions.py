"""The warnings of this package."""

__all__ = ["CalibrationWarning", "UndersamplingWarning"]


class CalibrationWarning(UserWarning):
    """The p-values of a surrogate test may be too small."""


class UndersamplingWarning(UserWarning):
    """A window holds fewer patterns than there are possible ones."""
