"""Whatever its wording, all in a table that bears on the plan is used, refused or warned of."""

import tomllib

import pandas as pd
import pytest

import coldchain_vrp as cv
from coldchain_vrp.io.reading import guessed_columns
from tests.support import DATA

COLD = """--set 'vehicles=[{id="van", capacity=1, limits={Paletten=4, volume=9, kegs=5}},
    {id="big truck", capacity=3, compartments={freezer=1, chilled=2}}]'
    --set 'products=[{id="fish", zone="chilled"}, {id="ice-cream", zone="freezer"}]'
    --set table.skip_costs.low=40 --set table.time_zone=Europe/Paris""".replace("\n", " ")
QUIET = COLD.replace("--set table.skip_costs.low=40", "")
TWO = ((6, 7), (10, 11))


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        (
            "Pallets,Volume (m³),Kegs",
            "2,1.5,3",
            {"sizes": {"Paletten": 2, "volume": 1.5, "kegs": 3}},
        ),
        ("No. of pallets", "2", {"sizes": {"Paletten": 2}}),
        ("托盘数,CBM", "2,1", {"sizes": {"Paletten": 2, "volume": 1}}),
        ("Product", "Ice cream", {"goods": {"ice-cream": 0.3}}),
        ("Temperature", "Tiefkühl", {"goods": {"freezer": 0.3}}),
        ("Temp (°C)", "-18", {"goods": {"freezer": 0.3}}),
        ("Regime", "+2 to +4 °C", {"goods": {"chilled": 0.3}}),
        ("Type", "Surgelé", {"goods": {"freezer": 0.3}}),
        ("Frozen?", "yes", {"goods": {"freezer": 0.3}}),
        ("Product,Temperature", "Peas,Frozen", {"goods": {"freezer": 0.3}}),
        ("Fish (kg),kg frozen", "100,200", {"goods": {"fish": 0.1, "freezer": 0.2}}),
        ("Allowed vehicles", "Big Truck", {"vehicles": ("big truck",)}),
        ("Vehicle type", "van / big truck", {"vehicles": None}),
        ("Truck", "any", {"vehicles": None}),
        ("Skip cost", "£80", {"skip_cost": 80}),
        (
            "Late cost per hour,Max late (min)",
            "50,30",
            {"late_per_hour": 50, "max_late_minutes": 30},
        ),
        ("Max hours aboard", "2", {"max_hours_aboard": 2}),
        ("Max time aboard (min)", "90", {"max_hours_aboard": 1.5}),
        ("Release time", "6:30", {"release": 6.5}),
        ("Returns (kg),Empty pallets", "50,2", {"pickup": 0.05, "pickup_sizes": {"Paletten": 2}}),
        ("Pickup", "50", {"demand": 0.3, "pickup": 0.05}),
        ("Pickup?", "yes", {"demand": 0, "pickup": 0.3}),
        ("Job type,Pallets", "Collection,1", {"sizes": {}, "pickup_sizes": {"Paletten": 1}}),
        ("Typ", "Abholung", {"pickup": 0.3}),
        ("Open,Close,Open 2,Close 2", "6:00,7:00,10:00,11:00", {"windows": TWO}),
        ("tw1_start,tw1_end,tw2_start,tw2_end", "10,11,6,7", {"windows": TWO}),
        ("Morning slot,Afternoon slot", "6-7,10-11", {"windows": TWO}),
        ("Window,Second window", "6:00-7:00,", {"open": 6, "close": 7}),
        ("Window,Window 2", "6:00-8:00,7:00-9:00", {"open": 6, "close": 9}),
        ("Time windows", "6:00-7:00; 10:00-11:00", {"windows": TWO}),
        ("Opening hours", "6:00-7:00 / 10:00-11:00", {"windows": TWO}),
        ("Slots", '"6-7, 10-11"', {"windows": TWO}),
        ("Zeitfenster von,Zeitfenster bis", "6:00,7:00", {"open": 6, "close": 7}),
        ("Heure de début,Heure de fin", "6h,7h30", {"open": 6, "close": 7.5}),
        ("Requested from,Deliver by", "6 am,7 am", {"open": 6, "close": 7}),
        ("Tijdvenster van,Tijdvenster tot", "6:00,7:00", {"open": 6, "close": 7}),
        ("Créneau", "de 6h à 7h30", {"open": 6, "close": 7.5}),
        ("Anlieferzeit", "bis 12 Uhr", {"open": None, "close": 12}),
        ("Horario", "de 6:00 a 7:00 y 10:00 a 11:00", {"windows": TWO}),
        ("Janela", "das 6h às 7h", {"open": 6, "close": 7}),
        ("Auftragsart", "Retoure", {"pickup": 0.3}),
        ("Date,Released", "2026-03-02,2026-03-01 8:00", {"release": None}),
        ("Close,Released", "2026-03-02 11:00,2026-03-02 8:00", {"release": 8}),
        ("Due date", "2026-03-02", {"close": None}),
        (
            "Open,Close",
            "2026-07-01T04:00:00.000Z,2026-07-01 07:00:00+02:00",
            {"open": 6, "close": 7},
        ),
        ("Window", "2026-01-05T05:00Z/2026-01-05T06:00Z", {"open": 6, "close": 7}),
        ("Close", "2026-01-05T01:00:00-05:00", {"close": 7}),
        ("Street,Town,Postcode", "1 Elm Row,Hull,HU1 1AA", {"address": "1 Elm Row, Hull, HU1 1AA"}),
        ("Tel,Mobile", "'+441632960001,07700900123", {"phone": "+441632960001 / 07700900123"}),
        ("Adresse,Téléphone,Remarques", "3 rue Haute,0199001234,Sonner", {"notes": "Sonner"}),
        ("Address", "1 Elm Row", {"name": "1 Elm Row", "address": "1 Elm Row"}),
    ],
)
def test_a_column_for_each_key(table, header, cells, expected):
    day = table(f"@,Weight (kg),{header}|@,300,{cells}", QUIET)
    assert {key: getattr(day.customers[0], key) for key in expected} == expected
    assert day.warnings == ()


@pytest.mark.parametrize(
    ("lines", "flags", "key", "expected"),
    [
        ("@,kg,Priority|@,5,High|@,5,LOW", COLD, "skip_cost", [None, 40]),
        ("@,kg,P/D|@,5,P|@,5,D", "", "pickup", [0.005, 0]),
        (
            "@,Frozen (kg),Chilled (kg)|@,5,|@,0,7",
            "",
            "goods",
            [{"frozen": 0.005}, {"chilled": 0.007}],
        ),
        ("@,Demand (pallets),Weight per pallet (kg)|@,2,300", "", "demand", [0.6]),
        ("@,kg,Pickup (kg)|@,,40", "", "pickup", [0.04]),
        (
            "@,Lamb|@,40",
            "--set columns.goods.lamb=Lamb --set columns.goods.lamb.unit=kg",
            "demand",
            [0.04],
        ),
        (
            "@,kg,Gate,PO|@,5,0412,",
            """--set 'columns.details=["Gate", "PO"]'""",
            "details",
            [{"Gate": "0412"}],
        ),
        (
            "@,kg,When,When|@,5,6:00,7:00",
            "--set columns.open=E --set columns.close.column=F",
            "close",
            [7],
        ),
        ("@,kg,Date|@,5,02/03/2026|@,5,13/03/2026", "--day 2026-03-13", "id", ["A2"]),
        ("@,kg,Lieferdatum|@,5,02.03.2026|@,5,03.03.2026", "--day Tuesday", "id", ["A2"]),
        ("@,kg,Date|@,5,2 Mar 2026|@,5,March 3 2026", "--day 2026-03-02", "id", ["A1"]),
        ("@,kg,Delivery days|@,5,Mon-Fri|@,5,Tue/Sat|@,5,daily", "--day sat", "id", ["A2", "A3"]),
        ("@,kg,Jour|@,5,lundi|@,5,mardi", "--day Mon", "id", ["A1"]),
        ("@,kg,Open|@,5,2026-03-02 6:00|@,5,2026-03-03 6:00", "--day 2026-03-03", "id", ["A2"]),
        ("@,kg,Day|a,53.7,-0.4,5,Mon|a,53.7,-0.4,7,Tue", "--day Tue", "demand", [0.007]),
        ("@,kg,Area|@,5,N|@,5,S|@,5,E", "--only area=n --only area=E", "id", ["A1", "A3"]),
        ("@,kg|@,5|@,7|Zwischensumme,,,12|@,4|Total 3 orders,,,16", "", "id", ["A1", "A2", "A4"]),
        ("@,kg|@,5|@,7|,,,12|@,4|@,2|,,,6", "", "id", ["A1", "A2", "A4", "A5"]),
        ("Kunde,Breitengrad,Längengrad,Gewicht (kg)|Ulme,53.7,-0.4,5", "", "id", ["Ulme"]),
        (
            "ID,Lat,Lon,kg,Window 1,,Window 2,|,,,,From,To,From,To"
            "|a,53.7,-0.4,5,6:00,7:00,10:00,11:00",
            "",
            "windows",
            [TWO],
        ),
        (
            "Name,Lat,Lon,kg|a,53.7,-0.4,5|b,53.7,-0.5,1|c,53.7,-0.6,2|Total,53.8,-0.4,3",
            "",
            "demand",
            [0.005, 0.001, 0.002, 0.003],
        ),
        ("Monday|ID,Lat,Lon,kg,1,2,3,4,5,6|a,53.7,-0.4,5,0,0,0,0,0,0", "", "id", ["a"]),
        ("ID,Lat,Lon,kg,Window,,Rep|,,,,From,To|a,53.7,-0.4,5,6:00,7:00,JB", "", "close", [7]),
        ("ID,Coordinates,,kg|a,53.7,-0.4,5", "", "lon", [-0.4]),
    ],
)
def test_other_layouts_and_options(table, lines, flags, key, expected):
    day = table(lines, flags)
    assert [getattr(customer, key) for customer in day.customers] == expected
    assert day.warnings == ()


@pytest.mark.parametrize(
    ("header", "first", "second", "key", "expected"),
    [
        ("Dostawa najwcześniej", "6:00", "7:00", "open", [6, 7]),
        ("Teslim", "6:00-7:00", "8:00-9:00", "close", [7, 9]),
        ("Termin", "6-7", "8-9", "close", [7, 9]),
        ("", "6:00", "7:00", "open", [6, 7]),
        ("Flow", "Drop", "Pick up", "pickup", [0, 0.005]),
        ("When", "before 10", "any", "close", [10, None]),
        ("Hacim", "500", "1200", "sizes", [{"hacim": 500}, {"hacim": 1200}]),
        ("Tue", "x", "", "id", ["A1"]),
        ("Frozen", "yes", "yes", "goods", [{"frozen": 0.005}] * 2),
        ("Delivery date", "2026-03-02 6:00", "2026-03-02 9:00", "close", [6, 9]),
        ("Tot", "12", "9", "close", [None, None]),
        ("Returns", "3", "2", "pickup", [0, 0]),
        ("Raklap", "2", "1", "sizes", [{"raklap": 2}, {"raklap": 1}]),
        ("Roll cages", "2", "1", "sizes", [{"cages": 2}, {"cages": 1}]),
        ("Class", "Frozen", "Frozen", "goods", [{"frozen": 0.005}] * 2),
        ("Priority", "1", "3", "skip_cost", [None, 9]),
        ("Stand", "offen", "storniert", "id", ["A1"]),
        ("Notes", "Rear door", "CANCELLED by phone", "id", ["A1"]),
        ("Cancelled?", "no", "yes", "id", ["A1"]),
        ("Order status", "Picked", "Awaiting stock", "id", ["A1"]),
        ("Include", "yes", "no", "id", ["A1"]),
        ("Tail lift", "needed", "", "id", ["A1", "A2"]),
        ("Drop cost", "5", "8", "skip_cost", [None, None]),
        ("Stat", "A", "C", "id", ["A1"]),
        ("Leergut", "3", "2", "pickup_sizes", [{"leergut": 3}, {"leergut": 2}]),
        ("Released", "2026-03-01 16:20", "2026-03-01 17:00", "release", [None, None]),
    ],
)
def test_a_column_that_may_matter_is_named_with_a_mend_that_works(
    table, mends, header, first, second, key, expected
):
    lines = f"@,kg,{header}|@,5,{first}|@,5,{second}"
    (warning,) = table(lines).warnings
    assert f"column E ({repr(header) if header else 'no header'})" in warning
    *others, ignoring = mends(warning)
    if "columns.ignore" in ignoring:
        assert table(lines, ignoring).warnings == ()
    else:
        others.append(ignoring)
    flags = " ".join(others[: 1 if key == "open" else None] or [ignoring])
    for placeholder in ("NUMBER", "TONNES", "PRICE"):
        flags = flags.replace(placeholder, "9")
    day = table(lines, flags)
    assert [getattr(customer, key) for customer in day.customers] == expected
    assert day.warnings == ()


@pytest.mark.parametrize(
    ("lines", "flags", "warning"),
    [
        ("@,kg,Tag|@,5,vip|@,5,new", "", "column E ('Tag') is not read"),
        ("@,kg,Besuch|@,5,MWF|@,5,TTh|@,5,MWF", "", "it sets some rows apart"),
        ("@,kg,Needed by|@,5,2026-03-02|@,5,2026-03-03", "", "several dates"),
        ("@,kg,Cost if missed|@,5,80|@,5,20", "", "('Cost if missed') is not read"),
        ("@,kg,Req Dlv Dt|@,5,20260302|@,5,20260303", "", "several dates"),
        ("@,kg,Site info|@,5,small vans only|@,5,", "", "it tells of times, days, trucks"),
        ("@,kg,Lunch|@,5,12:00-13:00", "", "If the door is shut then"),
        ("@,kg|@,5|All must be there before 10:00", "", "row 3: 'All must be there"),
        ("Deliver by 9 am|ID,Lat,Lon,kg|a,53.7,-0.4,5", "", "row 1: 'Deliver by 9 am' is not"),
        ("@,kg,Run|@,5,Mon|@,5,Wed", "", "it holds weekdays"),
        ("@,kg,Wanted|@,5,2026-03-02|@,5,2026-03-03", "", "several dates"),
        (
            "@,kg,Notes|@,5,Before 10:00 please",
            "",
            "row 2, column E ('Notes'): the plan does not heed",
        ),
        ("@,kg,Type|@,5,Pickup and delivery", "", "does not heed"),
        (
            "@,kg,Type|@,5,Outbound|@,5,Inbound",
            "",
            "row 3, column E ('Type'): this is called neither",
        ),
        ("@,Weight,UoM|@,0.5,t|@,0.8,kg", "", "it gives units"),
        ("@,kg,Window|@,5,15:00-16:00", "", "outside the depot's hours, 05:00 to 14:00"),
        ("@,kg,Open (UTC)|@,5,6:00", "", "is in UTC"),
        ("@,kg,Day|@,5,Mon|@,5,", "--day Mon", "row 3, column E ('Day'): there is no day"),
        ("@,kg,Vehicle|@,5,Sprinter", "", "names no vehicles"),
        ("@,kg,Product|@,5,fish|@,5,eggs", QUIET, "no product or zone 'eggs'"),
        ("@,kg,Pallets|@,5,1|@,5,", QUIET, "row 3, column E ('Pallets'): it is empty"),
        ("@,Pallets|@,1", "--set columns.demand=Pallets", "but it counts pallets"),
        ("@,kg,Name|@,5,#N/A", "", "error stands for the text"),
        ("@,kg|@,5|Tuesday:,,,|@,5", "", "row 3: 'Tuesday:' is not heeded"),
        ("@,kg|Depot,53.9,-0.4,|@,5", "", "the settings put it 18.6 km away"),
        ("@,kg,Date|@,5,2026-03-02|@,5,2026-03-03", "--set depot.close=30", "as one night"),
    ],
)
def test_other_doubts(table, lines, flags, warning):
    (said,) = table(lines, flags).warnings
    assert warning in said


@pytest.mark.parametrize(("header", "yes", "no"), [("Returns", "Y", "N"), ("Type", "C", "D")])
def test_a_mark_that_may_mean_something_else_makes_no_pickup(table, header, yes, no):
    day = table(f"@,kg,{header}|@,5,{yes}|@,5,{no}")
    assert [customer.demand for customer in day.customers] == [0.005, 0.005]
    (warning,) = day.warnings
    assert header in warning


@pytest.mark.parametrize(
    "note",
    [
        *("Must arrive before 9", "Livrer avant 8h", "nur vormittags", "después de las 10"),
        *("上午十点前送到", "not during lunch", "deliver first", "van only", "max 7.5t", "URGENT"),
    ],
)
def test_a_note_that_asks_something_of_the_plan_is_named(table, note):
    lines = f"@,kg,Notes|@,5,Ring before 2nd gate|@,5,{note}|@,5,Cancelled"
    (warning,) = table(lines, "--without Notes=Cancelled").warnings
    assert "row 3, column E ('Notes')" in warning


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Status,Active,On hold,State", "Open,Y,N,NY", "Confirmed,Y,N,NJ"),
        ("Customer type,Ordered by,Net weight (kg)", "Pub,JB,4", "Cafe,KL,3"),
        ("Montant HT,Importe,Kundennummer", "12.5,8,10023", "80,9,10071"),
        ("CEP,Bairro,Observações", "11010-000,Centro,Portão azul", "11060-001,Gonzaga,"),
        ("Straat,Huisnummer,Plaats", "Kerkstraat,12,Ede", "Dorpsweg,7,Epe"),
    ],
)
def test_an_ordinary_export_draws_no_warning(table, header, first, second):
    assert table(f"@,Weight (kg),{header}|@,5,{first}|@,5,{second}|@,5,{first}").warnings == ()


def test_windows_on_another_sheet_are_warned_of(typed, mends, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "day.xlsx") as book:
        orders = pd.DataFrame({"ID": ["a"], "Lat": [53.7], "Lon": [-0.4], "kg": [5]})
        orders.to_excel(book, sheet_name="Today", index=False)
        pd.DataFrame({"ID": ["a"], "Close": ["9:00"]}).to_excel(book, sheet_name="Sites")
    (warning,) = typed(path).warnings
    assert "sheet 'Sites' is not read" in warning
    assert typed(path, mends(warning)[0]).warnings == ()


def test_columns_that_cannot_change_the_plan_draw_no_warning(table):
    header = "Invoice no,Order value,Email,Sales rep,Region,Created at,Status,Contact,Depot,Line"
    first = "10442,18.50,a.example,JB,North,2026-03-01 09:15,Open,Stores,Hull,1"
    second = "10443,72.00,b.example,KL,South,2026-02-27 16:40,Open,Kitchen,Hull,2"
    lines = f"@,kg,{header}|@,5,{first}|@,5,{second}"
    assert table(lines).warnings == ()


@pytest.mark.parametrize(
    ("lines", "count", "key", "expected"),
    [
        ("@,Weight|@,400|@,250", 1, "demand", [0.4, 0.25]),
        ("@,Quantity|@,400", 2, "demand", [0.4]),
        ("@,Weight,Demand|@,0.4,1", 1, "demand", [0.4]),
        ("@,Weight,Weight|@,0.4,1", 1, "demand", [0.4]),
        ('@,kg|@,400|@,"1,200"', 1, "demand", [0.4, 1.2]),
        ("@,kg,Open|@,5,5.30|@,5,6.45", 1, "open", [5.5, 6.75]),
        ("@,kg,Service|@,5,600", 1, "service_minutes", [10]),
        ("@,kg,Open|@,5,21600", 1, "open", [6]),
        ("@,kg,Service (slots)|@,5,600", 1, "service_minutes", [10]),
        ("@,kg,Delivery time|@,5,6:00", 1, "close", [6]),
        ("@,kg,Truck|@,5,van|@,5,reefer", 1, "vehicles", [None, None]),
        ("@,kg,Frozen (kg)|@,9,5", 1, "demand", [0.005]),
        ("@,kg|a,53.7,-0.4,5|a,53.7,-0.4,7", 1, "demand", [0.012]),
        ("@,kg|a,53.7,-0.4,5|a,53.8,-0.4,7", 1, "id", ["2", "3"]),
        ("@,kg,Open|@,5,2026-03-02 6:00|@,5,2026-03-03 6:00", 1, "id", ["A1"]),
        ("@,kg,Date|@,5,02/03/2026|@,5,03/02/2026", 1, "id", ["A1"]),
    ],
)
def test_a_refusal_has_a_mend_that_works(table, mends, lines, count, key, expected):
    with pytest.raises(cv.InputError) as raised:
        table(lines, QUIET)
    day = table(lines, " ".join([QUIET, *mends(raised.value)[:count]]).replace("UNIT", "s"))
    assert [getattr(customer, key) for customer in day.customers] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("lines", "flags", "message"),
    [
        ("@,kg,Day|@,5,Mon", "--day Tue", "'Tue' is none of its days"),
        ("@,kg,Date|@,5,2026-03-02|@,5,2026-03-09", "--day Mon", "more than one of its days"),
        ("@,kg|@,5", "--day Mon", "no column gives a day"),
        ("@,kg,Status|@,5,Open", "--only Status=Opne", "Did you mean 'Open'"),
        ("@,kg,Status|@,5,Open", "--without State=x", "no column 'State'"),
        ("@,kg,Vehicles|@,5,van|@,5,vna", "", "row 3, column E.*'vna'"),
        ("@,kg,Close|@,5,2026-03-02T06:00Z", "--set table.time_zone=Hull", "'Hull' is none"),
        ("Name,Lat,Lon,kg|a,53.7,-0.4,5|Total Fitness,,,9", "", "row 3, column B.*no value"),
        ("Name,Address,kg|a,1 Elm Row,5", "", "Addresses are not looked up"),
    ],
)
def test_other_refusals(table, lines, flags, message):
    with pytest.raises(cv.InputError, match=message):
        table(lines, flags)


def test_a_fault_down_a_column_is_one_line(table):
    with pytest.raises(cv.InputError, match=r"row 2, column D \('kg'\) \(likewise rows 3-9\).*$"):
        table("@,kg" + "".join(f"|@,{i} boxes" for i in range(8)))


def test_the_other_mends_of_a_refusal_work_too(table, mends):
    for lines, last in {"@,kg,Day|@,5,Mon|@,5,Tue": "date", "@,Qty|@,4|@,5": "demand"}.items():
        with pytest.raises(cv.InputError) as raised:
            table(lines)
        assert mends(raised.value)[-1] == f"--set columns.{last}=false"
        assert len(table(lines, mends(raised.value)[-1]).customers) == 2
    with pytest.raises(cv.InputError) as raised:
        table(lines := "ID,N,O,kg|a,53.7,-0.4,5")
    flags = " ".join(mends(raised.value)).replace("HEADER", "N", 1).replace("HEADER", "O")
    assert table(lines, flags).customers[0].lon == -0.4


def test_a_filter_adds_to_the_settings_own(table):
    flags = "--set table.without.Status=Void --without Status=Cancelled"
    day = table("@,kg,Status|@,5,Void|@,5,Cancelled|@,5,Open", flags)
    assert [customer.id for customer in day.customers] == ["A3"]


def test_a_filter_spares_the_depots_row(table):
    flags = "--set 'depot={open=5}' --day Tue --only Area=N"
    day = table("@,kg,Day,Area|DC,53.7,-0.3,,Mon,|@,5,Mon,N|DC,53.7,-0.3,,Tue,|@,5,Tue,N", flags)
    assert (day.depot.lon, [c.id for c in day.customers]) == (-0.3, ["A4"])


def test_merging_loses_nothing_and_overfills_no_truck(table):
    door = "53.7,-0.4"
    lines = (
        f"@,kg,Service,Notes,Close|a,{door},500,10,Rear door,|b,{door},800,10,,"
        f"|c,{door},600,15,Ring first,|d,{door},5,10,,9:00"
    )
    first, *rest = table(lines, "--set table.merge=true").customers
    assert (first.id, first.demand, first.service_minutes) == ("a", 1.1, 15)
    assert first.notes == "Rear door; Ring first"
    assert first.details == {"merged orders": "a (500 kg); c (600 kg)"}
    assert [customer.id for customer in rest] == ["b", "d"]


def test_the_guessed_columns_read_the_same_day(table, tmp_path):
    header = "Weight (lb),Slot,,Street,Town,Roll cages,Rep"
    day = table(f"@,{header}|@,5,6:00,7:00,1 Elm Row,Hull,2,JB", "--set vehicles.0.limits.cages=4")
    path, settings = tmp_path / "orders.csv", DATA / "tables" / "settings.toml"
    changes = {"vehicles.0.limits.cages": 4}
    text = guessed_columns(path, settings, changes)
    assert 'demand = { name = "Weight (lb)", unit = "lb" }' in text
    assert '# details = ["Rep"]' in text
    assert cv.read(path, settings=settings, changes=tomllib.loads(text) | changes) == day
    assert day.load_unit == "lb"
