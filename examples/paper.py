"""The tables and figures of Hosseini and Rahmani (2023), with the paper's values beside ours.

    python examples/paper.py                    # Tables 5 to 9, and Figures 1 and 2
    python examples/paper.py --prplib FOLDER    # and Table 10

Each finished run is saved, so the same command carries on after an interruption.
"""

import argparse
import runpy
import sys
import tomllib
from functools import partial
from pathlib import Path

import pandas as pd
import plotly.express as px
import xarray as xr

import coldchain_vrp as cv
from coldchain_vrp import studies

HERE = Path(__file__).resolve().parent
PUBLISHED = tomllib.loads((HERE / "paper.toml").read_text())
ITERATIONS = 20_000
STRATEGIES = ["monolithic", "benders", "benders-pareto", "ica-vns", "branch-and-price"]
CAPACITIES = (1, 1.3, 1.7, 2, 2.5, 3, 3.5)

SCENARIOS: dict[int, dict[str, dict[str, object]]] = {
    5: {
        "constant 40 km/h": {"speeds": 40},
        "with traffic": {},
        "with traffic, last-leg": {"spoilage.exposure": "last-leg"},
        "with traffic, as printed": {"spoilage.exposure": "last-leg", "prices.fuel_per_litre": 0},
    },
    6: {f"{tonnes} t": {"capacity": tonnes, "vehicles.0.count": 5} for tonnes in CAPACITIES},
    7: {v: {"speeds": v} for v in ("20/40/20", "25/50/25", "30/70/30", "40/80/40", "50/90/50")},
    8: {
        "constant 40 km/h": {"speeds": 40},
        **{times: {"periods": times} for times in ("05:15/06:45", "05:30/06:30", "05:45/06:15")},
    },
    9: {f"{scale - 1:+.0%}": {"window_scale": scale} for scale in (0.8, 0.9, 1, 1.1, 1.2)},
}


def in_paper_terms(study):
    """A sweep under the paper's names for its columns."""
    names = {"fixed": "C1", "quality": "C3", "refrigeration": "C4", "penalty": "C5"}
    table = study.assign(C6=study.fuel + study.emission).to_pandas()
    return table.rename(columns=names | {"mean_speed": "km/h"})


def sensitivity(number, args):
    """One of Tables 5 to 9, from the Chongqing case."""
    study = cv.sweep(
        cv.example("chongqing"),
        scenarios=SCENARIOS[number],
        strategy="search",
        iterations=ITERATIONS,
        runs=args.out / "runs",
        workers=args.workers,
    )
    save(study, number, args)
    ours, theirs = in_paper_terms(study), PUBLISHED[str(number)]
    digits = {"trucks": 0, "C1": 0, "km/h": 1}
    rows = [
        [name, f"{row.total:.2f}"]
        + [
            "{:.{n}f} *{:.{n}f}*".format(row[column], value, n=digits.get(column, 2))
            for column, value in zip(theirs["columns"], theirs[name], strict=True)
        ]
        for name, row in ours.iterrows()
    ]
    note = f"Ours, then *the paper's*. `search`, {ITERATIONS:,} iterations, seed 0."
    show(number, ["Case", "Total", *theirs["columns"]], rows, note, args)
    if number == 5:
        result = study.result.sel(scenario="with traffic").item()
        cv.write(result, args.out / "figure-1.html")
        cv.write(result, args.out / "table-5-trucks.xlsx")
    if number == 6:
        costs = ours[["C3", "C4", "C5", "C6"]].set_axis(pd.Index(CAPACITIES, name="capacity, t"))
        labels = {"value": "cost", "variable": "part"}
        figure = px.line(costs, markers=True, labels=labels, template="simple_white")
        figure.write_html(args.out / "figure-2.html")


def algorithms(args):
    """Table 10, one run at a time. It is written again after each size."""
    done, rows = [], []
    days = {size: list(prplib(size, args)) for size in args.sizes}
    # An option that no strategy has is an error, and only the exact ones have this one.
    cold = not args.warm and set(args.strategies) & set(STRATEGIES) - {"ica-vns"}
    for size, instances in days.items():
        study = cv.compare(
            instances,
            args.strategies,
            options={"warm_start": False} if cold else {},
            time_limit=args.seconds,
            workers=1,
            runs=args.out / "runs",
            progress=partial(tell_progress, size),
        )
        if not study.attrs["interrupted"]:
            rows += [
                algorithm_row(size, name, study.sel(strategy=name)) for name in args.strategies
            ]
        done.append(study)
        whole = xr.concat(done, "instance").assign_attrs(interrupted=study.attrs["interrupted"])
        save(whole, 10, args)
        header = ["Customers", "Trucks", "Strategy", "Plans", "Proved", "Cost", "Above best", "Gap"]
        note = what_was_run(args.sizes[: len(done)], args)
        show(10, [*header, "Seconds", "Paper's cost", "Paper's seconds"], rows, note, args)


def tell_progress(size, done, runs):
    print(f"UK{size}: {done} of {runs} runs", file=sys.stderr)


def prplib(size, args):
    """The first instances of a size, with the paper's number of trucks."""
    trucks = PUBLISHED["10"][str(size)]["trucks"]
    for number in range(1, args.instances + 1):
        instance = cv.read(args.prplib / f"UK{size}_{number:02d}.txt")
        yield cv.override(instance, {"vehicles.0.count": trucks})


def algorithm_row(size, strategy, runs):
    """Means over the instances of one size. A mean cost needs a plan for each that has one."""
    published = PUBLISHED["10"][str(size)]
    none = int((runs.status == "infeasible").sum())
    plans, count = int(runs.total.count()), runs.sizes["instance"]
    failed = sum(result.error is not None for result in runs.result.values)

    def mean(values, form):
        return format(float(values.mean()), form) if values.count() else "-"

    return [
        size,
        published["trucks"],
        f"`{strategy}`" + (f" ({failed} failed)" if failed else ""),
        f"{plans} of {count}" + (f"; {none} proved to have none" if none else ""),
        int((runs.status == "optimal").sum()),
        mean(runs.total, ".2f") if plans + none == count else "-",
        mean(runs.excess, ".2%"),
        mean(runs.gap, ".2%"),
        mean(runs.seconds, ".1f"),
        *published.get(strategy, ["", ""]),
    ]


def what_was_run(sizes, args):
    which = "instance 01" if args.instances == 1 else f"instances 01 to {args.instances:02d}"
    start = (
        "The exact strategies start warm, from a plan by `search`, which `ica-vns` does not get."
        if args.warm
        else "Every strategy starts cold, so that each plan is its own."
    )
    command = (
        f"python examples/paper.py --tables 10 --prplib FOLDER --sizes {' '.join(map(str, sizes))} "
        f"--instances {args.instances} --seconds {args.seconds:g}{' --warm' * args.warm}"
    )
    if args.strategies != STRATEGIES:
        command += f" --strategies {' '.join(args.strategies)}"
    return (
        f"Run: {which} of each size, at most {args.seconds:g} s a run, one run at a time on one "
        f"thread, seed 0. {start} `{command}`."
    )


def save(study, number, args):
    for suffix in ("html", "csv", "json"):
        studies.write(study, args.out / f"table-{number}.{suffix}")
    if study.attrs["interrupted"]:
        print("Interrupted. The same command carries on from the saved runs.", file=sys.stderr)
        sys.exit(130)


def show(number, header, rows, note, args):
    print(f"\nTable {number}")
    if args.docs:
        write_table = runpy.run_path(str(HERE.parent / "benchmarks" / "common.py"))["write_table"]
        write_table("paper.md", f"table-{number}", header, rows, note)
    else:
        print(pd.DataFrame(rows, columns=header).to_string(index=False), note, sep="\n", flush=True)


def arguments():
    sizes = [int(size) for size in PUBLISHED["10"]]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--out", type=Path, default=Path("paper-out"), help="the folder for pages, tables and runs")
    add("--tables", type=int, nargs="+", choices=range(5, 11), help="only these tables")
    add("--workers", type=int, help="processes for Tables 5 to 9 (default: every core)")
    add("--docs", action="store_true", help="rewrite the tables in docs/paper.md")
    add = parser.add_argument_group("Table 10").add_argument
    add("--prplib", type=Path, help="the folder that holds UK10_01.txt and the others")
    add("--sizes", type=int, nargs="+", choices=sizes, default=sizes, help="numbers of customers")
    add("--instances", type=int, choices=range(1, 21), default=5, metavar="N", help="of each size")
    add("--seconds", type=float, default=60, help="for each run (default: 60)")
    add("--strategies", nargs="+", default=STRATEGIES, help="first: pip install ./plugins/ica-vns")
    add("--warm", action="store_true", help="start the exact strategies from a plan by search")
    args = parser.parse_args()
    args.tables = args.tables or [*SCENARIOS, *([10] if args.prplib else [])]
    if 10 in args.tables and not args.prplib:
        parser.error("Table 10 needs --prplib FOLDER")
    return args


def main():
    args = arguments()
    try:
        for number in args.tables:
            algorithms(args) if number == 10 else sensitivity(number, args)
    except cv.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    print(f"\nPages, tables and figures are in {args.out}")


if __name__ == "__main__":
    main()
