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


class DetectedEvent(Annotation):
    """An `Annotation` that also says how sure the detector was, and on which channels.

    It unpacks and compares as `(start, stop, text)`, and `io.write_events` writes all.

    Attributes
    ----------
    start, stop : float
        When it begins and ends.
    text : str
        What it is.
    confidence : float
        The highest probability within it, so that any lower threshold finds it too. It
        is not the chance that the event is real.
    channels : tuple of str
        The third of the channels that raised the alarm, most probable first. They are
        no localisation of its source.

    See Also
    --------
    EventDetector.detect : Gives them.

    Examples
    --------
    >>> from sklearn_ordinal.detection import DetectedEvent
    >>> DetectedEvent(10, 25, "sz").channels
    ()
    """

    confidence = float("nan")
    channels: tuple[str, ...] = ()

    def __repr__(self) -> str:
        details = f"confidence={self.confidence:.3f}, channels={self.channels}"
        return f"{super().__repr__().removesuffix(')')}, {details})"
