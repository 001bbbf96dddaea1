"""From a planner's table to a report, through the command.

python -m benchmarks.tables DATA [paris] [ways] [speed]
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median

import coldchain_vrp as cv
from benchmarks.common import write_table
from tests.io import ways

PARIS_SECONDS = {"instance_01": 2, "instance_04": 5, "instance_07": 10, "instance_10": 20}
ITERATIONS = 5000


def command(*words, code=0):
    """Run the command as a user would. Returns its output and the seconds from start to exit."""
    began = time.perf_counter()
    line = [sys.executable, "-m", "coldchain_vrp", *map(str, words)]
    done = subprocess.run(line, capture_output=True, text=True)
    if done.returncode != code:
        raise RuntimeError(f"{words} exited with {done.returncode}: {done.stderr}")
    return done.stdout, time.perf_counter() - began


def paris(data, scratch):
    rows = []
    for name, limit in PARIS_SECONDS.items():
        day = [data / "paris" / f"{name}.csv", "--settings", data / "paris" / "settings.toml"]
        report = scratch / f"{name}.html"
        out, seconds = command("solve", *day, "--time-limit", limit, "--out", report, "--json")
        result = json.loads(out)
        orders = sum(len(route["stops"]) for route in result["routes"])
        cost, size = f"{result['cost']['total']:,.2f}", f"{report.stat().st_size / 1e6:.1f}"
        rows.append([name, orders, limit, f"{seconds:.1f}", len(result["routes"]), cost, size])
        print(*rows[-1], flush=True)
    header = ["Paris day", "Orders", "Limit, s", "Whole command, s", "Trucks", "Cost", "Report, MB"]
    note = (
        "`python -m benchmarks.tables DATA paris`: `solve` from CSV to an HTML report, on "
        "Califrais's orders for the KIRO 2025 challenge."
    )
    write_table("formats.md", "tables-paris", header, rows, note)


def saved_ways(_, scratch):
    costs = Counter()
    for way in ways.WAYS:
        table, settings = ways.save(way, scratch)
        day = cv.read(table, settings=settings)
        cost = f"{cv.solve(day, 'search', iterations=ITERATIONS, threads=1).cost.total:.4f}"
        costs[cost] += 1
        print(way, cost, flush=True)
    rows = [[f"{count} of {len(ways.WAYS)}", cost] for cost, count in costs.most_common()]
    note = (
        "`python -m benchmarks.tables DATA ways`: each table of `tests/io/ways.py`, read and then "
        f"solved by `search` with {ITERATIONS:,} iterations."
    )
    write_table("formats.md", "tables-ways", ["Ways of saving Chongqing", "Cost"], rows, note)


def speed(_, scratch):
    (settings := scratch / "settings.json").write_text(json.dumps(_roomy_settings()))
    files = {
        "5,000 orders, CSV": ("a.csv", ways.text(_orders(5000)).encode(), 0),
        "5,000 orders, XLSX": ("a.xlsx", ways.xlsx(_orders(5000)), 0),
        "200,000 orders, refused": ("b.csv", ways.text(_orders(200_000)).encode(), 2),
        "a 21 MB table, refused": ("c.csv", b"1,2\n" * 5_250_000, 2),
    }
    rows = [["`--help`", _median(lambda: command("--help")[1])]]
    for what, (name, content, code) in files.items():
        (scratch / name).write_bytes(content)
        words = ("check", scratch / name, "--settings", settings)
        rows.append([f"`check`, {what}", _median(lambda w=words, c=code: command(*w, code=c)[1])])
    solve = ("solve", "example:chongqing", "--strategy", "search", "--time-limit", 1, "--json")

    def overhead():
        out, seconds = command(*solve)
        return seconds - json.loads(out)["seconds"]

    rows.append(["`solve example:chongqing`, beyond the search itself", _median(overhead)])
    note = "`python -m benchmarks.tables DATA speed`: start to exit, the median of three runs."
    write_table("formats.md", "tables-speed", ["Command", "Seconds"], rows, note)


def _median(measure):
    return f"{median(measure() for _ in range(3)):.2f}"


def _roomy_settings():
    return ways.settings() | {"vehicles": [{"id": "reefer", "capacity": 2}]}


def _orders(count):
    draw, depot = random.Random(0).uniform, ways.DAY.depot
    places = ((depot.x + draw(-15, 15), depot.y + draw(-15, 15)) for _ in range(count))
    rows = (
        [i, round(x, 3), round(y, 3), round(draw(0.01, 0.4), 2), "05:00", "07:00", 2]
        for i, (x, y) in enumerate(places)
    )
    return [ways.HEADER, *rows]


PARTS = {"paris": paris, "ways": saved_ways, "speed": speed}

if __name__ == "__main__":
    cv.solve(cv.example("chongqing"), "search", iterations=100)  # Compile first, if need be.
    for part in sys.argv[2:] or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](Path(sys.argv[1]), Path(folder))
