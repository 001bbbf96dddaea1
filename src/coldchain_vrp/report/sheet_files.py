"""Each driver's sheet in a file of its own."""

from itertools import count
from pathlib import Path

from coldchain_vrp.domain.result import Result
from coldchain_vrp.io.files import write_atomically
from coldchain_vrp.report import html, page
from coldchain_vrp.report.view import View

_MARK = b'<body class="alone">'
"""What tells a sheet of ours from any other file."""


def write_sheets(result: Result, folder: Path, name_parts: list[str]) -> None:
    """The route's number joins the parts of the name.

    An older plan's other sheets are withdrawn, or a driver could be handed one of them.
    """
    view = View(result)
    sheets = {route_view.number: route_view for route_view in view.route_views}
    last = max([0, *sheets, *(result.changes.withdrawn if result.changes else ())])
    withdrawn = page.section("No such route", "The plan has changed, and this route is not in it.")
    for number in count(1):
        path = folder / str(number).join(name_parts)
        if number in sheets:
            write_atomically(path, html.render_sheet(view, sheets[number]))
        elif path.is_file() and _MARK in path.read_bytes():
            write_atomically(path, page.render_plain(view.title, withdrawn))
        elif number > last:
            return
