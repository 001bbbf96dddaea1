"""However a table was saved, it is the same day."""

import attrs
import numpy as np
import pandas as pd
import pytest

import coldchain_vrp as cv
from coldchain_vrp.io.text import decode
from tests.io import ways
from tests.io.workbooks import read_grid
from tests.support import public, reference


@pytest.mark.parametrize("way", ways.WAYS)
def test_each_way_of_saving_gives_chongqing(way, tmp_path):
    table, settings = ways.save(way, tmp_path)
    day = cv.read(table, settings=settings)
    width, later = 3 if "zeros" in way else 1, 18 if "midnight" in way else 0
    assert [attrs.evolve(c, name="") for c in day.customers] == [
        attrs.evolve(c, id=c.id.zfill(width), open=c.open + later, close=c.close + later)
        for c in ways.DAY.customers
    ]
    routes = [[s.zfill(width) for s in r["stops"]] for r in reference("chongqing")[0]["routes"]]
    assert cv.evaluate(day, routes).cost.total == pytest.approx(986.9123, abs=5e-5)


@pytest.mark.parametrize(
    ("names", "page"),
    [
        ("Café Müller,Crèmerie Noël", "cp1252"),
        ("Bäckerei Süß", "cp1252"),
        ("N° commande,Heure début,Téléphone,Boucherie Léon", "cp1252"),
        ("Nº pedido,Dirección", "cp1252"),
        ("永辉超市,重庆百货", "gbk"),
        ("A区冷库,永辉超市", "gbk"),
        ("Магазин Продукты,Столовая номер один,Рынок", "cp1251"),
        ("فروشگاه رفاه,سوپرمارکت شهروند,مطعم الشام", "cp1256"),
        ("Żabka Łódź,Sklep spożywczy Gdańsk,Mięso i wędliny Poznań", "cp1250"),
        ("서울식당,부산횟집", "cp949"),
        ("Кафе Уют,ПЯТЁРОЧКА", "cp1251"),
        ("山田商店,さくら食堂", "cp932"),
        ("家樂福,阿明海產", "cp950"),
        ("Şişli Kasabı,Güneş Market", "cp1254"),  # noqa: RUF001
        ("Φούρνος Νίκος,Αγορά", "cp1253"),
        ("מכולת השכונה,שוק", "cp1255"),
        ("ร้านอาหาร,ตลาดสด", "cp874"),
        ("Crèmerie Noël,São João,Smørrebrød", "cp1252"),
        ("Bäckerei Süß,Crèmerie", "mac_roman"),
    ],
)
def test_names_survive_a_code_page(names, page):
    text = "id,name\n" + "".join(f"{i},{name},1.5\n" for i, name in enumerate(names.split(",")))
    decoded, guessed = decode(text.encode(page))
    assert decoded == text
    assert guessed


def test_a_guess_that_is_in_doubt_is_a_warning_with_a_mend_that_works(table, mends):
    lines = "@,kg,Name|@,5,Győri"
    (warning,) = table(lines, encoding="cp1250").warnings
    day = table(lines, mends(warning)[0], encoding="cp1250")
    assert (day.customers[0].name, day.warnings) == ("Győri", ())


@pytest.mark.parametrize(("name", "page"), [("한빛마트", "cp949"), ("Рынок", "cp1251")])
def test_settings_and_instances_in_a_code_page_are_read_and_warned_of(name, page, tmp_path):
    text = cv.instance_to_json(attrs.evolve(ways.DAY, name=name)).encode(page)
    (tmp_path / "day.json").write_bytes(text)
    (tmp_path / "over.toml").write_bytes(f'name = "{name}"'.encode(page))
    for day in (
        cv.read(tmp_path / "day.json"),
        cv.read("example:chongqing", settings=tmp_path / "over.toml"),
        cv.instance_from_json(text),
    ):
        (warning,) = day.warnings
        assert (day.name, page in warning) == (name, True)


def test_a_stray_byte_is_not_taken_for_a_code_page():
    with pytest.raises(cv.InputError, match="line 2 has a byte"):
        decode("Crèmerie Noël, Café\n".encode() + b"Caf\xe9")


@pytest.mark.parametrize("index", [False, True])
def test_a_dataframe_is_a_table(index):
    header, *rows = ways.rows(label=int, time=lambda hours: pd.Timedelta(hours=hours))
    frame = pd.DataFrame(rows, columns=header).assign(note=np.nan, hard=False)
    day = cv.read(frame.set_index("id") if index else frame, settings=ways.settings())
    assert day == ways.DAY


def test_a_dataframe_with_no_columns_is_refused():
    with pytest.raises(cv.InputError, match="no columns"):
        cv.read(pd.DataFrame(), settings=ways.settings())


def test_the_grid_keeps_a_sheets_own_rows_and_columns(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(ways.xlsx([[], ["", "", " a ", 1.5], ["", "b"]]))
    assert read_grid(tmp_path / "a.xlsx") == [[""] * 4, ["", "", "a", 1.5], ["", "b", "", ""]]


def test_merged_cells_hold_for_each_row_and_headers_may_take_two(tmp_path):
    rows = [["ID", "X", "Y", "kg", "Window"], ["", "", "", "", "From", "To"]]
    rows += [["a", 600, 3200, 5, "5:00", "6:00"], ["b", 610, 3210, 7, "", "7:00"]]
    (tmp_path / "a.xlsx").write_bytes(ways.xlsx(rows, merge=["E1:F1", "E3:E4"]))
    day = cv.read(tmp_path / "a.xlsx", settings=ways.settings())
    assert [(c.demand, c.open, c.close) for c in day.customers] == [(0.005, 5, 6), (0.007, 5, 7)]


def test_between_sheets_of_orders_the_user_chooses(tmp_path):
    book = tmp_path / "week.xlsx"
    book.write_bytes(ways.xlsx(ways.rows(), ways.rows()[:4], names=("Mon", "Tue")))
    with pytest.raises(cv.InputError, match=r"'Mon', 'Tue'.*table\.sheet"):
        cv.read(book, settings=ways.settings())
    assert (
        len(cv.read(book, settings=ways.settings(), changes={"table.sheet": "tue"}).customers) == 3
    )


@pytest.mark.parametrize(("orders", "fits"), [(5000, True), (5001, False), (50_000, False)])
def test_the_limit_on_orders(orders, fits, tmp_path):
    table = tmp_path / "big.csv"
    table.write_text("id,x,y,kg\n" + "".join(f"{i},{i % 70},{i // 70},5\n" for i in range(orders)))
    if fits:
        assert len(cv.read(table, settings=ways.settings()).customers) == orders
    else:
        with pytest.raises(cv.InputError, match="limit of 5,000"):
            cv.read(table, settings=ways.settings())


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.xlsx").open("wb") as file:
        file.truncate(21 * 10**6)
    with pytest.raises(cv.InputError, match="21 MB is more than the limit of 20 MB"):
        cv.read(tmp_path / "big.xlsx", settings=ways.settings())


def test_a_damaged_workbook_is_named(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(ways.xlsx(ways.rows())[:900])
    with pytest.raises(cv.InputError, match=r"a\.xlsx: this workbook cannot be opened"):
        cv.read(tmp_path / "a.xlsx", settings=ways.settings())


def test_the_paris_days_agree_with_pandas():
    folder = public("paris")
    for path in sorted(folder.glob("*.csv")):
        day, frame = cv.read(path, settings=folder / "settings.toml"), pd.read_csv(path)
        assert day.depot.lat == frame.latitude[0]
        assert day.network.demand[1:] == pytest.approx(frame.order_weight[1:] / 1000)
        assert day.network.close[1:] == pytest.approx(frame.window_end[1:] / 3600)
        assert cv.read(frame, settings=folder / "settings.toml").customers == day.customers
