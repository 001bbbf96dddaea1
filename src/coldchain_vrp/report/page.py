"""The shell of an HTML page that is one file and works offline, and the parts to put in it.

Each function escapes the plain text that it is given, and returns `Markup`, which is not escaped
again.
"""

import html
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from coldchain_vrp.io.safe_text import printable
from coldchain_vrp.report import links
from coldchain_vrp.report.colours import COLOURS
from coldchain_vrp.report.units import against, count

_CHART = Markup('<div class="chart"><script type="application/json">{}</script></div>')


def _finalize(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    finalize=_finalize,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {"colours": COLOURS, "links": links, "against": against, "count": count}


def render(title: str, parts: Iterable[str], subtitle: str = "") -> str:
    """A whole page. It carries plotly only if it has a chart."""
    body = Markup("\n").join(parts)
    scripts = [_asset("page.js")]
    if 'class="chart"' in body:
        from plotly.offline import get_plotlyjs  # Slow to import.

        scripts[:0] = Markup(get_plotlyjs()), _asset("map.js")
    values = {"title": title, "subtitle": subtitle, "body": body, "scripts": scripts}
    return str(fill("page.html", style=_style(), **values))


def render_plain(title: str, body: Markup) -> str:
    """A small page with no script and no heading of its own."""
    return str(fill("plain.html", title=title, style=_style(), body=body))


def section(title: str, *parts: str) -> Markup:
    """A card with a heading. A part that is plain text becomes a paragraph."""
    return fill("section.html", title=title, parts=parts)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    """A table of cells that are already worded. All columns but the first align right."""
    return fill("table.html", header=header, rows=rows)


def chart(figure: Any, views: Sequence[Any] = ()) -> Markup:
    """A plotly figure, or a dict of its `data` and `layout`. Pass users' words by `chart_text`.

    Each of `views` is a further figure to lay over it: the first, until the reader picks another.
    """
    from plotly.io.json import to_json_plotly  # Slow to import.

    spec = figure.to_plotly_json() if hasattr(figure, "to_plotly_json") else figure
    text = to_json_plotly({"figure": spec, "views": views}, engine="json")
    return _CHART.format(Markup(text.replace("<", "\\u003c")))


def chart_text(text: str) -> str:
    """Text that plotly shows as it is. Left alone, it would obey the tags in it."""
    return html.escape(printable(text), quote=False).replace("%{", "&#37;{")


def fill(template: str, **values: object) -> Markup:
    """One of this package's templates, filled in."""
    return Markup(_TEMPLATES.get_template(template).render(**values))


def _style() -> Markup:
    return _asset("page.css") + _asset("sheet.css")


def _asset(name: str) -> Markup:
    return Markup((resources.files(__package__) / "templates" / name).read_text("utf-8"))
