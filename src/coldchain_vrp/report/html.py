"""A result as an HTML report, and as the summary that a notebook shows."""

from coldchain_vrp.domain.result import Result
from coldchain_vrp.report import page
from coldchain_vrp.report.charts.convergence import convergence
from coldchain_vrp.report.charts.route_map import route_map
from coldchain_vrp.report.charts.timeline import timeline
from coldchain_vrp.report.view import View, count, pauses_of


def render(result: Result) -> str:
    """The whole report, as one file."""
    view = View(result)
    charts = {"map": route_map(view), "timeline": timeline(view), "convergence": convergence(view)}
    body = page.fill(
        "report.html", view=view, result=result, count=count, pauses_of=pauses_of, **charts
    )
    return page.render(view.title, [body])


def summary(result: Result) -> str:
    """Tables with no script, since a notebook may not run one."""
    return str(page.fill("notebook.html", view=View(result), result=result, count=count))
