"""What the report and the notebook view hold, seen without a browser."""

import json
import re
from html.parser import HTMLParser

import plotly.graph_objects as go
import pytest

from coldchain_vrp.report import html, page
from tests.report import days

OUR_LINKS = re.compile(r"tel:\+?\d+|https://www.google.com/maps/dir/\?api=1&destination=[\w%.,~-]+")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.charts, self.text, self._inside = [], [], "", (None, {})
        self.feed(source)
        self.ids = {attributes.get("id") for _, attributes in self.tags}
        self.links = [found["href"] for _, found in self.tags if "href" in found]

    def handle_starttag(self, tag, attrs):
        self._inside = tag, dict(attrs)
        self.tags.append(self._inside)

    def handle_endtag(self, tag):
        self._inside = None, {}

    def handle_data(self, data):
        tag, attributes = self._inside
        if attributes.get("type") == "application/json":
            self.charts.append(json.loads(data))
        elif tag not in ("script", "style"):
            self.text += data


@pytest.mark.parametrize("make", days.AWKWARD)
def test_any_result_has_a_report_and_a_notebook_view(make):
    result = make()
    for view in (Page(html.render(result)), Page(result._repr_html_())):
        assert result.status in view.text.lower()
        assert all(reason in view.text for reason in result.reasons)
        assert not {"None", "nan", "inf"} & set(view.text.split())
        assert not any({"src", "onerror"} & set(found) for _, found in view.tags)
        assert all(OUR_LINKS.fullmatch(link) for link in view.links)


@pytest.mark.parametrize(
    ("make", "parts"),
    [
        (days.chongqing, {"map", "cost", "convergence", "timeline", "routes", "orders"}),
        (days.saved, {"cost", "convergence", "timeline", "routes", "orders"}),
        (days.abstract, {"cost", "timeline", "routes", "orders"}),
        (days.no_plan, {"map"}),
        (days.empty, set()),
    ],
)
def test_a_report_has_the_parts_that_its_result_allows(make, parts):
    assert Page(html.render(make())).ids - {None, "route"} == parts


def test_the_timeline_accounts_for_every_hour_of_a_route():
    result = days.night()
    bars = {t["name"]: t for t in Page(html.render(result)).charts[1]["views"][0]["data"]}
    (route,) = result.plan.routes
    hours = [sum(bars[kind]["x"]) for kind in ("Driving", "Waiting", "Unloading")]
    assert hours == pytest.approx([route.driving_hours, route.stops[1].wait, 0.25], abs=1e-4)
    assert bars["Window"]["base"] == [23, 25.5, 23]
    assert bars["Late"]["x"] == [route.stops[2].arrival]


def test_plotly_knows_every_property_of_the_charts():
    charts = Page(html.render(days.chongqing())).charts + Page(html.render(days.large(50))).charts
    for chart in charts:
        for part in (chart["figure"], *chart["views"][:2]):
            assert go.Figure(part).data


def test_a_notebook_shows_names_as_text_and_runs_nothing():
    view = Page(days.hostile()._repr_html_())
    assert all(name[:39] in view.text for name in days.HOSTILE)
    assert not {"script", "img", "a"} & {tag for tag, _ in view.tags}


def test_the_shell_escapes_text_and_carries_plotly_only_for_charts():
    parts = [page.section("<i>", "<u>", page.table(["<s>"], [["<q>"]]))]
    plain = page.render("<b>", parts)
    assert all(f"<{tag}>" in Page(plain).text for tag in "biusq")
    assert len(plain) < 50_000 < len(page.render("", [page.chart(go.Figure())]))
