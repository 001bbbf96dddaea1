"""Errors, hidden rows and struck-through rows are seen in each format of workbook."""

import io
import struct

import openpyxl
import pytest
import xlwt

import coldchain_vrp as cv
from coldchain_vrp.io.tables.sheets.grid import read_sheets
from tests.io import ways, workbooks
from tests.io.workbooks import ods_cell, ods_row

ROWS = [["ID", "Lat", "Lon", "kg", "Phone"], ["a", 53.7, -0.4, 5, 1632960001], ["b", 53.8, -0.4, 5]]


def xlsx():
    rows = (
        '<row><c><v>1</v></c></row><row hidden="1"><c><v>2</v></c><c t="e"><v>#REF!</v></c></row>'
    )
    return workbooks.xlsx_of({"S": workbooks.worksheet(rows)})


def xlsb():
    def record(kind, body):
        return bytes([kind, len(body)]) + body

    first = record(0, bytes(17)) + record(5, struct.pack("<IId", 0, 0, 1))
    second = record(0, struct.pack("<I7xB5x", 1, 0x10)) + record(5, struct.pack("<IId", 0, 0, 2))
    error = record(3, struct.pack("<IIB", 1, 0, 23))
    return workbooks.xlsb({"S": {}}, records=first + second + error)


def xls():
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    sheet.write(0, 0, 1)
    sheet.write(1, 0, 2)
    sheet.row(1).set_cell_error(1, "#REF!")
    sheet.row(1).hidden = True
    book.save(out)
    return out.getvalue()


def ods():
    error = (
        '<table:table-cell table:formula="of:=#REF!" office:value-type="string" '
        'office:string-value="" calcext:value-type="error"><text:p>#REF!</text:p>'
        "</table:table-cell>"
    )
    hidden = f'<table:table-row table:visibility="filter">{ods_cell(2)}{error}</table:table-row>'
    return workbooks.ods_of({"S": ods_row(ods_cell(1)) + hidden})


@pytest.mark.parametrize("book", [xlsx, xlsb, xls, ods])
def test_an_error_and_a_hidden_row(book, tmp_path):
    (path := tmp_path / f"a.{book.__name__}").write_bytes(book())
    sheet = next(read_sheets(path))
    assert (sheet.rows[1], sheet.put_aside) == ([2, "#REF!"], {1})


def test_a_struck_row_and_a_phone_stored_as_a_number_are_warned_of(tmp_path, typed):
    book = openpyxl.load_workbook(io.BytesIO(ways.xlsx(ROWS)))
    book.active["A3"].font = openpyxl.styles.Font(strike=True)
    book.active["A2"].font = openpyxl.styles.Font(strike=False, bold=True)
    book.save(tmp_path / "a.xlsx")
    struck, phone = typed(tmp_path / "a.xlsx").warnings
    assert "row 3: hidden or struck through" in struck
    assert "row 2, column E ('Phone'): it is stored as a number" in phone


def test_a_formula_with_no_value_is_refused_and_one_that_gives_0_is_read(tmp_path, typed):
    (path := tmp_path / "a.xlsx").write_bytes(ways.xlsx([ROWS[0], ["a", 53.7, -0.4, "=2*3"]]))
    with pytest.raises(cv.InputError, match=r"row 2, column D.*no stored value"):
        typed(path)
    rows = '<row><c><f>1-1</f><v>0</v></c><c t="str"><f>""</f><v></v></c><c><v>1</v></c></row>'
    path.write_bytes(workbooks.xlsx_of({"S": workbooks.worksheet(rows)}))
    assert workbooks.read_grid(path) == [[0, "", 1]]


def test_a_comment_that_asks_something_is_warned_of(typed, tmp_path):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row[:4])
    book.active["A2"].comment = openpyxl.comments.Comment("New account", "Sales")
    book.active["D3"].comment = openpyxl.comments.Comment("Cancelled & refunded", "Sales")
    book.save(tmp_path / "orders.xlsx")
    (warning,) = typed(tmp_path / "orders.xlsx").warnings
    assert "row 3: the plan does not heed a cell's comment, such as 'Cancelled & ref" in warning
