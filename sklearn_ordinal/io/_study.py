"""What `read_folder` returns."""

from collections.abc import Sequence
from typing import Any

from .._data._events import Annotation
from .._data._recording import Recording
from .._utils._reports import format_table, import_pandas
from .._utils._typing import Array

COLUMNS = ("file", "patient", "table", "n_events", "texts", "left_out")


class Study(tuple):
    """A folder's recordings, events and patients, and how each was found.

    It unpacks as `recordings, events, groups`.

    Attributes
    ----------
    recordings : list of Recording
        In the order of their paths.
    events : list of list of Annotation
        Those of each recording.
    groups : ndarray of str
        The patient of each.

    See Also
    --------
    read_folder : Returns it.

    Examples
    --------
    >>> import edfio, pathlib, tempfile
    >>> import numpy as np
    >>> from sklearn_ordinal.io import read_folder, write_events
    >>> with tempfile.TemporaryDirectory() as root:
    ...     (folder := pathlib.Path(root, "p1")).mkdir()
    ...     signal = edfio.EdfSignal(np.arange(512.0), 256, label="Cz")
    ...     edfio.Edf([signal]).write(folder / "night.edf")
    ...     write_events(folder / "night.tsv", [(0.5, 1.5, "sz")])
    ...     print(read_folder(root).summary())
    file          patient  table         n_events  texts  left_out
    p1/night.edf  p1       p1/night.tsv         1  sz
    """

    _rows: Sequence[dict[str, Any]] = ()

    @property
    def recordings(self) -> list[Recording]:
        """The recordings."""
        return self[0]

    @property
    def events(self) -> list[list[Annotation]]:
        """The events of each."""
        return self[1]

    @property
    def groups(self) -> Array:
        """The patient of each."""
        return self[2]

    def summary(self) -> str:
        """Say for each file which table and patient it got, and what was left out.

        Returns
        -------
        summary : str
            A table to print, with a row for each recording and for each other file
            that could hold data but was not read.
        """
        return format_table(self._columns())

    def to_frame(self) -> Any:
        """Return the table of `summary` as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            With paths relative to the folder.
        """
        return import_pandas().DataFrame(self._columns())

    def __repr__(self) -> str:
        return self.summary()

    def _columns(self) -> dict[str, list[Any]]:
        return {name: [row.get(name) for row in self._rows] for name in COLUMNS}


def make_study(
    recordings: list[Recording],
    events: list[list[Annotation]],
    groups: Array,
    rows: list[dict[str, Any]],
) -> Study:
    study = Study((recordings, events, groups))
    study._rows = rows
    return study
