"""Workbooks of each format, from a dict of sheets. A sheet maps (row, column) to a number."""

import io
import struct
import zipfile

from coldchain_vrp.io.tables.sheets.grid import read_sheets
from coldchain_vrp.io.tables.sheets.letters import letters

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def _rows(cells):
    rows = {}
    for (row, column), value in sorted(cells.items()):
        rows.setdefault(row, {})[column] = value
    return rows.items()


def _links(kind, targets):
    links = "".join(
        f'<Relationship Id="rId{i}" Type="{OFFICE}/{kind}" Target="{target}"/>'
        for i, target in enumerate(targets)
    )
    return f'<Relationships xmlns="{PACKAGE}">{links}</Relationships>'


def _package(suffix, book, sheets):
    names = [f"worksheets/sheet{i}.{suffix}" for i in range(len(sheets))]
    parts = {f"xl/{name}": sheet for name, sheet in zip(names, sheets, strict=True)}
    parts["_rels/.rels"] = _links("officeDocument", [f"xl/workbook.{suffix}"])
    parts[f"xl/_rels/workbook.{suffix}.rels"] = _links("worksheet", names)
    return zipped({f"xl/workbook.{suffix}": book, **parts})


def xlsx_of(sheets):
    """From the XML of each sheet."""
    tags = "".join(
        f'<sheet name="{name}" sheetId="{i + 1}" r:id="rId{i}"/>' for i, name in enumerate(sheets)
    )
    book = f'<workbook xmlns="{MAIN}" xmlns:r="{OFFICE}"><sheets>{tags}</sheets></workbook>'
    return _package("xml", book, list(sheets.values()))


def worksheet(rows, declared=(0, 0)):
    size = f'<dimension ref="A1:{letters(declared[1])}{declared[0] + 1}"/>'
    return f'<worksheet xmlns="{MAIN}">{size}<sheetData>{rows}</sheetData></worksheet>'


def xlsx(sheets, declared=(0, 0)):
    def line(row, values):
        cells = (f'<c r="{letters(c)}{row + 1}"><v>{v}</v></c>' for c, v in values.items())
        return f'<row r="{row + 1}">{"".join(cells)}</row>'

    lines = {name: "".join(line(*row) for row in _rows(cells)) for name, cells in sheets.items()}
    return xlsx_of({name: worksheet(rows, declared) for name, rows in lines.items()})


def xlsb(sheets, declared=(0, 0), records=b""):
    """`records` are put before the cells of each sheet."""

    def record(kind, body=b""):
        code = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*code, len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def sheet(cells):
        size = record(0x94, struct.pack("<4I", 0, declared[0], 0, declared[1]))
        found = [record(0x81), size, record(0x91), records]
        for row, values in _rows(cells):
            found.append(record(0, struct.pack("<I13x", row)))
            found += [record(5, struct.pack("<IId", c, 0, v)) for c, v in values.items()]
        return b"".join([*found, record(0x92), record(0x82)])

    listed = b"".join(
        record(0x9C, struct.pack("<II", 0, i + 1) + text(f"rId{i}") + text(name))
        for i, name in enumerate(sheets)
    )
    book = record(0x83) + record(0x8F) + listed + record(0x90) + record(0x9D, bytes(26))
    return _package("bin", book + record(0x84), [sheet(cells) for cells in sheets.values()])


def xls(sheets, declared=(0, 0)):
    import xlwt

    book, out = xlwt.Workbook(), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        for (row, column), value in cells.items():
            sheet.write(row, column, value)
        sheet.last_used_row, sheet.last_used_col = declared
    book.save(out)
    return out.getvalue()


def ods_of(sheets):
    """From the XML of each sheet's rows."""
    tables = "".join(
        f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_cell(value=None, repeats=1):
    filling = "" if value is None else f'office:value-type="float" office:value="{value}"'
    return f'<table:table-cell table:number-columns-repeated="{repeats}" {filling}/>'


def ods(sheets, declared=(0, 0)):
    """ODS declares no size, but pads a sheet with empty rows and cells."""

    def spaced(items, gap):
        last = -1
        for place, text in items:
            yield gap(place - last - 1) * (place > last + 1) + text
            last = place

    def line(values):
        cells = [(column, ods_cell(value)) for column, value in values.items()]
        return ods_row("".join(spaced(cells, lambda count: ods_cell(repeats=count))))

    def table(cells):
        rows = [(row, line(values)) for row, values in _rows(cells)]
        padding = ods_row(ods_cell(repeats=declared[1] + 1), declared[0] + 1)
        return "".join(spaced(rows, lambda count: ods_row(ods_cell(), count))) + padding

    return ods_of({name: table(cells) for name, cells in sheets.items()})


def read_grid(path):
    """The rows of the first sheet that has any, all of one length."""
    rows = next(read_sheets(path)).rows
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]
