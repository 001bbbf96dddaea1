"""Say how a table was read: as routine notes, as warnings, and as settings to edit."""

import json
from collections.abc import Iterator
from pathlib import Path

from coldchain_vrp.io.documents import Explain
from coldchain_vrp.io.tables.sheets.grid import Sheet
from coldchain_vrp.io.tables.sheets.letters import letters
from coldchain_vrp.io.tables.steps.headers import Column
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.steps.wishes import Wish
from coldchain_vrp.io.tables.vocabulary.fields import TEXTS, family


def title(source: object, sheet: Sheet) -> str:
    """What a message calls a table. `source` is a path, its name, or a DataFrame."""
    name = str(source) if isinstance(source, Path | str) else "the DataFrame"
    return f"{name}, sheet {sheet.name!r}" if sheet.name else name


def tell(table: Table, source: object, what: str, explain: Explain) -> list[str]:
    """Explain how it was read, and return its warnings. It holds `what`, such as `12 orders`."""
    for line in _notes(table, title(source, table.sheet), what):
        explain(line)
    name = title(source.name if isinstance(source, Path) else source, table.sheet)
    return [f"{name}: {warning}" for warning in (table.sheet.doubt, *table.warnings) if warning]


def _notes(table: Table, name: str, what: str) -> Iterator[str]:
    how = f", {table.sheet.how}" if table.sheet.how else ""
    yield f"{name}: {what} under the header in row {table.header_row + 1}{how}"
    for field, column in sorted(table.columns.items(), key=lambda item: item[1].index):
        unit = table.how.get(field) or (column.unit and f"in {column.unit.name}")
        own = family(field) if family(field) in TEXTS else field
        yield f"  {column} -> {own}" + (f", read {unit}" if unit else "")
    yield from (f"  ignored {column}" for column in table.unread())
    yield from (f"  {note}" for note in table.notes)


def columns_toml(table: Table) -> str:
    """The `[columns]` that read the table as it was read, and the rest as comments."""
    lines = [
        "# The column for each field. Edit this, and put it at the end of your settings.",
        "[columns]",
    ]
    texts: dict[str, list[str]] = {}
    for field, column in table.columns.items():
        kind, dot, name = field.partition(".")
        value = _entry(table, column, table.wishes.get(field, Wish()))
        if kind in TEXTS:
            texts.setdefault(kind, []).append(value)
        else:
            key = name if name.isascii() and name.isidentifier() else _quoted(name)
            lines.append(f"{kind}{dot}{key if dot else ''} = {value}")
    lines += [f"{kind} = [{', '.join(values)}]" for kind, values in texts.items()]
    lines += [f"{field} = false" for field, wish in table.wishes.items() if wish.unwanted]
    unread = table.unread()
    if ignored := [_quoted(table.name_of(c.index)) for c in unread if c.index in table.ignored]:
        lines.append(f"ignore = [{', '.join(ignored)}]")
    if rest := [_quoted(table.name_of(c.index)) for c in unread if c.index not in table.ignored]:
        lines += [
            "",
            "# These are not read. Name one above, or list it under details, to print it for the",
            "# driver, or under ignore, to hear no more of it.",
            f"# details = [{', '.join(rest)}]",
        ]
    return "\n".join(lines) + "\n"


def _entry(table: Table, column: Column, wish: Wish) -> str:
    is_own = table.headers[column.index] and table.indexes_of(column.header) == [column.index]
    keys = (
        {"name": _quoted(column.header)} if is_own else {"column": _quoted(letters(column.index))}
    )
    keys |= {"unit": _quoted(column.unit.name)} if column.unit else {}
    keys |= {} if wish.weight is None else {"weight": str(wish.weight)}
    if list(keys) == ["name"]:
        return keys["name"]
    return "{ " + ", ".join(f"{key} = {value}" for key, value in keys.items()) + " }"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
