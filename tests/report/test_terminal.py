import io

import attrs
import pytest
from rich.console import Console

from coldchain_vrp.report.terminal import show
from tests.report import days


def shown(result, width=80, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    show(result, Console(file=stream, width=width, color_system=None))
    stream.seek(0)
    return stream.read()


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_chongqing_shows_times_loads_cost_parts_and_fuel():
    assert {
        "Route 3: reefer, 2 stops, load 0.700/1.7 t, 41.6 km, 6.7 L, cost 275.84",
        "6 05:41 05:43 05:30-07:00 0.400 0.300",
        "Refrigeration 46.7046 5%",
        "chongqing: feasible plan, cost 986.9123",
        "3 routes, 16 stops, 162.9 km at 57.7 km/h, 27.4 litres, 73.6 kg CO2e",
        "Strategy monolithic, 1.0 s. No plan costs less than 950.00 (gap 3.74%).",
    } <= set(lines(shown(days.chongqing())))


@pytest.mark.parametrize("make", days.AWKWARD)
def test_any_result_shows_its_status_and_reasons_even_in_ascii(make):
    result = make()
    text = shown(result, encoding="ascii")
    assert result.status in text.lower()
    assert all(reason in text for reason in result.reasons)
    assert "None" not in text


def test_a_bound_is_never_rounded_up():
    assert "less than 950.00 " in shown(attrs.evolve(days.chongqing(), lower_bound=950.009))


def test_the_next_day_waits_and_lateness_are_marked():
    text = shown(days.night(), width=100)
    for words in ("01:35+1", "from 01:30+1", "wait 1 h", "late 4", "3 stops (1 late)"):
        assert words in text


@pytest.mark.parametrize("width", [50, 80])
def test_a_narrow_terminal_cuts_no_figure(width):
    text = shown(days.night(), width)
    assert "…" not in text
    assert "23:00-01:00+1" in text


def test_abstract_units_have_no_clock_and_no_litres():
    text = shown(days.abstract())
    assert "200.0-900.0" in text
    assert not any(unit in text for unit in ("km", "litres", "CO2e", ":00"))


def test_names_are_neither_markup_nor_control_codes():
    text = shown(days.hostile(), width=200)
    assert all(name in text for name in days.HOSTILE)
    assert not set(shown(days.control_codes())) & {"\x1b", "\u202e"}


def test_a_large_plan_gets_a_line_for_each_route():
    text = lines(shown(days.large(250)))
    assert sum(" truck 25 06:00 " in line for line in text) == 10
    assert len(text) < 40
