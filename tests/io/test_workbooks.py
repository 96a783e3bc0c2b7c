"""A workbook is refused before it fills the memory, and where a formula has failed."""

import sys
import zipfile

import openpyxl
import pytest
import xlwt

from sklearn_ordinal.io import read_events
from tests.helpers import run_python

HEADER = ["onset", "duration"]
ODS = "urn:oasis:names:tc:opendocument:xmlns"


def xlsx(path, sheets):
    """Write sheets that are given as {(row, column): value}."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for cells in sheets:
        sheet = workbook.create_sheet()
        for (row, column), value in cells.items():
            cell = sheet.cell(row + 1, column + 1, value)
            if isinstance(value, ThreeRows):
                sheet.merge_cells(f"{cell.coordinate}:{cell.offset(2).coordinate}")
    workbook.save(path)


def xls(path, sheets):
    workbook = xlwt.Workbook()
    for number, cells in enumerate(sheets):
        sheet = workbook.add_sheet(f"sheet{number}")
        for (row, column), value in cells.items():
            if value == "#REF!":
                sheet.row(row).set_cell_error(column, 0x17)
            elif isinstance(value, ThreeRows):
                sheet.write_merge(row, row + 2, column, column, value)
            else:
                sheet.write(row, column, value)
    workbook.save(path)


class ThreeRows(str):
    """A text whose cell is merged with the two below it."""


def ods_cell(value):
    if isinstance(value, ThreeRows):
        fields = 'office:value-type="string" table:number-rows-spanned="3"'
    elif value == "#REF!":
        fields = 'table:formula="of:=#REF!" office:value-type="string"'
        fields += ' office:string-value=""'
    elif isinstance(value, str):
        fields = 'office:value-type="string"'
    else:
        fields = f'office:value-type="float" office:value="{value}"'
    return f"<table:table-cell {fields}><text:p>{value}</text:p></table:table-cell>"


def ods_rows(cells):
    last_row = -1
    for row in sorted({row for row, _ in cells}):
        if skipped := row - last_row - 1:
            yield f'<table:table-row table:number-rows-repeated="{skipped}">'
            yield "<table:table-cell/></table:table-row>"
        yield "<table:table-row>"
        last_row, last_column = row, -1
        for column in sorted(column for own, column in cells if own == row):
            if skipped := column - last_column - 1:
                yield f'<table:table-cell table:number-columns-repeated="{skipped}"/>'
            yield ods_cell(cells[row, column])
            last_column = column
        yield "</table:table-row>"


def ods(path, sheets):
    spaces = " ".join(f'xmlns:{n}="{ODS}:{n}:1.0"' for n in ("office", "table", "text"))
    tables = "".join(
        f'<table:table table:name="s{k}">{"".join(ods_rows(cells))}</table:table>'
        for k, cells in enumerate(sheets)
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content "
            f"{spaces}><office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )


def cells_of(*rows):
    return {(i, j): value for i, row in enumerate(rows) for j, value in enumerate(row)}


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_failed_formula_elsewhere_does_no_harm(write, tmp_path):
    notes = cells_of(["by"], ["#REF!", "#REF!"], ["#REF!"])
    write(path := tmp_path / "a", [notes, cells_of(HEADER, [1, 2, "#REF!"])])
    assert read_events(path) == [(1, 3, "")]


@pytest.mark.parametrize("row", [[5, "#REF!"], ["#REF!", "#REF!"]])
@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_failed_formula_among_the_times_is_refused(write, row, tmp_path):
    write(path := tmp_path / "a", [cells_of(["by"]), cells_of(HEADER, [1, 2], row)])
    with pytest.raises(ValueError, match="Row 3 .*(formula|not a number)"):
        read_events(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_merged_cell_holds_for_all_its_rows(write, tmp_path):
    rows = [[1, 2, "b"], [5, 1, ThreeRows("a")], [7, 1], [9, 1], [11, 1]]
    events = cells_of(["Title"], [], [*HEADER, "label"], *rows)
    write(path := tmp_path / "a", [cells_of([ThreeRows("by")]), events])
    expected = [(1, 3, "b"), (5, 6, "a"), (7, 8, "a"), (9, 10, "a"), (11, 12, "")]
    assert read_events(path) == expected


def test_formulas_that_were_never_calculated(tmp_path):
    xlsx(path := tmp_path / "a", [cells_of(HEADER, [1, 2], ["=A2+5", "=B2"])])
    with pytest.raises(ValueError, match="Row 3 .*never calculated"):
        read_events(path)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_the_limits_hold_for_each_format_and_the_whole_book(tmp_path):
    table = cells_of(HEADER, [1, 2])
    for write in (xlsx, ods):
        write(tmp_path / f"far.{write.__name__}", [table | {(10**6, 999): 1}])
        write(tmp_path / f"wide.{write.__name__}", [table | {(2000, 16000): 1}])
        write(tmp_path / f"many.{write.__name__}", [table | {(400_000, 1): 1}] * 24)
    xls(tmp_path / "many.xls", [table | {(65_000, 255): 1}] * 24)
    with zipfile.ZipFile(
        tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**26 + 1))
    code = """
import pathlib, resource
import python_calamine
from sklearn_ordinal.io import read_events
pages = int(pathlib.Path("/proc/self/statm").read_text().split()[0])
resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 2**27,) * 2)
for path in pathlib.Path().iterdir():
    try:
        read_events(path)
    except ValueError as error:
        print("too large" in str(error))
"""
    assert run_python(code, tmp_path).split() == ["True"] * 8
