"""The tables of search.md."""

import math
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version

from benchmarks import cells
from benchmarks.bench import SPAWN, Bench, Outcome
from benchmarks.extremes import CLOSE, cost_of
from benchmarks.footprint import first_plan, footprint
from benchmarks.instances import (
    CHONGQING,
    PARIS,
    RULE_DAYS,
    best_known,
    dabia_solutions,
    name_of,
    uk,
)
from benchmarks.registry import table
from benchmarks.writer import Table

SECONDS = 10
METHOD = f"Seed 0 where a solver takes one; {SECONDS} s on one thread."

VARIANTS = {
    "hfvrp": ("Mixed fleets", {"X101-FSMFD", "X115-HVRP"}),
    "sdvrptw": ("Site rules", {"PR02", "PR13", "PR16"}),
    "pcvrptw": ("Optional orders", {"R1_10_1", "C2_10_4", "C1_10_1"}),
    "mdvrptw": ("Several depots", {"PR11A", "PR18B"}),
    "mtvrptwr": ("Reloads and release times", {"R201R0.5", "C2_2_01R0.5"}),
    "vrpspd": ("Pickups", {"r101", "R2_2_1"}),
    "vrpspdtw": ("Pickups and windows", {"rdp101", "rcdp201"}),
    "ovrp": ("Open routes", {"C2", "C8"}),
}
"""Each set's rule, and the files that the search was tuned on."""

PYVRP_VARIANTS = ("hfvrp", "sdvrptw", "pcvrptw", "mdvrptw", "mtvrptwr")


@table("search", minutes=1.2)
def optima(bench: Bench) -> Table:
    groups = [
        ("Chongqing", [CHONGQING], 0.2),
        ("UK10_01 to 05", uk(10), 0.2),
        ("UK15_01 to 05", uk(15), 0.2),
        ("The days of `tests/data/rules`", RULE_DAYS, 1),
    ]
    rows = []
    for label, days, seconds in groups:
        pairs = [
            (cost_of(bench.solve(day, "search", seconds)), best_known(bench.data, day))
            for day in bench.sample(days)
        ]
        hits = cells.count(cost <= best * (1 + CLOSE) for cost, best in pairs)
        worst = max((cost / best - 1 for cost, best in pairs if best < math.inf), default=None)
        rows.append([label, seconds, hits, cells.shown(worst, "+z.2%")])
    note = (
        "Seed 0, on one thread. A day with no plan counts where none is found. For the three "
        "`all-fleet` days, the reference is the best plan known."
    )
    return Table(["Days", "Limit, s", "At the optimum", "Most above it"], rows, note)


@table("search", minutes=2.7)
def prplib(bench: Bench) -> Table:
    rows = []
    for size in bench.sample((50, 100, 200)):
        days = bench.sample(uk(size, 2))
        bounds = [bench.solve(day, "auto", SECONDS, None).lower_bound for day in days]
        sides = (
            [cost_of(bench.solve(day, name, SECONDS)) for day in days]
            for name in ("search", "pyvrp")
        )
        rows.append([size, *(cells.mean_above(costs, bounds) for costs in sides)])
    note = (
        f"Means over PRPLIB's first two instances of each size. {METHOD} The bound is that of "
        f"`auto` with no options. PyVRP {version('pyvrp')}."
    )
    return Table(["Customers", "`search` above the bound", "The plugin above it"], rows, note)


@table("search", minutes=7.8)
def peers(bench: Bench) -> Table:
    solvers = {
        "search": "`search`",
        "pyvrp": f"PyVRP {version('pyvrp')}",
        "ortools": f"OR-Tools {version('ortools')}",
        "vroom": f"VROOM (pyvroom {version('pyvroom')})",
    }
    rows = []
    for size in bench.sample((200, 1000)):
        files = bench.files(f"homberger/*_{size // 100}_1.vrp")
        days = bench.sample(day for day in files if name_of(day) != "R1_10_1")
        runs = _side_by_side(bench, days, [*solvers])
        figures = (
            f"{_above_best(bench, days, own)} in {cells.mean((o.seconds for o in own), '.0f')} s"
            for own in runs
        )
        rows.append([f"{size:,}", len(days), *figures])
    note = f"The first instance of each class, less R1_10_1, which tuning saw. {METHOD}"
    return Table(["Customers", "Instances", *solvers.values()], rows, note)


@table("search", minutes=2.2)
def dabia(bench: Bench) -> Table:
    solutions = dabia_solutions(bench.data).items()
    proved = sorted(day for day, own in solutions if "_100." in day and "OPT" in own["tags"])
    days = bench.sample(proved[::4])
    runs = _side_by_side(bench, days, ["search", "kayros"])
    header = ["Instances", "`search` above the optimum", f"KAYROS {version('kayros')} above it"]
    note = (
        f"Means over every fourth, by name, of the {len(proved)} instances of 100 customers with a "
        f"published optimum. {METHOD}"
    )
    return Table(header, [[len(days), *(_above_best(bench, days, own) for own in runs)]], note)


@table("search", minutes=9)
def variants(bench: Bench) -> Table:
    rows = []
    for folder, (rule, tuned) in VARIANTS.items():
        files = bench.files(f"variants/{folder}/*.vrp*")
        days = bench.sample(day for day in files if name_of(day) not in tuned)
        solvers = ["search", "pyvrp"] if folder in PYVRP_VARIANTS else ["search"]
        figures = [_above_best(bench, days, own) for own in _side_by_side(bench, days, solvers)]
        names = ", ".join(map(name_of, days))
        rows.append([f"{rule} ({folder})", names, *[*figures, cells.NONE][:2]])
    note = f"Of six files of each set, those that tuning did not see. {METHOD}"
    return Table(["Set", "Instances", "`search`", f"PyVRP {version('pyvrp')}"], rows, note)


@table("search", minutes=1.5)
def scale(bench: Bench) -> Table:
    days = [PARIS[-1], "generated-1000", "generated-5000", "fleet-1000", "fleet-5000"]
    rows, seconds = [], 15
    for day in bench.sample(days):
        with ProcessPoolExecutor(1, SPAWN) as pool:  # For a peak of memory that is this day's.
            rows.append(pool.submit(footprint, bench.data, day, bench.limit(seconds)).result())
    header = ["Day", "Orders", "First plan, s", "A later iteration, µs", "Peak memory, MB"]
    return Table(header, rows, f"Seed 0; {seconds} s on one thread.")


@table("search", minutes=11)
def goods(bench: Bench) -> Table:
    short, long = (
        bench.solve("goods-500", "search", 60, seed=1),
        bench.solve("goods-500", "search", 600),
    )
    costs = cost_of(short), cost_of(long)
    rows = [
        ["First plan, slowest run", f"{max(map(first_plan, (short, long))):.2f} s"],
        ["Cost after 600 s, seed 0", f"{costs[1]:.2f}"],
        ["Cost after 60 s, seed 1", f"{costs[0]:.2f} ({costs[0] / costs[1] - 1:+.3%})"],
    ]
    return Table(["Figure", "Result"], rows, "On one thread.")


def _side_by_side(bench: Bench, days: list[str], solvers: list[str]) -> list[Sequence[Outcome]]:
    """Each solver's runs, made in turn so that a drift in the machine's speed hits them all."""
    runs = [[bench.outcome(day, solver, SECONDS) for solver in solvers] for day in days]
    return list(zip(*runs, strict=True))


def _above_best(bench: Bench, days: list[str], runs: Sequence[Outcome]) -> str:
    best = [best_known(bench.data, day) for day in days]
    if math.inf in best:
        raise FileNotFoundError(f"{days[best.index(math.inf)]} has no published solution")
    return cells.mean_above([run.cost for run in runs], best)
