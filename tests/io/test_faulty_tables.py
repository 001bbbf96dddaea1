"""Small tables that were once misread, refused or planned wrongly in silence."""

import math

import pytest

import coldchain_vrp as cv
from coldchain_vrp.costing.rules import why_impossible
from tests.support import DATA

EARLY = {"open": [6, 6, 6], "close": [7, 7, 7]}


@pytest.fixture(autouse=True)
def _among_the_tables(monkeypatch):
    monkeypatch.chdir(DATA / "tables")


def column(day, key):
    return [getattr(customer, key) for customer in day.customers]


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("window_headers.csv", {"open": [6, 11, 6], "close": [7, 12, 7]}),
        ("half_window.csv", EARLY),
        ("merged_header.xlsx", EARLY),
        ("same_header.xlsx", EARLY),
        ("two_windows.csv", {"windows": [((6, 7), (10, 11))] * 3}),
        ("midnight.xlsx", {"close": [24, 24, 24]}),
        ("pickup.csv", {"demand": [0.2, 0, 0.3], "pickup": [0, 0.15, 0]}),
        ("totals.xlsx", {"id": ["A1", "A2", "A3"]}),
        ("korean.csv", {"name": ["한빛마트", "새봄식당", "푸른정육점"]}),
        (
            "address.csv",
            {
                "address": ["1 Alder Road", "2 Birch Way", "3 Cedar Row"],
                "phone": ["01632 960001", "01632 960002", "01632 960003"],
                "notes": ["Rear door", "Ring first", "Code 1234"],
            },
        ),
    ],
)
def test_it_is_read_unaided(typed, file, expected):
    day = typed(file)
    assert {key: column(day, key) for key in expected} == expected
    assert (day.warnings, day.load_unit) == ((), "kg")


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("error_row.xlsx", r"row 3, column A \('ID'\): '#REF!'"),
        ("error_lastrow.xlsx", r"row 4, column B \('Lat'\): '#N/A'"),
        ("error_cells.xlsx", r"(?s)row 3, column F.*column G.*column H.*column I.*row 4"),
        ("error_hard.xlsx", r"row 3, column H \('Hard'\): '#N/A'"),
        ("uncalculated.xlsx", r"^.*row 2, column D.*rows 3-4.*open the file.*save it first$"),
        ("../far_cell.xlsx", "as far as CQ1048576"),
    ],
)
def test_it_is_refused_by_its_cells(typed, file, message):
    with pytest.raises(cv.InputError, match=message):
        typed(file)


@pytest.mark.parametrize(
    ("file", "message", "expected"),
    [
        ("days.csv", "Which day: '2026-03-02', '2026-03-03'", {"id": ["A1"]}),
        ("weekdays.csv", "Which day: 'Mon', 'Tue', 'Wed'", {"id": ["A1"]}),
        ("night.csv", "outside the depot's hours", {"close": [26, 8, 9]}),
        ("utc_times.csv", "time zone", {"open": [6, 7], "close": [8, 9]}),
    ],
)
def test_it_is_refused_with_a_mend_that_works(typed, mends, file, message, expected):
    with pytest.raises(cv.InputError, match=message) as raised:
        typed(file)
    day = typed(file, mends(raised.value)[0])
    assert {key: column(day, key) for key in expected} == expected


@pytest.mark.parametrize(
    ("file", "warning", "expected"),
    [
        ("hidden.xlsx", "row 3: hidden", {"id": ["A1", "A3"]}),
        ("cancelled.csv", "row 3, column F ('Status')", {"id": ["A1", "A3"]}),
        ("no_load.csv", "visits with no load", {"demand": [0, 0]}),
        (
            "pallets.csv",
            "weigh nothing",
            {"demand": [1, 0.5], "sizes": [{"pallets": 2}, {"pallets": 1}]},
        ),
        ("one_door.csv", "rows 2-4: several orders", {"service_minutes": [15]}),
    ],
)
def test_it_draws_a_warning_with_a_mend_that_works(typed, mends, file, warning, expected):
    (said,) = (own for own in typed(file).warnings if warning in own)
    day = typed(file, mends(said)[0].replace("TONNES", "0.5"))
    assert {key: column(day, key) for key in expected} == expected
    assert said not in day.warnings


def test_goods_and_depots_are_read_once_the_settings_give_them_a_meaning(typed, mends):
    _, *unread = typed("cancelled.csv").warnings
    headers = ("Pallets", "Volume (m3)", "Temperature", "Depot")
    assert [f"({header!r})" in said for header, said in zip(headers, unread, strict=True)] == [
        True
    ] * 4
    flags = """--set 'depots=[{id="South", lat=53.7, lon=-0.5, open=5}]' --set depot.id=North
        --set 'vehicles=[{id="n", capacity=1}, {id="s", capacity=1, start="South"}]' """
    flags += " ".join(mend for mend in mends(unread[:3]) if "ignore" not in mend)
    flags = flags.replace("NUMBER", "20").replace("TONNES", "1")
    day = typed("cancelled.csv", flags)
    assert column(day, "sizes")[0] == {"pallets": 9, "m3": 14}
    assert column(day, "goods") == [{"frozen": 0.2}, {"chilled": 0.15}, {"ambient": 0.3}]
    assert column(day, "vehicles") == [("n",), ("s",), ("n",)]
    assert [product.zone for product in day.products] == ["frozen", "chilled", "ambient"]
    assert len(day.warnings) == 1


def test_each_depots_row_is_a_depot(typed):
    day = typed("two_depots.csv", "--set vehicles.van.start=D2")
    assert column(day, "id") == ["A1", "A2"]
    assert [(d.id, d.lat, d.open) for d in day.depots] == [("D1", 53.8, 5), ("D2", 53.68, 5)]


def test_a_bad_geocode_is_measured_from_the_rest(typed):
    assert typed("far.csv").warnings == (
        "far.csv: row 4: 'A3' lies 398 km from the rest: check its coordinates",
    )


@pytest.mark.parametrize(
    ("matrix", "km", "warning"),
    [
        ("roads.csv", 24, ""),
        ("week_M.csv", 24, ""),
        ("unlabelled.csv", 24, "from the depot through the orders"),
        ("no_road.csv", math.inf, "2147483647 is taken to mean no road"),
        ("roads.csv --set distances.unit=m", 0.024, "the longest road is only 9 m"),
    ],
)
def test_a_matrix(typed, matrix, km, warning):
    day = typed("plain.csv", f"--set distances={matrix}")
    assert day.distances[[0, 1, 2, 3], [1, 2, 3, 0]].sum() == pytest.approx(km)
    assert [warning in said for said in day.warnings] == [True] * bool(warning)


def test_a_warning_reaches_the_result_and_outlives_a_change(typed):
    day = cv.override(typed("far.csv"), {"depot.close": 23})
    assert (day.load_unit, len(day.warnings)) == ("kg", 1)
    assert cv.evaluate(day, [["A1", "A2", "A3"]]).warnings == day.warnings


@pytest.mark.parametrize(
    ("unit", "load", "room"), [("kg", "650 kg", "3 kg"), (None, "0.65 t", "0.003 t")]
)
def test_a_broken_rule_is_told_in_the_tables_own_unit(typed, unit, load, room):
    day = cv.override(typed("plain.csv"), {"vehicles.0.capacity": 0.003, "load_unit": unit})
    (reason,) = cv.evaluate(day, [["A1", "A2", "A3"]]).reasons
    assert f"carries {load}, over the capacity {room}" in reason
    assert f"the largest truck carries {room}" in " ".join(why_impossible(day))
