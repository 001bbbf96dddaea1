"""Chongqing as a table of orders, in each of the ways that people save one."""

import csv
import datetime
import io
import json

import coldchain_vrp as cv
from coldchain_vrp.domain.checks import clock
from coldchain_vrp.io.instance_json import instance_to_dict

DAY = cv.example("chongqing")
HEADER = ["id", "x", "y", "demand", "open", "close", "service_min"]
CHINESE = [
    "客户编号",
    "横坐标",
    "纵坐标",
    "需求量(吨)",
    "最早到达时间",
    "最晚到达时间",
    "服务时间/分钟",
]


def settings(hours_later=0):
    document = instance_to_dict(DAY)
    del document["customers"]
    document["depot"]["open"] += hours_later
    document["depot"]["close"] += hours_later
    for period in document["traffic"]:
        period["from"] += hours_later
    return document


def rows(header=HEADER, time=clock, weight=float, label=str):
    return [
        header,
        *(
            [
                label(c.id),
                c.x,
                c.y,
                weight(c.demand),
                time(c.open),
                time(c.close),
                c.service_minutes,
            ]
            for c in DAY.customers
        ),
    ]


def text(table, separator=",", change=str):
    out = io.StringIO()
    cells = [[change(str(cell)) for cell in row] for row in table]
    csv.writer(out, delimiter=separator).writerows(cells)
    return out.getvalue()


def xlsx(*tables, names=("Sheet1", "Sheet2"), merge=()):
    import openpyxl

    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, table in zip(names, tables, strict=False):
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append([None if cell == "" else cell for cell in row])
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(out)
    return out.getvalue()


def xls(table):
    import xlwt

    book, out = xlwt.Workbook(), io.BytesIO()
    sheet, as_time = book.add_sheet("Orders"), xlwt.easyxf(num_format_str="h:mm")
    for r, row in enumerate(table):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, *([as_time] if isinstance(cell, datetime.time) else []))
    book.save(out)
    return out.getvalue()


def ods(table):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow

    def cell(value):
        if isinstance(value, datetime.time):
            return TableCell(valuetype="time", timevalue=value.strftime("PT%HH%MM%SS"))
        if isinstance(value, str):
            return TableCell(valuetype="string", stringvalue=value)
        return TableCell(valuetype="float", value=value)

    book, sheet, out = OpenDocumentSpreadsheet(), Table(name="Orders"), io.BytesIO()
    for row in table:
        sheet.addElement(line := TableRow())
        for value in row:
            line.addElement(cell(value))
    book.spreadsheet.addElement(sheet)
    book.write(out)
    return out.getvalue()


def _time(hours):
    return datetime.time(int(hours), round(hours % 1 * 60))


def _digits(zero, signs):
    table = str.maketrans({str(digit): chr(zero + digit) for digit in range(10)} | signs)
    return lambda cell: cell.translate(table)


def _named(name):
    return [[*row, name if i else "name"] for i, row in enumerate(rows())]


def _window(form):
    header = [*HEADER[:4], "Time window", HEADER[6]]
    return [header, *([*r[:4], form.format(*r[4:6]), r[6]] for r in rows()[1:])]


def _untidy(table):
    total = ["Total", "", "", sum(row[3] for row in table[1:])]
    body = [["", *row[:2], "", *row[2:]] for row in [*table[:5], [], *table[5:], [], total]]
    return [["Deliveries, Monday; north"], [], *body, ["Printed by dispatch"]]


def _comma(cell):
    return cell.replace(".", ",")


def _kg(tonnes):
    return round(tonnes * 1000)


_ENGLISH = [
    "Customer No.",
    "X (km)",
    "Y (km)",
    "Weight (kg)",
    "Earliest",
    "Latest",
    "ServiceTime [min]",
]

WAYS = {
    "clean.csv": lambda: text(rows()).encode(),
    "utf-8-mark.csv": lambda: text(rows()).encode("utf-8-sig"),
    "utf-16.txt": lambda: text(rows(), "\t").encode("utf-16"),
    "utf-16-no-mark.csv": lambda: text(rows()).encode("utf-16-be"),
    "cp1252.csv": lambda: text(_named("Café Müller")).encode("cp1252"),
    "cp1256.csv": lambda: text(_named("فروشگاه رفاه")).encode("cp1256"),
    "gbk.csv": lambda: text(rows(CHINESE)).encode("gbk"),
    "tabs.tsv": lambda: text(rows(), "\t").encode(),
    "semicolons.csv": lambda: text(rows(), ";").encode(),
    "stated-separator.csv": lambda: ("sep=;\n" + text(rows(), ";")).encode(),
    "decimal-commas.csv": lambda: text(rows(), ";", _comma).encode(),
    "quoted-decimal-commas.csv": lambda: text(rows(), ",", _comma).encode(),
    "persian-digits.csv": lambda: text(rows(), ",", _digits(0x6F0, {".": "\u066b"})).encode(),
    "full-width.csv": lambda: text(
        rows(), ",", _digits(0xFF10, {".": "\uff0e", ":": "\uff1a"})
    ).encode(),
    "title-gaps-total.csv": lambda: text(_untidy(rows())).encode(),
    "upper-case.csv": lambda: text(rows(), change=str.upper).encode(),
    "leading-zeros.csv": lambda: text(rows(label=lambda own: own.zfill(3))).encode(),
    "ids-as-floats.csv": lambda: text(rows(label=float)).encode(),
    "usual-headers.csv": lambda: text(rows(_ENGLISH, weight=_kg)).encode(),
    "units-in-cells.csv": lambda: text(rows(weight=lambda t: f"{_kg(t)} kg")).encode(),
    "units-row.csv": lambda: text(
        [HEADER, ["", "km", "km", "kg", "hh:mm", "", "min"], *rows(weight=_kg)[1:]]
    ).encode(),
    "seconds.csv": lambda: text(rows(time=_time)).encode(),
    "am-pm.csv": lambda: text(rows(time=lambda h: f"{clock(h)[1:]} AM")).encode(),
    "decimal-hours.csv": lambda: text(rows(time=float)).encode(),
    "day-fractions.csv": lambda: text(rows(time=lambda h: round(h / 24, 9))).encode(),
    "military.csv": lambda: text(rows(time=lambda h: clock(h).replace(":", ""))).encode(),
    "with-dates.csv": lambda: text(rows(time=lambda h: f"2024-03-01 {clock(h)}")).encode(),
    "one-cell-window.csv": lambda: text(_window("{}\u2013{}")).encode(),
    "across-midnight.csv": lambda: text(rows(time=lambda h: clock((h + 18) % 24))).encode(),
    "text-named.xls": lambda: text(rows(), "\t").encode(),
    "book.xlsx": lambda: xlsx(rows(time=_time, label=int)),
    "untidy.xlsx": lambda: xlsx([["Read me"]], _untidy(rows(CHINESE, time=_time))),
    "book.xls": lambda: xls(rows(time=_time, label=int)),
    "book.ods": lambda: ods(rows(time=_time)),
}


def save(way, folder):
    """Write the table and its settings. Returns both paths."""
    table, over = folder / way, folder / "settings.json"
    table.write_bytes(WAYS[way]())
    over.write_text(json.dumps(settings(18 if "midnight" in way else 0)))
    return table, over
