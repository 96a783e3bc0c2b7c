"""The recordings of a folder, with their events, patients and labels."""

from collections.abc import Sequence
from typing import Any

from .._events._annotations import Annotation
from .._pickles import stored_in
from .._utils._reports import Table, format_table, import_pandas
from .._utils._typing import Array
from ._recording import Recording

COLUMNS = ("file", "patient", "label", "table", "n_events", "texts", "left_out")


@stored_in("io")
class Study(tuple):
    """A folder's recordings, events and patients, and how each was found.

    It unpacks as `recordings, events, groups`. `Preprocessor.apply` and `make_epochs`
    take it whole.

    Attributes
    ----------
    recordings : list of Recording
        In the order of their paths.
    events : list of list of Annotation
        Those of each recording.
    groups : ndarray of str
        The patient of each.
    labels : ndarray or None
        The label of each, if `read_folder` was asked for them.
    participants : pandas.DataFrame
        The row of the participants' table for each patient, under its name.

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

    labels: Array | None = None
    _rows: Sequence[dict[str, Any]] = ()
    # The columns, with a row for each patient in the order of `groups`; or why not.
    _participants: dict[str, Any] | str = "This study has no participants' table."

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

    @property
    def participants(self) -> Any:
        """The participants' table, indexed by patient."""
        if isinstance(self._participants, str):
            raise ValueError(self._participants)
        pd = import_pandas()
        index = pd.Index(list(dict.fromkeys(self.groups.tolist())), name="patient")
        return pd.DataFrame(self._participants, index=index, copy=True)

    def summary(self) -> str:
        """Say which patient, label and table each file got, and what was left out.

        Returns
        -------
        summary : str
            A table to print, with a row for each recording and for each other file
            that could hold data but was not read.
        """
        return format_table(self._table())

    def to_frame(self) -> Any:
        """Return the table of `summary` as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            With paths relative to the folder.
        """
        return self._table().to_frame()

    def __repr__(self) -> str:
        return self.summary()

    def _table(self) -> Table:
        table = Table({name: [row.get(name) for row in self._rows] for name in COLUMNS})
        if self.labels is None:
            del table["label"]
        return table

    def _with_recordings(self, recordings: list[Recording]) -> "Study":
        study = Study((recordings, self.events, self.groups))
        vars(study).update(vars(self))
        return study
