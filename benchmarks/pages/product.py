"""The tables of product.md. Each imports what only it needs, so that it fails alone without it."""

import json
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import coldchain_vrp as cv
from benchmarks import order_tables, replanning
from benchmarks.bench import Bench
from benchmarks.command import overhead_of, seconds_of
from benchmarks.instances import CHONGQING, PARIS, TEST_DATA, load, uk
from benchmarks.registry import table
from benchmarks.writer import Table

RUNS = 3
BAD_INPUT = 2


@table("product", minutes=3)
def start_up(bench: Bench) -> Table:
    days = {
        "no rules": CHONGQING,
        "goods rules": TEST_DATA / "rules" / "all-goods-2.json",
        "fleet rules": TEST_DATA / "rules" / "all-fleet-1.json",
    }
    rows = [["`--help`", _median(bench, partial(seconds_of, "--help"))]]
    for kind, day in bench.sample(days.items()):
        solve = partial(overhead_of, "solve", day, "--strategy", "search", "--time-limit", 1)
        with TemporaryDirectory() as cache:
            first = solve(NUMBA_CACHE_DIR=cache)
        rows.append([f"The first `solve`, which compiles: a day with {kind}", f"{first:.0f}"])
        if day == CHONGQING:
            rows.append(["A later one", _median(bench, solve)])
    note = (
        "From start to exit, less the time of `search` itself, on Chongqing, `all-goods-2` and "
        f"`all-fleet-1`. A first solve has an empty cache. The others are medians of {RUNS} runs."
    )
    return Table(["Command", "Seconds"], rows, note)


@table("product", minutes=0.4)
def reading(bench: Bench) -> Table:
    files = {
        "5,000 orders, CSV": ("a.csv", order_tables.as_csv(5000), 0),
        "5,000 orders, XLSX": ("a.xlsx", order_tables.as_xlsx(5000), 0),
        "200,000 orders, refused": ("b.csv", order_tables.as_csv(200_000), BAD_INPUT),
        "a 21 MB table, refused": ("c.csv", b"1,2\n" * 5_250_000, BAD_INPUT),
    }
    rows = []
    with TemporaryDirectory() as folder:
        (settings := Path(folder, "settings.json")).write_text(json.dumps(order_tables.SETTINGS))
        for what, (name, content, code) in files.items():
            (path := Path(folder, name)).write_bytes(content)
            check = partial(seconds_of, "check", path, "--settings", settings, code=code)
            rows.append([f"`check`, {what}", _median(bench, check)])
    return Table(["Command", "Seconds"], rows, f"Start to exit, the median of {RUNS} runs.")


@table("product", minutes=0.5)
def code_pages(bench: Bench) -> Table:
    from benchmarks.code_pages import DETECTORS, LOCALES, SEED, is_right, tables

    sample = bench.sample(tables())
    row = [sum(is_right(detect, *own) for own in sample) for detect in DETECTORS.values()]
    note = f"Tables of 2 to 30 rows in {len(LOCALES)} code pages, made by Faker with seed {SEED}."
    return Table(["Tables", *DETECTORS], [[len(sample), *row]], note)


@table("product", minutes=1)
def report(bench: Bench) -> Table:
    from benchmarks.browser import opened, planned

    rows, stops = [], 100 if bench.is_quick else 5000
    for each in bench.sample((25, 5)):
        with TemporaryDirectory() as folder:
            result, path = planned(stops, each), Path(folder, "plan.html")
            began = time.process_time()
            cv.write(result, path)
            figures = [path.stat().st_size / 1e6, time.process_time() - began]
            runs = [opened(path) for _ in bench.sample(range(RUNS))]
        figures += map(median, zip(*runs, strict=True))
        rows.append([f"{stops:,}", f"{stops // each:,}", *(f"{own:.1f}" for own in figures)])
    header = ["Stops", "Routes", "MB", "Writing, CPU s", "Opening, s", "Opening, CPU s"]
    note = (
        f"The median of {RUNS} new headless browsers, until every chart is painted. The CPU time "
        "of opening is that of the page's main thread."
    )
    return Table(header, rows, note)


@table("product", minutes=0.3)
def roads(bench: Bench) -> Table:
    from benchmarks.roads import write_day

    street_map, places = bench.data / "osm" / "liechtenstein.osm.pbf", 1000
    with TemporaryDirectory() as name:
        write_day(street_map, places - 1, folder := Path(name))
        words = "check", folder / "orders.csv", "--settings", folder / "settings.toml"
        check = partial(seconds_of, *words, "--map", street_map)
        caches = [str(folder / f"cache-{run}") for run in bench.sample(range(RUNS))]
        passes = [[check(COLDCHAIN_VRP_ROAD_CACHE=own) for own in caches] for _ in range(2)]
    row = [f"Liechtenstein, {street_map.stat().st_size / 1e6:.1f} MB", f"{places:,}"]
    header = ["Map", "Places", "Seconds with an empty cache", "Seconds again"]
    note = f"The whole of `coldchain-vrp check --map`, as the median of {RUNS} runs."
    return Table(header, [[*row, *(f"{median(times):.1f}" for times in passes)]], note)


@table("product", minutes=0.7, name="replanning")
def replan(bench: Bench) -> Table:
    path, day, limit = bench.data / PARIS[-1], load(bench.data, PARIS[-1]), 4.5
    first = replanning.morning_plan(day)
    rows = [
        replanning.row_at(now, path, day, first, bench.limit(limit))
        for now in bench.sample(("07:00", "09:00", "10:00"))
    ]
    header = ["Now", "Fixed stops", "Inserting, s", "`cv.replan`, s", "Whole command, s"]
    note = (
        f"Paris 10, of {len(day.customers):,} orders, of which {replanning.NEW_ORDERS} are new. "
        f"One truck is 45 minutes late. Seed 0; at most {limit} s on every core."
    )
    return Table([*header, "Cost by insertion", "Cost"], rows, note)


@table("product", minutes=0.1)
def simulate(bench: Bench) -> Table:
    day, days = load(bench.data, uk(100)[0]), 10_000
    plan = cv.solve(day, "search", iterations=500, threads=1).plan
    once = partial(timeit.timeit, lambda: cv.simulate(day, plan, days=days), number=1)
    row = [day.name, len(day.customers), f"{days:,}", _median(bench, once)]
    note = f"The median of {RUNS} calls of `cv.simulate`."
    return Table(["Instance", "Stops", "Days", "Seconds"], [row], note)


def _median(bench: Bench, seconds: Callable[[], float]) -> str:
    return f"{median(seconds() for _ in bench.sample(range(RUNS))):.2f}"
