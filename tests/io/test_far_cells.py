"""A stray cell far from the table is refused by name, and never laid out in memory."""

import json
import subprocess
import sys

import pytest

import coldchain_vrp as cv
from coldchain_vrp.io.tables.sheets.extent import parts
from coldchain_vrp.io.tables.sheets.grid import read_sheets
from coldchain_vrp.io.tables.sheets.letters import column_of, letters
from tests.io import workbooks
from tests.io.workbooks import ods_cell, ods_row, read_grid
from tests.support import DATA

ROWS = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]
TABLE = {(r, c): value for r, row in enumerate(ROWS) for c, value in enumerate(row)}
LAST = (1_048_575, 16_383)
CORNERS = {"xlsx": LAST, "xlsb": LAST, "ods": LAST, "xls": (65_535, 255)}
FAR = (60_000, 99)
"""Past the limit, but harmless to the tests' own process if it were let through."""

READ_UNDER_A_CAP = """
import json, resource, sys
import olefile, python_calamine
from coldchain_vrp import InputError
from coldchain_vrp.io.tables.sheets.grid import read_sheets

with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + 100 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        print(json.dumps(next(read_sheets(path)).rows[:2]))
    except InputError as error:
        print(json.dumps(str(error)))
"""


@pytest.fixture
def save(tmp_path):
    def saved(data):
        path = tmp_path / f"book-{len(list(tmp_path.iterdir()))}"
        path.write_bytes(data)
        return path

    return saved


def read_in_100_megabytes(*paths):
    if sys.platform != "linux":
        pytest.skip("only Linux caps a process's memory")
    command = [sys.executable, "-c", READ_UNDER_A_CAP, *paths]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.parametrize(("kind", "corner"), CORNERS.items())
def test_the_cells_decide_and_not_the_declared_size(kind, corner, save):
    write = getattr(workbooks, kind)
    stray = {"Orders": TABLE | {corner: 9}}
    declared, hidden, padded = read_in_100_megabytes(
        save(write(stray, corner)), save(write(stray)), save(write({"Orders": TABLE}, corner))
    )
    words = f"sheet 'Orders' is nearly empty, yet reaches as far as {letters(corner[1])}"
    assert f"{words}{corner[0] + 1}:" in declared
    assert f"{words}{corner[0] + 1}:" in hidden
    assert padded == ROWS


def test_a_far_cell_as_a_spreadsheet_saves_it():
    (message,) = read_in_100_megabytes(DATA / "far_cell.xlsx")
    assert "CQ1048576: delete the stray cells" in message


def test_repeats_in_ods_take_no_memory(save):
    styled_to_the_edge = ods_row(ods_cell(1) + ods_cell(repeats=16_000) + ods_cell()) * 5000
    all_filled = ods_row(ods_cell(1, repeats=16_384), repeats=1_048_576)
    books = [save(workbooks.ods_of({"Orders": rows})) for rows in (styled_to_the_edge, all_filled)]
    rows, message = read_in_100_megabytes(*books)
    assert rows == [[1.0], [1.0]]
    assert "XFD1048576" in message


@pytest.mark.parametrize("kind", CORNERS)
def test_one_cell_far_down_and_one_far_right_are_both_named(kind, save):
    book = getattr(workbooks, kind)({"Día 重庆": TABLE | {(0, 99): 9, (60_000, 0): 9}})
    with pytest.raises(cv.InputError, match=r"'Día 重庆' .* CV1 and A60001"):
        read_grid(save(book))


@pytest.mark.parametrize("kind", CORNERS)
def test_a_note_some_way_off_is_read(kind, save):
    rows = read_grid(save(getattr(workbooks, kind)({"Orders": TABLE | {(999, 25): 9}})))
    assert (len(rows), rows[0][:3], rows[999][25]) == (1000, ROWS[0], 9)


@pytest.mark.parametrize("kind", ["xlsx", "xlsb"])
def test_a_stray_cell_in_a_sheet_that_is_not_read_does_no_harm(kind, save):
    path = save(getattr(workbooks, kind)({"Notes": TABLE | {FAR: 9}, "Orders": TABLE}))
    assert [sheet.rows for sheet in read_sheets(path, name="orders")] == [ROWS]
    with pytest.raises(cv.InputError, match="'Notes'"):
        list(read_sheets(path))


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_sheets_that_load_together_share_the_limit(kind, save):
    sheets = {f"Day {day}": TABLE | {(15_000, 99): 9} for day in range(2)}
    with pytest.raises(cv.InputError, match="CV15001"):
        read_grid(save(getattr(workbooks, kind)(sheets)))


@pytest.mark.parametrize(
    "rows",
    [
        "<row r='60001'><c t='n'  r = 'cv60001' ><v>9</v></c></row>",
        '<row r="60001">' + "<c/>" * 99 + "<c><v>9</v></c></row>",
        "<row/>" * 60_000 + "<row>" + "<c/>" * 99 + "<c><v>9</v></c></row>",
        '<x:row xmlns:x="x"><x:c r="CV60001" t="inlineStr"><x:is><x:t>9</x:t></x:is></x:c></x:row>',
    ],
    ids=["loosely written", "no column", "no row", "prefixed text"],
)
def test_any_way_of_placing_a_cell_in_xlsx_is_seen(rows, save, monkeypatch):
    monkeypatch.setattr(parts, "_CHUNK_BYTES", 7)
    with pytest.raises(cv.InputError, match="CV60001"):
        read_grid(save(workbooks.xlsx_of({"R&amp;D": workbooks.worksheet(rows)})))


def test_a_far_cell_that_is_only_formatted_is_no_stray(save):
    rows = '<row><c r="A1"><v>1</v></c></row><row r="60001"><c r="CV60001" s="0"/></row>'
    assert read_grid(save(workbooks.xlsx_of({"Orders": workbooks.worksheet(rows)}))) == [[1.0]]


@pytest.mark.parametrize("kind", CORNERS)
def test_a_full_sheet_may_be_of_any_size(kind, save, monkeypatch):
    monkeypatch.setattr("coldchain_vrp.io.tables.sheets.extent.limit.SPARE_CELLS", 0)
    cells = {(row, column): row + column for row in range(40) for column in range(40)}
    assert read_grid(save(getattr(workbooks, kind)({"Roads": cells})))[39][39] == 78


@pytest.mark.parametrize("part", ["xl/worksheets/sheet1.bin", "xl/worksheets/sheet1.XML"])
def test_the_limit_on_unzipping_holds_for_any_part(part, save):
    with pytest.raises(cv.InputError, match="unzips to 6 MB, more than the limit of 5 MB"):
        list(read_sheets(save(workbooks.zipped({part: bytes(6 * 10**6)})), megabytes=1))


def test_a_damaged_xls_is_refused(save):
    with pytest.raises(cv.InputError, match="cannot be opened"):
        read_grid(save(workbooks.xls({"Orders": TABLE})[:700]))


def test_the_names_of_columns():
    assert [letters(column) for column in (0, 25, 26, 16_383)] == ["A", "Z", "AA", "XFD"]
    assert all(column_of(letters(column)) == column for column in range(20_000))
