"""Events on the time axis of a recording."""

from typing import NamedTuple


class Annotation(NamedTuple):
    """An event, in seconds from the first sample of its recording.

    Plain tuples serve wherever one is taken.

    Attributes
    ----------
    start, stop : float
        When it begins and ends. They are equal for a marker.
    text : str
        What it is.

    See Also
    --------
    read_events : Reads them from a table.

    Examples
    --------
    >>> from sklearn_ordinal.io import Annotation
    >>> Annotation(10, 25, "sz").stop
    25
    """

    start: float
    stop: float
    text: str = ""
