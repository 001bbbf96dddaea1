"""A planner edits a schedule that has reloads, breaks and windows."""

import csv
import json

import pytest

import coldchain_vrp as cv
from tests.report import days
from tests.report.test_formats import csv_rows, written
from tests.support import DATA, RULE_DAYS, reference

DAY = days.fleet_day()
DEPART, A, B, RELOAD, C, D, RETURN, _, E, *_ = range(12)


@pytest.fixture
def rows(tmp_path):
    return csv_rows(days.fleet(), tmp_path)


@pytest.fixture
def read(tmp_path):
    def read(rows, day=DAY):
        with (tmp_path / "edited.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        notes = []
        return cv.read_plan(file.name, day, explain=notes.append), "\n".join(notes)

    return read


def breaks(trip):
    return [name for name, takes_break in trip.breaks.items() if takes_break]


@pytest.mark.parametrize(
    "name", [p.stem for p in RULE_DAYS if "fleet" in p.stem or "breaks" in p.stem]
)
def test_a_reference_plan_reads_back_at_its_cost(name, tmp_path):
    day, plan = cv.read(DATA / "rules" / f"{name}.json"), reference("rules")[name]
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    result, notes = cv.evaluate(day, cv.read_plan(tmp_path / "plan.json", day)), []
    for suffix in (".csv", ".xlsx"):
        trips = cv.read_plan(written(result, tmp_path / f"a{suffix}"), day, explain=notes.append)
        again = cv.evaluate(day, trips)
        assert (again.reasons, notes) == ((), [])
        assert again.cost.total == pytest.approx(plan["total"])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_plan_with_every_rule_reads_back(suffix, tmp_path):
    trips = cv.read_plan(written(days.fleet(), tmp_path / f"a{suffix}"), DAY)
    assert cv.evaluate(DAY, trips).plan == days.fleet().plan


def test_a_saved_dataframe_keeps_its_reloads_breaks_and_windows(tmp_path):
    cv.schedule_frame(days.fleet()).to_csv(tmp_path / "a.csv")
    assert cv.evaluate(DAY, cv.read_plan(tmp_path / "a.csv", DAY)).plan == days.fleet().plan


def test_a_deleted_break_is_missed_and_a_moved_one_is_kept(rows, read):
    rows[B]["Break"] = ""
    assert read(rows)[0][0].breaks == dict.fromkeys("abcd", False)
    rows[C]["Break"] = "X"
    assert breaks(read(rows)[0][0]) == ["c"]
    rows.insert(B, {"Id": "Break"})
    assert breaks(read(rows)[0][0]) == ["a", "c"]


def test_a_changed_route_gets_the_breaks_that_it_needs_and_fresh_times(rows, read):
    rows[B]["Break"] = ""
    rows.insert(RETURN, rows.pop(E) | {"Route": "1"})
    result = cv.evaluate(DAY, read(rows)[0])
    fresh = cv.Trip(stops=["a", "b", "DC", "c", "d", "e"], vehicle="truck")
    assert result.plan.routes[0] == cv.evaluate(DAY, [fresh]).plan.routes[0]
    assert not any("break" in reason for reason in result.reasons)


def test_a_window_is_kept_until_its_route_changes_unless_it_was_typed(rows, read):
    assert read(rows)[0][0].windows == {"b": 1}
    rows[A], rows[B] = rows[B], rows[A]
    (trip, *_), notes = read(rows)
    assert (trip.windows, breaks(trip), "chosen again: row 3" in notes) == ({}, ["b"], True)
    rows[A]["Window number"] = "3"
    (trip, *_), notes = read(rows)
    assert (trip.windows, "Window number was followed" in notes) == ({"b": 2}, True)


def test_windows_that_round_to_one_minute_keep_their_numbers(tmp_path):
    day = cv.override(DAY, {"customers.b.windows": [(55, 55.001), (55.002, 55.003)]})
    result = cv.evaluate(day, [cv.Trip(stops=["b"], vehicle="van", windows={"b": 1})])
    for suffix in (".csv", ".xlsx"):
        notes = []
        (trip,) = cv.read_plan(written(result, tmp_path / f"a{suffix}"), day, explain=notes.append)
        assert (trip.windows, notes) == ({"b": 1}, [])


@pytest.mark.parametrize("row", [{"Id": "DC"}, {"Id": "Reload", "Route": "1"}, {"Kind": "reload"}])
def test_a_reload_is_added_by_a_row(rows, read, row):
    rows.insert(D, row)
    assert read(rows)[0][0].stops == ("a", "b", "DC", "c", "DC", "d")


@pytest.mark.parametrize(("gone", "stops"), [([RELOAD], "abcd"), ([C, D], "ab"), ([A, B], "cd")])
def test_a_reload_goes_with_its_row_or_its_trip(rows, read, gone, stops):
    kept = [row for at, row in enumerate(rows) if at not in gone]
    assert read(kept)[0][0].stops == tuple(stops)


def test_a_row_that_only_changed_its_route_makes_no_reload(rows, read):
    rows[E]["Route"] = "1"
    (trip, *_), notes = read(rows)
    assert (trip.stops[-2:], "is no reload" in notes) == (("d", "e"), True)


def test_two_routes_under_one_number_are_two_trips(read):
    table = [("depart", "DC"), ("", "a"), ("return", "DC"), ("depart", "DC"), ("", "d")]
    (trip,), _ = read([{"Route": 1, "Kind": kind, "Id": name} for kind, name in table])
    assert trip.stops == ("a", "DC", "d")


def test_what_cannot_be_stated_is_pointed_out(rows, read):
    rows[DEPART]["Id"], rows[RELOAD]["Break"] = "north", "yes"
    notes = read(rows)[1]
    assert "whichever depot is named: row 2" in notes
    assert "only where it is needed, so none was added: row 5" in notes


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("Break", "45", "Break is '45': write yes or no"),
        ("Window number", "0", "'b' has no Window number '0': write 1 to 3"),
        ("Window number", "1.5", "'b' has no Window number '1.5'"),
        ("Window number", "07:00", "'b' has no Window number '07:00'"),
        ("Kind", "reload", "'b' is a customer, but its Kind is reload"),
    ],
)
def test_an_unreadable_cell_is_refused_with_its_row(rows, read, column, cell, message):
    rows[B][column] = cell
    with pytest.raises(cv.InputError, match=f"row 4: {message}"):
        read(rows)


def test_a_reload_that_no_truck_can_make_or_place_is_refused(rows, read):
    with pytest.raises(cv.InputError, match="row 5: no vehicle has max_reloads"):
        read(rows, cv.override(DAY, {"vehicles.truck.max_reloads": 0}))
    table = [{"Route": 1, "Id": name} for name in ("a", "reload", "d")]
    assert read(table)[0][0].stops == ("a", "DC", "d")
    with pytest.raises(cv.InputError, match="row 3: trucks reload at several depots"):
        read(table, cv.override(DAY, {"vehicles.van.max_reloads": 1}))
