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

    An older plan's further sheets are withdrawn, or a driver could be handed one of them.
    """
    view = View(result)
    paths = (folder / str(number).join(name_parts) for number in count(1))
    for route_view in view.route_views:
        write_atomically(next(paths), html.render_sheet(view, route_view))
    withdrawn = page.section("No such route", "The plan has changed, and this route is not in it.")
    while (path := next(paths)).is_file() and _MARK in path.read_bytes():
        write_atomically(path, page.render_plain(view.title, withdrawn))
