"""A driver's sheet: its texts, links, units, doors and loading list, and saving it alone."""

import pytest

import coldchain_vrp as cv
from coldchain_vrp.report import html, links
from coldchain_vrp.report.colours import route_colour
from coldchain_vrp.report.view import View
from tests.days import line
from tests.report import days
from tests.report.test_fleets import traces
from tests.report.test_html import OUR_LINKS, Page
from tests.report.test_terminal import shown


def sheet(result, number=1):
    view = View(result)
    return Page(html.render_sheet(view, view.route_views[number - 1]))


def words(page):
    return " ".join(page.text.split())


def driven(day, **trip):
    return cv.evaluate(day, [cv.Trip(stops=[c.id for c in day.customers], **trip)])


def test_a_sheet_has_each_orders_texts_and_links():
    page = sheet(days.addressed())
    for text in ("1 Quay Street", "01632 960001", "Back door", "gate code: 0412", *days.HOSTILE):
        assert text in words(page)
    first = days.addressed().instance.customers[0]
    assert page.links[0].endswith(f"destination={first.lat:.6f},{first.lon:.6f}")
    assert page.links[1] == "tel:01632960001"
    assert all(OUR_LINKS.fullmatch(link) for link in page.links)
    assert not {"script", "img"} & {tag for tag, _ in page.tags}


def test_without_degrees_the_link_goes_to_the_address():
    (link,) = sheet(driven(line({"address": 'Rue d\'Été 1 & "2"'}, {}))).links
    assert link.endswith("destination=Rue%20d%27%C3%89t%C3%A9%201%20%26%20%222%22")


@pytest.mark.parametrize(
    ("phone", "link"),
    [
        ("+44 (0)1632 960-001", "tel:+441632960001"),
        ("(016) 32.96", "tel:0163296"),
        ("01632 960001 ext 4", ""),
        ("01632 960001 / 960002", ""),
        ("javascript:1", ""),
    ],
)
def test_a_phone_is_a_link_only_if_it_is_one_number(phone, link):
    assert links.call(phone) == link


@pytest.mark.parametrize(
    ("special", "mark"),
    [
        ({"close": 9, "hard": True}, "06:00-09:00 Hard window"),
        ({"close": 9, "max_late_minutes": 0}, "06:00-09:00 Hard window"),
        ({"windows": [(6, 9), (12, 13)], "hard": True}, "06:00-09:00 Hard window"),
        ({"close": 9, "max_late_minutes": 20}, "06:00-09:00 Not after 09:20"),
        ({"max_hours_aboard": 2}, "unload by 08:00"),
    ],
)
def test_hard_limits_are_marked_and_soft_ones_are_not(special, mark):
    assert mark in words(sheet(driven(line(special), departure=6)))
    assert not {"Hard", "after", "by"} & set(words(sheet(driven(line({"close": 9})))).split())


@pytest.mark.parametrize(
    ("tonnes", "load_unit", "text"),
    [
        (0.003, None, "3 kg"),
        (0.00025, None, "0.25 kg"),
        (0.4, None, "0.400 t"),
        (1.25, "kg", "1,250 kg"),
        (0.0004, "t", "0.000400 t"),
        (7 * 0.45359237e-3, "lb", "7 lb"),
    ],
)
def test_weights_are_in_the_orders_own_unit(tonnes, load_unit, text):
    result = driven(line({"demand": tonnes}, load_unit=load_unit))
    assert f"a load of {text}." in words(sheet(result))
    assert f"load {text.split()[0]}/" in shown(result)
    if load_unit is None:
        saved = cv.result_from_json(cv.result_to_json(result))
        assert f"a load of {text}." in words(sheet(saved))


@pytest.mark.parametrize(
    ("customers", "doors"),
    [
        ([{}, {"x": 60}, {"x": 60}, {}], [1, 1, 1, 2]),
        ([{}, {}, {"x": 60}], [1, 2, 3]),
        ([{"address": "1 High St."}, {"x": 60, "address": "1 high st"}, {"x": 60}], [1, 1, 1]),
        ([{"address": "1 High St"}, {"x": 60, "address": "2 High St"}], [1, 2]),
        ([{"address": "1 High St"}, {"x": 60}, {"x": 60, "address": "2 High St"}], [1, 1, 2]),
    ],
)
def test_orders_in_a_row_at_one_door_are_one_stop(customers, doors):
    result = driven(line(*({"demand": 0.2} | own for own in customers)))
    assert [row.door for row in View(result).route_views[0].deliveries] == doors
    stops = traces(Page(html.render(result)).charts[0])["Stops"]
    assert stops["text"] == [str(number) for number in sorted(set(doors))]
    assert cv.routes_frame(result)["stops"].item() == len(doors)


def test_a_shared_door_has_one_arrival_and_every_order():
    same = {"x": 60, "demand": 0.2, "service_minutes": 10, "address": "1 Quay Street"}
    text = words(sheet(driven(line(same, same | {"notes": "Cellar"}, same), departure=6)))
    assert "1 stop (3 orders)" in text
    assert "3 orders at this door, 0.600 t in all 07:00 07:30" in text
    assert (text.count("1 Quay Street"), text.count("Cellar"), text.count("07:10")) == (1, 1, 0)


def test_the_loading_list_goes_by_trip_and_compartment_with_the_last_drop_first():
    day = line(
        {"demand": None, "goods": {"peas": 0.1, "milk": 0.2}, "sizes": {"pallets": 2}},
        {"demand": None, "goods": {"peas": 0.3}},
        {"demand": None, "pickup": 0.1},
        {"demand": 0.4},
        {"demand": None, "goods": {"milk": 0}, "sizes": {"pallets": 1}},
        products=[cv.Product(id="peas", zone="frozen"), cv.Product(id="milk", zone="chilled")],
        vehicles=[cv.Vehicle(id="truck", capacity=2, max_reloads=1)],
        load_unit="kg",
    )
    page = sheet(cv.evaluate(day, [["a", "b", "c", "d", "depot", "e"]]))
    assert words(page).partition("goes in first. ")[2] == (
        "Trip 1, frozen: 400 kg Stop 2 b peas 300 kg 300 kg "
        "Stop 1 a peas 100 kg, pallets 2 for the whole order 100 kg "
        "Trip 1, chilled: 200 kg Stop 1 a milk 200 kg 200 kg "
        "Trip 1, any compartment: 400 kg Stop 4 d 400 kg "
        "Trip 2, chilled Stop 5 e milk, pallets 1"
    )


def test_each_sheet_is_saved_alone_and_an_older_plans_further_sheets_are_withdrawn(tmp_path):
    (tmp_path / "r4.html").write_text("the planner's own")
    cv.write(days.chongqing(), tmp_path / "r{route}.html")
    source = (tmp_path / "r3.html").read_text("utf-8")
    assert len(source) < 30_000
    assert "<script" not in source
    assert ("Route 3: reefer" in Page(source).text, "Route 2" in source) == (True, False)
    cv.write(days.night(), tmp_path / "r{route}.html")
    texts = [Page(path.read_text("utf-8")).text for path in sorted(tmp_path.iterdir())]
    assert ["not in it" in text for text in texts] == [False, True, True, False]
    assert texts[3] == "the planner's own"
    with pytest.raises(cv.InputError, match=r"end the name with \.html"):
        cv.write(days.night(), tmp_path / "r{route}.csv")


def test_no_two_routes_share_a_colour():
    assert len({route_colour(number) for number in range(1, 301)}) == 300


def test_a_long_route_is_framed_with_its_far_depot():
    day = days.day(days.shops(range(20)), cv.Depot(id="DC", lat=47.5, lon=1.5, open=6))
    layout = Page(html.render(driven(day))).charts[0]["views"][1]["layout"]
    assert all(
        layout[axis]["range"][0] < 0 < layout[axis]["range"][1] for axis in ("xaxis", "yaxis")
    )
    assert layout["updatemenus"][0]["buttons"][1]["label"] == "Stops only"


@pytest.mark.parametrize(("currency", "total"), [("£", "£240.00"), ("EUR", "240.00 EUR")])
def test_money_is_in_the_days_currency(currency, total):
    result = driven(line(currency=currency))
    for own in (result, cv.result_from_json(cv.result_to_json(result))):
        assert all(total in text for text in (shown(own), html.render(own), own._repr_html_()))


def test_cost_parts_have_a_dispatchers_names_and_none_is_a_misleading_zero():
    fridge = cv.Vehicle(id="van", capacity=1, emissions=cv.EmissionParams(reefer_closed_lph=1))
    spoilage = cv.Spoilage(value_per_tonne=1000, closed_rate=0.01)
    result = driven(days.day(days.shops("ab"), vehicles=[fridge], spoilage=spoilage))
    for text in (shown(result), Page(html.render(result)).text, result._repr_html_()):
        assert ("Spoilage" in text, "Fuel, with fridge" in text) == (True, True)
        assert not any(word in text for word in ("Quality", "exponential", "Refrigeration"))
