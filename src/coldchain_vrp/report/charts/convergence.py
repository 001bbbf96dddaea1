"""How the best cost fell and the bound rose while solving."""

from markupsafe import Markup

from coldchain_vrp.report import page
from coldchain_vrp.report.charts.common import LEGEND, Spec
from coldchain_vrp.report.view import View

_MOST_POINTS = 500


def convergence(view: View) -> Markup | None:
    """The chart, if the result has a history."""
    history, end = view.result.history, view.result.seconds
    costs = [(point.seconds, point.cost) for point in history]
    bounds = [(point.seconds, point.lower_bound) for point in history]
    lines = _line("Best plan", costs, end) + _line("Lower bound", bounds, end)
    if not lines:
        return None
    layout = {
        "height": 230,
        "showlegend": True,
        "legend": LEGEND,
        "hovermode": "x unified",
        "margin": {"l": 40, "r": 8, "t": 26, "b": 30},
        "xaxis": {"ticksuffix": " s", "rangemode": "tozero", "hoverformat": ".2f"},
        "yaxis": {"hoverformat": ",.2f", "tickformat": ",.8~r"},
    }
    return page.chart({"data": lines, "layout": layout})


def _line(name: str, history: list[tuple[float, float | None]], end: float) -> list[Spec]:
    points = [(seconds, value) for seconds, value in history if value is not None]
    if not points:
        return []
    last_time, last = points[-1]
    kept = [*points[:: 1 + len(points) // _MOST_POINTS], points[-1], (max(end, last_time), last)]
    x, y = zip(*kept, strict=True)
    return [{"name": name, "x": x, "y": y, "mode": "lines", "line": {"shape": "hv"}}]
