"""The warnings of this package."""

__all__ = ["CalibrationWarning", "DataWarning", "UndersamplingWarning"]


class CalibrationWarning(UserWarning):
    """The p-values of a surrogate test may be too small, or are withheld."""


class DataWarning(UserWarning):
    """The result is right, but weak, or part of the input was left out.

    A channel is flat, say, or an event labels nothing. To make these errors, call
    `warnings.simplefilter("error", DataWarning)`.
    """


class UndersamplingWarning(UserWarning):
    """A window holds fewer patterns than there are possible ones."""
