"""Measure `monolithic` and both Benders strategies, and rewrite their tables.

python -m benchmarks.milp DATA [small] [rules] [uk10] [chongqing] [large] [stops]
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import coldchain_vrp as cv
from benchmarks.common import ROOT, reference, write_table
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.strategies.milp import MILP_FEATURES

BENDERS = ("benders", "benders-pareto")
STRATEGIES = ("monolithic", *BENDERS)


def solve(instance, strategy, seconds, **options):
    result = cv.solve(instance, strategy, time_limit=seconds, threads=1, options=options)
    print(instance.name, strategy, result.status, f"{result.seconds:.1f} s", flush=True)
    return result


def note(part, text):
    return f"`python -m benchmarks.milp DATA {part}`: {text}"


def proved(result, optimum):
    if optimum is None:
        return result.status == "infeasible"
    return result.status == "optimal" and abs(result.cost.total / optimum - 1) <= 1e-4


def small(_data):
    rows = []
    for strategy in STRATEGIES:
        right, seconds = 0, []
        for name, expected in reference("small").items():
            instance = cv.read(ROOT / "tests" / "data" / "small" / f"{name}.json")
            result = solve(instance, strategy, 60, warm_start=False)
            right += proved(result, expected["cost"])
            seconds.append(result.seconds)
        mean = sum(seconds) / len(seconds)
        rows.append(
            [f"`{strategy}`", f"{right} of {len(seconds)}", f"{mean:.1f}", f"{max(seconds):.1f}"]
        )
    header = ["Strategy", "Optimum, or no plan, proved", "Mean s", "Most s"]
    text = "the six-customer days in `tests/data/small`, with `warm_start=false`."
    write_table("milp.md", "small", header, rows, note("small", text))


def rules(_data):
    optima, rows = {name: day["total"] for name, day in reference("rules").items()}, []
    days = {name: cv.read(ROOT / "tests" / "data" / "rules" / f"{name}.json") for name in optima}
    taken = [name for name, day in days.items() if features_of(day) <= MILP_FEATURES]
    for strategy in (*STRATEGIES, "auto"):
        seconds, options = (None, {}) if strategy == "auto" else (60, {"warm_start": False})
        results = {name: solve(days[name], strategy, seconds, **options) for name in taken}
        right = sum(proved(result, optima[name]) for name, result in results.items())
        slowest = max(result.seconds for result in results.values())
        rows.append([f"`{strategy}`", f"{right} of {len(taken)}", f"{slowest:.1f}"])
    text = (
        f"the {len(taken)} of the {len(days)} small days in `tests/data/rules` that the MILP "
        "takes, with `warm_start=false` and 60 s, or for `auto` its default time limit."
    )
    header = ["Strategy", "Optimum, or no plan, proved", "Most s"]
    write_table("milp.md", "rules", header, rows, note("rules", text))


def uk10(data):
    optima = {r["instance"]: r["cost"] for r in reference("prplib") if r["exposure"] == "onboard"}
    days = [(f"UK10_0{k}", cv.read(data / "prplib" / f"UK10_0{k}.txt")) for k in range(1, 6)]
    rows = []
    for name, instance in days:
        result = solve(instance, "monolithic", 30)
        root = result.details.get("root_bound") or result.lower_bound
        rows.append([name, f"{optima[name]:.2f}", f"{root:.2f}", timed(result, optima[name])])
    header = ["Day", "Optimum", "Bound at the root", "Seconds to prove"]
    write_table("milp.md", "uk10", header, rows, note("uk10", "`monolithic`, on one thread."))

    rows = []
    for stabilise in (False, True):
        for strategy in BENDERS:
            results = [solve(day, strategy, 120, stabilise=stabilise) for _, day in days]
            cells = [
                f"{rounds(result)}, {timed(result, optima[name])} s"
                for result, (name, _) in zip(results, days, strict=True)
            ]
            count = sum(sum(result.details.get("rounds", {}).values()) for result in results)
            total = f"{count}, {sum(result.seconds for result in results):.1f} s"
            rows.append([f"`{strategy}`" + " with `stabilise`" * stabilise, *cells, total])
    header = ["Strategy", *(name for name, _ in days), "In all"]
    text = "LP + integer rounds, and seconds to prove the optimum, on one thread."
    write_table("benders.md", "uk10", header, rows, note("uk10", text))


def timed(result, optimum):
    return f"{result.seconds:.1f}" if proved(result, optimum) else f"not in {result.seconds:.0f}"


def rounds(result):
    return " + ".join(str(result.details.get("rounds", {}).get(k, 0)) for k in ("lp", "integer"))


def chongqing(_data):
    results = [solve(cv.example("chongqing"), strategy, 300) for strategy in STRATEGIES]
    rows = [
        [f"`{r.strategy}`", r.status, f"{r.cost.total:.4f}", f"{r.gap:.2%}", f"{r.seconds:.0f}"]
        for r in results
    ]
    header = ["Strategy", "Status", "Cost", "Gap", "Seconds"]
    text = "the paper's 16 customers, with 300 s on one thread."
    write_table("milp.md", "chongqing", header, rows, note("chongqing", text))


def command(path, strategy, seconds, interrupt_after=None):
    """The result, the seconds taken (after Ctrl-C, if one is sent), and the peak memory in GB."""
    words = ["solve", path, "--strategy", strategy, "--time-limit", seconds, "--threads", 1]
    began = time.monotonic()
    with subprocess.Popen(
        [sys.executable, "-m", "coldchain_vrp", *map(str, words), "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as child:
        if interrupt_after is not None:
            time.sleep(interrupt_after)
            child.send_signal(signal.SIGINT)
            began = time.monotonic()
        result = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
    taken = time.monotonic() - began
    print(path.stem, strategy, result["status"], f"{taken:.1f} s", flush=True)
    return result, taken, usage.ru_maxrss / 1e6


def large(data):
    rows = []
    for name in ("UK50_01", "UK150_01"):
        for strategy in BENDERS:
            result, taken, memory = command(data / "prplib" / f"{name}.txt", strategy, 120)
            figures = f"{result['cost']['total']:.0f}", f"{result['lower_bound']:.0f}"
            gap = f"{result['gap']:.1%}"
            rows.append([name, f"`{strategy}`", *figures, gap, f"{taken:.0f}", f"{memory:.1f}"])
    header = ["Day", "Strategy", "Cost", "Bound", "Gap", "Seconds", "Peak GB"]
    text = "120 s on one thread. Memory is that of the larger process."
    write_table("benders.md", "large", header, rows, note("large", text))


def stops(data):
    path, rows = data / "prplib" / "UK150_01.txt", []
    for strategy in STRATEGIES:
        limited = [command(path, strategy, seconds)[1] for seconds in (2, 10)]
        interrupted = command(path, strategy, 30, interrupt_after=12)[1]
        rows.append([f"`{strategy}`", *(f"{s:.1f}" for s in (*limited, interrupted))])
    header = ["Strategy", "Limit of 2 s", "Limit of 10 s", "After Ctrl-C"]
    text = "seconds until the command ends on UK150_01, Python's start included."
    write_table("milp.md", "stops", header, rows, note("stops", text))


PARTS = {part.__name__: part for part in (small, rules, uk10, chongqing, large, stops)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds prplib/")
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part {', '.join(unknown)}: choose from {', '.join(PARTS)}")
    # Neither compiling nor importing may be charged to the strategy that happens to go first.
    cv.solve(cv.read(ROOT / "tests" / "data" / "small" / "plain-1.json"), "benders-pareto")
    for name in arguments.parts or PARTS:
        PARTS[name](arguments.data)
