"""A planner edits our schedule, and it is read back."""

import csv

import openpyxl
import pytest

import coldchain_vrp as cv
from coldchain_vrp.io.schedule import read_schedule
from tests.report import days

DAY = days.day(days.shops(["1", "2", "007", "B"]))


@pytest.fixture
def read(tmp_path):
    def read(text, instance=DAY, explain=None):
        (tmp_path / "plan.csv").write_text(text, "utf-8")
        return read_schedule(tmp_path / "plan.csv", instance, explain)

    return read


def stops(trips):
    return [list(trip.stops) for trip in trips]


def test_swapped_rows_of_a_csv_are_timed_afresh(tmp_path):
    result, path = days.chongqing(), tmp_path / "plan.csv"
    cv.write(result, path)
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    rows[-2], rows[-3] = rows[-3], rows[-2]
    path.write_text("\n".join(map(";".join, rows)), "utf-16")
    edited = cv.evaluate(result.instance, cv.read_plan(path, result.instance))
    assert edited.plan.routes[2] == cv.evaluate(result.instance, [["12", "6"]]).plan.routes[0]


def test_an_edited_workbook_has_each_broken_rule_listed(tmp_path):
    result, path = days.chongqing(), tmp_path / "plan.xlsx"
    cv.write(result, path)
    book = openpyxl.load_workbook(path)
    sheet = book["Schedule"]
    sheet.cell(sheet.max_row - 1, 1).value = 2
    sheet.delete_rows(3)
    book.move_sheet(sheet, 2)
    book.save(path)
    reasons = cv.evaluate(result.instance, cv.read_plan(path, result.instance)).reasons
    assert reasons[0] == "customer '5' is not served"
    assert reasons[1].startswith("route 2 carries 2 t")


def test_a_table_made_by_hand_needs_only_two_columns(read):
    trips = read("Monday\n\nCUSTOMER ID,route\n2,2\n7,1.0\nb,2\n\uff11,1\n,Total\n")
    assert stops(trips) == [["007", "1"], ["2", "B"]]
    assert [trip.vehicle for trip in trips] == [None, None]


def test_a_route_keeps_its_vehicle_and_an_emptied_route_goes(read):
    notes = []
    trips = read("Route,Vehicle,Id\n1,van,DC\n1,,DC\n2,truck,DC\n2,,1\n", explain=notes.append)
    assert trips == [cv.Trip(stops=["1"], vehicle="truck")]
    assert notes[0].endswith("'2' is now 1")


def test_a_row_inside_another_route_follows_its_number_and_is_pointed_out(read):
    notes = []
    trips = read("Route,Id\n1,DC\n1,1\n1,DC\n2,DC\n1,2\n2,B\n2,DC\n", explain=notes.append)
    assert stops(trips) == [["1", "2"], ["B"]]
    assert notes[0].endswith("in another route: 6")


def test_a_saved_dataframe_is_a_schedule(read):
    result = days.night()
    assert stops(read(cv.schedule_frame(result).to_csv(), result.instance)) == [["a", "b", "c"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Id,Weight\n1,5\n", "needs the columns Route and Id"),
        ("Route,Id,Route\n1,1,2\n", "two columns are called 'Route'"),
        ("Route,Id\n1,0007x\n,2\n", "row 2: .*Did you mean '007'.*row 3: .* has no route"),
        ("Route,Id,Vehicle\n1,1,vann\n", "row 2: there is no vehicle 'vann'. Did you mean 'van'"),
        ("Route,Id,Vehicle\n1,1,van\n1,2,truck\n", r"route 1 has the vehicles .*\(row 3\)"),
        ("Route,Stop,Id\n1,2,1\n1,1,2\n", "row 3: stop number 1 follows 2"),
        ("Route,Id\n" + "1,x\n" * 50, "and 30 more rows"),
    ],
)
def test_a_faulty_schedule_is_refused_with_its_row(read, text, message):
    with pytest.raises(cv.InputError, match=rf"(?s)plan\.csv: .*{message}"):
        read(text)


def test_an_id_that_lost_its_zeros_is_not_guessed_between_two(read):
    with pytest.raises(cv.InputError, match="'7' could be '07' or '007'"):
        read("Route,Id\n1,7\n", days.day(days.shops(["07", "007"])))
