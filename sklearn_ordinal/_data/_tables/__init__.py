"""The one reader of tables of events.

A text file, a sheet of a workbook and a data frame each become a `CellTable` of cells,
and `events_in` reads any of them by the same rules.
"""

from ._cells import MISSING, CellTable, Row, table_of_frame
from ._columns import Choices, check_choices, header_rank
from ._reader import events_in

__all__ = [
    "MISSING",
    "CellTable",
    "Choices",
    "Row",
    "check_choices",
    "events_in",
    "header_rank",
    "table_of_frame",
]
