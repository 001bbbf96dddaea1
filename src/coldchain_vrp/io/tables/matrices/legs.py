"""Distances or durations from a matrix in a table: their unit, their gaps, and what is in doubt."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import straight_km
from coldchain_vrp.domain.places import Place
from coldchain_vrp.io.documents import Document, Explain
from coldchain_vrp.io.files import MAX_MEGABYTES, naming
from coldchain_vrp.io.tables.cells.text import words_of
from coldchain_vrp.io.tables.matrices.matrix import Frame, find_frame, read_matrix
from coldchain_vrp.io.tables.sheets.grid import Sheet, read_sheets
from coldchain_vrp.io.tables.steps.wishes import setting
from coldchain_vrp.io.tables.vocabulary.units import (
    DURATION,
    KM,
    LENGTH,
    MINUTES,
    SMALLEST_DAY_KM,
    Unit,
    unit_named,
)

UNITS = {"distances": (LENGTH, KM), "durations": (DURATION, MINUTES)}
"""The units that each kind of matrix may be in, and its default."""

_SAMPLE = 200
_USUAL_KM = 20.0
"""Stands for the straight lines, where the places have no coordinates."""

_LEAST_DETOUR, _MOST_DETOUR = 0.9, 4
"""How much longer than its straight line the usual road may be, without remark."""

_WRONG_UNIT = 50
"""Roads this many times too long or too short are in another unit."""

_STAND_IN = re.compile(r"9{3,}|10{5,}|65535|2147483647|4294967295|\d{9,}")
"""What programs write for no road, where it is also `_STAND_IN_TIMES` the longest real leg."""

_STAND_IN_TIMES = 5


def read_legs(
    file: Document, key: str, places: Sequence[Place], explain: Explain
) -> tuple[Floats, list[str]]:
    """The matrix that `key` names, in km or hours, and the warnings on it."""
    sheet = _sheet(file, key)
    suffix = sheet.name and f", sheet {sheet.name!r}"
    warnings = [sheet.doubt] if sheet.doubt else []
    with naming(file["file"] + suffix):
        frame = find_frame(sheet, places)
        figures = read_matrix(sheet, frame, key, file.get("decimal"))
        if frame.corner is None:
            warnings.append(
                "it has no labels, so it is taken to run from the depot through the orders in the "
                f"order of their rows: {listed(place.id for place in places)}"
            )
        notes = _fill_gaps(figures.values)
        warnings += _clear_stand_ins(figures.values)
        unit, is_stated = _unit(file, key, sheet, frame, figures.values, places)
        matrix = figures.values * unit.size.numerator / unit.size.denominator
        matrix = np.where(figures.in_hours, figures.values, matrix)
        if key == "distances":
            warnings += _doubts(matrix, places, unit, is_stated)
    assumed = "" if is_stated else f" (assumed: to state it, set {key}.unit)"
    what = f"{key} from each row to each column, in {unit.name}{assumed}"
    explain("\n  ".join([f"{file['file']}{suffix}: {what}", *notes]))
    return matrix, [f"{Path(file['file']).name}{suffix}: {warning}" for warning in warnings]


def are_placed(places: Sequence[Place]) -> bool:
    return all(p.x is not None for p in places) or all(p.lat is not None for p in places)


def _sheet(file: Document, key: str) -> Sheet:
    path, name, encoding = file["file"], file.get("sheet"), file.get("encoding")
    megabytes = MAX_MEGABYTES // 4
    sheets = list(read_sheets(path, name=name, encoding=encoding, megabytes=megabytes, key=key))
    words = ("durat", "time", "时间") if key == "durations" else ("dist", "距离")
    sheets = [s for s in sheets if any(word in s.name.lower() for word in words)] or sheets
    if len(sheets) > 1:
        raise InputError(
            f"{path}: it has the sheets {listed(sheet.name for sheet in sheets)}: choose one, as "
            f"with {setting(f'{key}.sheet', sheets[0].name)}"
        )
    return sheets[0]


def _fill_gaps(matrix: Floats) -> list[str]:
    np.fill_diagonal(matrix, 0)
    empty, upper = np.isnan(matrix), ~np.tri(len(matrix), dtype=bool)
    notes = []
    if len(matrix) > 2 and (empty[upper].all() or empty.T[upper].all()):
        matrix[empty] = matrix.T[empty]
        notes.append("one half is empty, so each road is the same both ways")
    matrix[np.isnan(matrix)] = np.inf
    return notes


def _clear_stand_ins(matrix: Floats) -> Iterator[str]:
    """Turn each huge figure that stands for no road into none."""

    def longest_below(limit: float) -> float:
        return float(matrix.max(where=matrix < limit, initial=0))

    figures = [longest_below(np.inf)]
    while _STAND_IN.fullmatch(f"{int(figures[-1])}"):
        figures.append(longest_below(figures[-1]))
        if figures[-2] > _STAND_IN_TIMES * figures[-1] > 0:
            cells = (matrix > figures[-1]) & np.isfinite(matrix)
            matrix[cells] = np.inf
            yield f"{figures[-2]:.12g} is taken to mean no road, in {cells.sum():,} cells"


def _unit(
    file: Document, key: str, sheet: Sheet, frame: Frame, figures: Floats, places: Sequence[Place]
) -> tuple[Unit, bool]:
    """The unit, and whether it is stated: by the settings, the corner cell or a title.

    The name of the sheet or the file is only a hint, since `week_M` may be Monday's.
    """
    units, default = UNITS[key]
    if "unit" in file:
        return unit_named(file["unit"], units, f"{key}.unit"), True

    def ending(texts: list[str]) -> Unit | None:
        found = (units[word] for text in texts for word in words_of(text)[-1:] if word in units)
        return next((unit for unit in found if unit.name != "day"), None)

    if frame.corner is not None:
        titles = [str(cell) for row in sheet.rows[: frame.corner[0]] for cell in row]
        if stated := ending([str(sheet.cell(*frame.corner)), *titles]):
            return stated, True
    hint = ending([name for name in (sheet.name, Path(file["file"]).stem) if len(name) > 1])
    if hint and key == "distances":
        detour = _detour(figures, places) * float(hint.size)
        hint = None if hint.size < 1 and detour < 1 / _WRONG_UNIT else hint
    return hint or default, False


def _detour(km: Floats, places: Sequence[Place]) -> float:
    """How many times its straight line the usual road from the depot is."""
    some = places[:_SAMPLE]
    straight = straight_km(some, 1.0)[0] if are_placed(some) else np.full(len(some), _USUAL_KM)
    known = np.isfinite(road := km[0, : len(some)]) & (straight > 0) & (road > 0)
    return float(np.median(road[known] / straight[known])) if known.any() else 1.0


def _doubts(km: Floats, places: Sequence[Place], unit: Unit, is_stated: bool) -> Iterator[str]:
    """Roads that are far from their straight lines, or from any day's drive."""
    detour, some = _detour(km, places), places[:_SAMPLE]
    other = "km" if unit != KM else "mi" if detour < 1 else "m"
    mend = f"check the matrix, or give its unit, as with {setting('distances.unit', other)}"
    if detour > _WRONG_UNIT and not is_stated:
        raise InputError(
            f"roads of {np.median(km[0, 1:]):,.0f} km are unlikely. If these are metres, write m "
            f"in the corner cell, or give {setting('distances.unit', 'm')}; if not, km"
        )
    if len(km) > 1 and (longest := km.max(where=np.isfinite(km), initial=0)) < SMALLEST_DAY_KM:
        yield f"the longest road is only {longest * 1000:.3g} m: {mend}"
    elif are_placed(some) and not _LEAST_DETOUR <= detour <= _MOST_DETOUR:
        yield f"in {unit.name}, the usual road is {detour:.2g} times its straight line: {mend}"
    elif are_placed(some):
        # A km is allowed for the way from each place to its road.
        straight = straight_km(places, 1.0)
        if len(short := np.argwhere(km < straight / 2 - 1)):
            i, j = short[0]
            yield (
                f"{len(short):,} roads are far shorter than their straight lines, such as "
                f"{places[i].id!r} to {places[j].id!r} ({km[i, j]:.3g} km, against "
                f"{straight[i, j]:.3g}): check their labels and places, and write - for no road"
            )
