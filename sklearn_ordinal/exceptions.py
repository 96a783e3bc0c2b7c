"""The warnings of this package."""

__all__ = ["CalibrationWarning", "DataWarning", "UndersamplingWarning"]


class CalibrationWarning(UserWarning):
    """The p-values of a surrogate test may be too small."""


class DataWarning(UserWarning):
    """The input is accepted, but may not be what was meant.

    Its rate, channels or units differ from those of `fit`, it looks transposed, a
    channel is flat, or an event labels nothing. To make these errors, call
    `warnings.simplefilter("error", DataWarning)`.
    """


class UndersamplingWarning(UserWarning):
    """A window holds fewer patterns than there are possible ones."""
