"""A DataFrame or a DataArray is read by its labels, or else refused: never misread."""

import copy
import math
import pickle
import subprocess
import sys
from decimal import Decimal
from operator import attrgetter

import attrs
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import coldchain_vrp as cv
from tests.days import line, speeds

IDS = ["depot", "a", "b"]
CELLS = np.array([[0, 1, 2], [3, 4, 5], [6, 7, 8]])
FRAME = pd.DataFrame(CELLS, index=IDS, columns=IDS)
MIXED = FRAME.loc[["b", "depot", "a"], ["a", "b", "depot"]]
PROFILES = [speeds((0, 10 + k)) for k in range(9)]
PATHS = ["distances", "traffic.road_class", "traffic.speed_factor", "prices.per_tonne_km"]


def array_of(frame):
    return xr.DataArray(frame.rename_axis(index="origin", columns="destination"))


FORMS = {
    "in order": FRAME,
    "rows and columns in different orders": MIXED,
    "more places": MIXED.reindex(index=["x", *IDS[::-1], "y"], columns=["z", *IDS], fill_value=1),
    "nullable": MIXED.astype("Float64"),
    "decimals": MIXED.map(Decimal),
    "pivoted": MIXED.T.rename_axis(index="to", columns="from"),
    "a default index": pd.DataFrame(CELLS),
    "a default index, saved and read": pd.DataFrame(CELLS, [0, 1, 2], ["0", "1", "2"]),
    "one side, in order": pd.DataFrame(CELLS, columns=IDS),
    "array": array_of(MIXED),
    "array, transposed": array_of(MIXED).T,
    "array, no coordinates": xr.DataArray(CELLS),
    "array, no coordinates, transposed": xr.DataArray(CELLS.T, dims=["destination", "origin"]),
    "array, ids beside the dimensions": xr.DataArray(
        MIXED.to_numpy(),
        dims=["i", "j"],
        coords={"a": ("i", list(MIXED.index)), "b": ("j", list(MIXED.columns))},
    ),
}


def fields(path, matrix):
    """The instance's field that holds the matrix at this path."""
    field, _, inner = path.partition(".")
    if field == "traffic":
        return {field: cv.Traffic(profiles=PROFILES, **{inner: matrix})}
    return {field: cv.Prices(**{inner: matrix}) if inner else matrix}


def keys(path, matrix):
    field, _, inner = path.partition(".")
    return {field: {inner: matrix} if inner else matrix}


def numbered(*ids, **changes):
    depot = cv.Depot(id=ids[0], x=0, y=0, open=6)
    return line(*({"id": own} for own in ids[1:]), depot=depot, **changes)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("form", FORMS)
def test_every_matrix_is_read_by_label_on_every_way_in(form, path, tmp_path):
    base, matrix, file = (
        line(traffic=cv.Traffic(profiles=PROFILES)),
        FORMS[form],
        tmp_path / "d.json",
    )
    cv.write_instance(base, file)
    expected = attrs.evolve(base, **fields(path, CELLS.tolist()))
    for day in (
        line(**{"traffic": base.traffic} | fields(path, matrix)),
        attrs.evolve(base, **fields(path, matrix)),
        cv.override(base, {path: matrix}),
        cv.override(base, fields(path, matrix)),
        cv.read(file, changes={path: matrix}),
        cv.read(file, settings=keys(path, matrix)),
        cv.read(file, settings=fields(path, matrix)),
        cv.instance_from_dict(cv.instance_to_dict(base) | fields(path, matrix)),
    ):
        assert day == expected
        assert type(held := attrgetter(path)(day)) is np.ndarray
        assert held.dtype == attrgetter(path)(expected).dtype
        assert held.flags.c_contiguous
        assert not held.flags.writeable


@pytest.mark.parametrize("labels", [[20, 7, 1], [20.0, 7.0, 1.0], ["20", "007", 1]])
def test_numbers_match_ids_that_are_text(labels):
    frame = pd.DataFrame(CELLS[::-1, ::-1], index=labels, columns=labels)
    assert (numbered("1", "007", 20, distances=frame).distances == CELLS).all()


def test_names_serve_where_ids_do_not():
    names = {"a": "Market", "b": "School"}
    frame = MIXED.rename(index=names, columns=names)
    assert (line({"name": "Market"}, {"name": "School"}, distances=frame).distances == CELLS).all()


@pytest.mark.parametrize("path", PATHS)
def test_a_default_index_is_refused_where_the_ids_are_its_numbers_in_another_order(path):
    frame, order = pd.DataFrame(CELLS), np.ix_([0, 2, 1], [0, 2, 1])
    with pytest.raises(cv.InputError, match=r"in another order.*rename.*to_numpy"):
        numbered(0, 2, 1, **fields(path, frame))
    for matrix, ids, expected in (
        (frame, (0, 1, 2), CELLS),
        (frame, (1, 2, 3), CELLS),
        (frame.to_numpy(), (0, 2, 1), CELLS),
        (frame.rename(index=str, columns=str), (0, 2, 1), CELLS[order]),
        (frame.rename(columns=str), (0, 2, 1), CELLS[order]),
        (frame.iloc[::-1, ::-1], (0, 2, 1), CELLS[order]),
    ):
        assert (attrgetter(path)(numbered(*ids, **fields(path, matrix))) == expected).all()


def with_cell(value, dtype=object):
    frame = MIXED.astype(dtype)
    frame.loc["a", "b"] = value
    return frame


REFUSED = {
    "has no row for 'a', 'b'. Its rows are 'depot'": FRAME.drop(index=["a", "b"]),
    "has no column for 'depot'": FRAME.drop(columns="depot"),
    "no row for 'depot', 'a', 'b'.*to_numpy": pd.DataFrame(CELLS, list("xyz"), list("xyz")),
    "more than one row for 'a'": FRAME.loc[[*IDS, "a"]],
    "more than one column for 'b'": FRAME[["b", *IDS]],
    "labels for its columns but none for its rows": MIXED.reset_index(drop=True),
    "labels for its rows but none for its columns": array_of(MIXED).drop_vars("destination"),
    "has 4 rows and 4 columns, but needs 3": pd.DataFrame(np.ones((4, 4))),
    "has 0 rows and 0 columns": pd.DataFrame(),
    "must have two dimensions": xr.DataArray(np.ones((3, 3, 3))),
    "choose the one that holds the ids": xr.DataArray(
        CELLS, dims=["i", "j"], coords={"id": ("i", IDS), "zone": ("i", [1, 1, 2])}
    ),
    r"\['a'\]\['b'\] is empty \(nan\)": with_cell(math.nan, float),
    r"\['a'\]\['b'\] is empty": with_cell(pd.NA, "Int64"),
    r"\['a'\]\['b'\] is empty \(<NA>\)": with_cell(pd.NA),
    r"\['a'\]\['b'\] must be 0 or more": with_cell(-1, int),
    r"\['a'\]\['b'\] must be a number, not '5 km'": with_cell("5 km"),
    r"\['a'\]\['b'\] must be a number, not True": with_cell(True),
}


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("message", REFUSED)
def test_a_matrix_in_doubt_is_refused_with_its_name(message, path):
    with pytest.raises(cv.InputError, match=f"{path.split('.')[-1]}.*{message}"):
        line(**fields(path, REFUSED[message]))


def test_one_label_cannot_stand_for_two_places():
    with pytest.raises(cv.InputError, match="one row '7' for several places"):
        numbered(1, "7", "007", distances=pd.DataFrame(np.ones((2, 2)), [1, 7], [1, 7]))


def test_a_longer_default_index_is_not_taken_for_ids():
    with pytest.raises(cv.InputError, match=r"needs 2.*rename"):
        numbered(1, 2, distances=pd.DataFrame(CELLS))


@pytest.mark.parametrize("none", [None, math.inf, Decimal("Infinity")])
def test_none_and_infinity_are_no_road(none):
    assert line(distances=with_cell(none)).network.km[1].tolist() == [3, 4, math.inf]
    with pytest.raises(cv.InputError, match=r"per_tonne_km\['a'\]\['b'\]"):
        cv.Prices(per_tonne_km=with_cell(none))


def test_the_distances_of_other_places_are_not_looked_at():
    frame = MIXED.reindex(index=[*IDS, "x", "x"], columns=["note", *IDS])
    assert (line(distances=frame).distances == CELLS).all()


def test_a_wrong_road_class_is_named_by_its_labels():
    with pytest.raises(cv.InputError, match=r"road_class\['b'\]\['b'\] is 8"):
        cv.Traffic(profiles=PROFILES[:8], road_class=MIXED)
    with pytest.raises(cv.InputError, match=r"road_class\['a'\]\['b'\] must be a whole"):
        cv.Traffic(profiles=PROFILES, road_class=with_cell(0.5))


def test_labels_last_until_there_is_a_day():
    traffic = cv.Traffic(profiles=PROFILES, road_class=MIXED, speed_factor=MIXED)
    for kept in (
        attrs.evolve(traffic),
        pickle.loads(pickle.dumps(traffic)),
        copy.deepcopy(traffic),
    ):
        assert kept == traffic
        assert hash(kept) == hash(traffic)
        assert (line(traffic=kept).traffic.road_class == CELLS).all()
    assert traffic != attrs.evolve(traffic, road_class=MIXED.set_axis(IDS))
    assert isinstance(traffic.speed_factor.max(), float)


def test_a_matrix_cannot_change_through_its_frame():
    frame = FRAME.astype(float)
    prices, day = cv.Prices(per_tonne_km=frame), line(distances=frame)
    frame.iloc[0, 1] = 99
    assert prices.per_tonne_km[0, 1] == day.distances[0, 1] == 1


def test_an_array_computed_from_a_labelled_one_is_taken_only_in_the_days_order():
    def doubled(frame):
        return cv.Prices(per_tonne_km=2 * cv.Prices(per_tonne_km=frame).per_tonne_km)

    assert (line(prices=doubled(FRAME)).prices.per_tonne_km == 2 * CELLS).all()
    with pytest.raises(cv.InputError, match="has lost the labels"):
        line(prices=doubled(MIXED))


def test_a_cell_of_a_labelled_matrix_cannot_be_set_by_position():
    changes = {"prices": cv.Prices(per_tonne_km=MIXED), "prices.per_tonne_km.0.1": 9}
    with pytest.raises(cv.InputError, match="labels, not positions"):
        cv.override(line(), changes)


def test_labels_are_read_beside_a_file_of_durations(tmp_path):
    cv.write_instance(line(), tmp_path / "day.json")
    (2 * FRAME).to_csv(tmp_path / "minutes.csv")

    def read(matrix):
        traffic = cv.Traffic(profiles=PROFILES, road_class=matrix)
        settings = {"distances": matrix, "durations": tmp_path / "minutes.csv", "traffic": traffic}
        return cv.read(tmp_path / "day.json", settings=settings)

    assert read(MIXED) == read(CELLS)
    assert read(MIXED).network.arrival(1, 2, 0) == pytest.approx(10 / 60)


def test_a_day_needs_neither_pandas_nor_xarray():
    program = (
        "import sys, coldchain_vrp as cv;"
        "cv.override(cv.example('chongqing').subset([1]), {'distances': [[0, 1], [1, 0]]});"
        "assert not {'pandas', 'xarray'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
