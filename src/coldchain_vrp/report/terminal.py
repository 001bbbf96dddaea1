"""A result as a person reads it in a terminal: the routes, then the totals, which stay in sight."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.segment import Segments
from rich.table import Table
from rich.text import Text

from coldchain_vrp.domain.result import Result
from coldchain_vrp.io.safe_text import printable
from coldchain_vrp.report.rows import RouteView, Row
from coldchain_vrp.report.units import against, count, figure
from coldchain_vrp.report.view import View

MOST_STOPS = 200
"""A larger plan gets a line for each route, not for each stop. No more left out are listed."""

_LEAST_WORDS = 14
_MOST_CHANGES = 20
_FIXED = "* "


def show(result: Result, console: Console) -> None:
    """Print the routes, the cost and the status. Warnings are the caller's to print."""
    view, screen = View(result), _Screen(console)
    if view.orders <= MOST_STOPS:
        for route_view in view.route_views:
            _show_stops(view, route_view, screen)
    else:
        _show_routes(view, screen)
    if view.left_out:
        _show_left_out(view, screen)
    if result.plan is not None:
        _show_cost(view, screen)
    if result.changes is not None:
        _show_changes(view, screen)
    cost = "" if result.cost is None else f", cost {view.units.money(result.cost.total, '.4f')}"
    name = f"{result.instance_name}: " if result.instance_name else ""
    verdict = view.verdict[0].lower() + view.verdict[1:] if name else view.verdict
    screen.line(f"{name}{verdict}{cost}", "bold green" if view.good else "bold red")
    for reason in result.reasons:
        screen.line(f"  - {reason}")
    if result.plan is not None:
        screen.line(view.totals)
    screen.line(view.origin)
    if view.advice:
        screen.line(view.advice)


class _Screen:
    """Prints text as text: never as markup or control codes, nor beyond the console's encoding."""

    def __init__(self, console: Console) -> None:
        self._console = console

    def line(self, text: str = "", style: str = "") -> None:
        self._console.print(self._text(text, style), soft_wrap=True)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]], words: int) -> None:
        """Columns of figures, less the empty ones. Column `words` holds text, and may fold."""
        body = list(rows)
        kept = [at for at in range(len(header)) if any(row[at] for row in body)]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=0, header_style="dim")
        for at in kept:
            if at == words:
                table.add_column(self._text(header[at]), overflow="fold")
            else:
                table.add_column(self._text(header[at]), justify="right", no_wrap=True)
        for row in body:
            table.add_row(*(self._text(row[at]) for at in kept))
        # In a narrow terminal, a line that runs over is better than a figure cut short.
        figures = (at for at in kept if at != words)
        needed = sum(1 + max(len(row[at]) for row in (header, *body)) for at in figures)
        room = self._console.options.update_width(max(self._console.width, needed + _LEAST_WORDS))
        self._console.print(Segments(self._console.render(table, room)), crop=False)
        self.line()

    def _text(self, text: str, style: str = "") -> Text:
        encoding = self._console.encoding
        return Text(printable(text).encode(encoding, "replace").decode(encoding), style)


def _show_stops(view: View, route_view: RouteView, screen: _Screen) -> None:
    route = route_view.route
    facts = [route.vehicle, view.say.ends(route_view), view.say.stops(route_view)]
    load = f"{'peak ' * view.uses.peaks}load {_load(view, route_view)}{view.units.load_suffix}"
    facts = [
        *filter(None, facts),
        *view.say.pauses(route_view),
        load,
        view.units.distance(route.km),
    ]
    if route.litres is not None:
        facts.append(f"{route.litres:.1f} L")
    facts.append(f"cost {view.units.money(route.cost.total)}")
    screen.line(f"Route {route_view.number}: {', '.join(facts)}", "bold")
    if fill := view.say.fill(route_view):
        screen.line(f"Fill: {fill}")
    ageing = ("Time" if view.units.abstract else "Hours") + "/cap" * view.has_caps, "Loss"
    weights = (word + view.units.load_suffix for word in ("Drop", "Collect", "Aboard"))
    screen.table(
        ("Stop", "Arrive", "Leave", "Window", *weights, *ageing, "Note"),
        (
            (
                _FIXED * row.is_fixed + row.label,
                view.units.time(row.arrival),
                view.units.time(row.leave),
                view.say.window(row),
                view.units.load(row.delivered),
                view.units.load(row.pickup or None),
                view.units.load(row.load),
                against(row.aboard, 2) if view.has_ageing else "",
                figure(row.value_lost, 2) if view.has_ageing else "",
                "reload" if row.kind == "reload" else view.say.remark(row),
            )
            for whole in route_view.rows
            for row in _with_break_apart(whole)
        ),
        words=0,
    )


def _with_break_apart(row: Row) -> list[Row]:
    """A break gets a line of its own, since a note would not fit in 80 columns."""
    if row.break_start is None and not row.takes_break:
        return [row]
    rest = Row("deliver", row.stop, row.trip, "", "(break)", None, row.break_start, leave=row.leave)
    return [row._replace(leave=row.break_start), rest]


def _show_routes(view: View, screen: _Screen) -> None:
    cells = [_route_cells(view, route_view) for route_view in view.route_views]
    screen.table([name for name, _ in cells[0]], ([text for _, text in own] for own in cells), 1)
    screen.line("For the times of each stop, save the plan as .html, .xlsx or .csv.", "dim")
    screen.line()


def _route_cells(view: View, route_view: RouteView) -> list[tuple[str, str]]:
    """Each heading, and the route's text under it."""
    route, readings = route_view.route, route_view.readings
    has_max_km = any(gauge.kind == "km" for gauge in readings)
    return [
        ("Route", str(route_view.number)),
        ("Vehicle", route.vehicle),
        ("From", route_view.start if view.uses.depots else ""),
        ("Stops", str(route_view.stops)),
        ("Reloads", str(route_view.reloads or "")),
        ("Breaks", str(route_view.breaks or "")),
        ("Leave", view.units.time(route.departure)),
        (view.say.end_heading, view.units.time(route.return_time)),
        (view.say.load_heading, _load(view, route_view)),
        *((view.units.gauge_heading(g), view.units.fill(g, own, 2)) for g, own in readings.items()),
        ("Distance" if view.units.abstract else "Km", "" if has_max_km else figure(route.km, 1)),
        ("Litres", figure(route.litres, 1)),
        (view.units.money_heading("Cost"), figure(route.cost.total, 2)),
        ("Late", str(route_view.late_stops or "")),
    ]


def _show_left_out(view: View, screen: _Screen) -> None:
    screen.line(f"Left out: {count(len(view.left_out), 'order')}", "bold")
    for order in view.left_out[:MOST_STOPS]:
        price = (
            "must be served"
            if order.skip_cost is None
            else f"price {view.units.money(order.skip_cost)}"
        )
        facts = f" ({view.units.weight(order.demand)}, {price})" if order.place else ""
        screen.line(f"  {order.label}{facts}{': ' if order.reason else ''}{order.reason}")
    if (more := len(view.left_out) - MOST_STOPS) > 0:
        screen.line(f"For the other {more:,}, save the plan as .html, .xlsx or .csv.", "dim")
    screen.line()


def _show_changes(view: View, screen: _Screen) -> None:
    screen.line(view.changes_title, "bold")
    for heading, text in view.changes(_MOST_CHANGES):
        screen.line(f"  {heading}: {text}")
    if view.orders <= MOST_STOPS and any(own.rows[0].is_fixed for own in view.route_views):
        screen.line(f"Stops marked {_FIXED.strip()} were fixed already.", "dim")
    screen.line()


def _show_cost(view: View, screen: _Screen) -> None:
    rows = [(part.name, f"{part.amount:.4f}", f"{part.share:.0%}") for part in view.cost_parts]
    header = "Cost", view.units.money_heading("Amount"), "Share"
    screen.table(header, [*rows, ("Total", f"{view.plan.cost.total:.4f}", "")], 0)


def _load(view: View, route_view: RouteView) -> str:
    amounts = view.units.load(route_view.peak_load), view.units.load(route_view.capacity, trim=True)
    return "/".join(filter(None, amounts))
