"""Tables 5 to 9 and Figures 1 and 2 of Hosseini and Rahmani (2023), beside the paper's values.

Each finished run is saved, so the same command carries on after an interruption.
"""

import argparse
import sys
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.express as px
import xarray as xr

import coldchain_vrp as cv
from coldchain_vrp import studies

HERE = Path(__file__).resolve().parent
PUBLISHED = tomllib.loads((HERE / "paper.toml").read_text())
ITERATIONS = 20_000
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


def in_paper_terms(study: xr.Dataset) -> pd.DataFrame:
    """A sweep under the paper's names for its columns."""
    names = {"fixed": "C1", "quality": "C3", "refrigeration": "C4", "penalty": "C5"}
    table = pd.DataFrame(study.assign(C6=study.fuel + study.emission).to_pandas())
    return table.rename(columns=names | {"mean_speed": "km/h"})


def sweep(number: int, iterations: int, **settings: Any) -> xr.Dataset:
    """The cases of one table, from the Chongqing day."""
    day, cases = cv.example("chongqing"), SCENARIOS[number]
    return cv.sweep(day, scenarios=cases, strategy="search", iterations=iterations, **settings)


def beside_the_paper(
    number: int, study: xr.Dataset, iterations: int
) -> tuple[list[str], list[list[str]], str]:
    """A table's header, rows and note."""
    ours, theirs = in_paper_terms(study), PUBLISHED[str(number)]
    digits = {"trucks": 0, "C1": 0, "km/h": 1}
    rows = [
        [str(name), f"{row.total:.2f}"]
        + [
            "{:.{n}f} *{:.{n}f}*".format(row[column], value, n=digits.get(column, 2))
            for column, value in zip(theirs["columns"], theirs[name], strict=True)
        ]
        for name, row in ours.iterrows()
    ]
    note = f"Ours, then *the paper's*. `search`, {iterations:,} iterations, seed 0."
    return ["Case", "Total", *theirs["columns"]], rows, note


def sensitivity(number: int, args: argparse.Namespace) -> None:
    """Print and save one table, and its figure if it has one."""
    study = sweep(number, ITERATIONS, runs=args.out / "runs", workers=args.workers)
    save(study, number, args)
    header, rows, note = beside_the_paper(number, study, ITERATIONS)
    table = pd.DataFrame(rows, columns=header).to_string(index=False)
    print(f"\nTable {number}", table, note, sep="\n", flush=True)
    if number == 5:
        result = study.result.sel(scenario="with traffic").item()
        cv.write(result, args.out / "figure-1.html")
        cv.write(result, args.out / "table-5-trucks.xlsx")
    if number == 6:
        parts = in_paper_terms(study)[["C3", "C4", "C5", "C6"]]
        costs = parts.set_axis(pd.Index(CAPACITIES, name="capacity, t"))
        labels = {"value": "cost", "variable": "part"}
        figure = px.line(costs, markers=True, labels=labels, template="simple_white")
        figure.write_html(args.out / "figure-2.html")


def save(study: xr.Dataset, number: int, args: argparse.Namespace) -> None:
    for suffix in ("html", "csv", "json"):
        studies.write(study, args.out / f"table-{number}.{suffix}")
    if study.attrs["interrupted"]:
        print("Interrupted. The same command carries on from the saved runs.", file=sys.stderr)
        sys.exit(130)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--out", type=Path, default=Path("paper-out"), help="the folder for pages, tables and runs")
    add("--tables", type=int, nargs="+", choices=SCENARIOS, default=SCENARIOS, help="only these")
    add("--workers", type=int, help="processes (default: every core)")
    return parser.parse_args()


def main() -> None:
    args = arguments()
    try:
        for number in args.tables:
            sensitivity(number, args)
    except cv.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    print(f"\nPages, tables and figures are in {args.out}")


if __name__ == "__main__":
    main()
