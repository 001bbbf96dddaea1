"""A result as an HTML report, as a driver's sheet, and as the summary that a notebook shows."""

from markupsafe import Markup

from coldchain_vrp.domain.result import Result
from coldchain_vrp.report import page
from coldchain_vrp.report.charts.convergence import convergence
from coldchain_vrp.report.charts.route_map import route_map
from coldchain_vrp.report.charts.timeline import timeline
from coldchain_vrp.report.legs import is_on_roads
from coldchain_vrp.report.loading import loading_list
from coldchain_vrp.report.rows import RouteView
from coldchain_vrp.report.view import View


def render(result: Result) -> str:
    """The whole report, as one file."""
    view = View(result)
    charts = {"map": route_map(view), "timeline": timeline(view), "convergence": convergence(view)}
    return page.render(
        view.title, [_fill("report.html", view, alone=False, on_roads=is_on_roads(view), **charts)]
    )


def render_sheet(view: View, route_view: RouteView) -> str:
    """One driver's sheet, as a small page with no charts."""
    sheet = _fill("sheet.html", view, route_view=route_view, alone=True)
    return page.render_plain(f"Route {route_view.number}, {view.title}", sheet)


def summary(result: Result) -> str:
    """Tables with no script, since a notebook may not run one."""
    return str(_fill("notebook.html", View(result)))


def _fill(template: str, view: View, **values: object) -> Markup:
    names = {"view": view, "result": view.result, "units": view.units, "say": view.say}
    return page.fill(template, loading_list=loading_list, **names, **values)
