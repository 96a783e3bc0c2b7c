"""The one reader of tables of events.

A text file, a sheet of a workbook and a data frame each become a `Table` of cells, and
`events_in` reads any of them by the same rules.
"""

from ._cells import MISSING, Row, Table, table_of_frame
from ._columns import Choices, check_choices, header_rank
from ._reader import events_in

__all__ = [
    "MISSING",
    "Choices",
    "Row",
    "Table",
    "check_choices",
    "events_in",
    "header_rank",
    "table_of_frame",
]
