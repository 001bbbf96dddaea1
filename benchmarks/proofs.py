"""What branch-and-price proves, and a campaign against false proofs.

    python -m benchmarks.proofs DATA [small chongqing uk uk-large gaps dabia campaign]

Each part rewrites its table in docs/branch-and-price.md. The exit code is 1 if any result
contradicts a known optimum, a known plan or another method.
"""

import argparse
import json
import math
import resource
import statistics
import sys
from pathlib import Path

import coldchain_vrp as cv
from benchmarks.common import reference, write_table
from benchmarks.days import awkward_day
from coldchain_vrp.testing import brute_force

PAGE = "branch-and-price.md"
COLD = {"warm_start": False}
WAYS = (COLD, {**COLD, "enumeration": False}, {**COLD, "enumeration": False, "cuts": False})

faults: list[str] = []


def prove(instance, seconds, strategy="branch-and-price", **settings):
    return cv.solve(instance, strategy, time_limit=seconds, threads=1, **settings)


def cost_of(result):
    return math.inf if result.plan is None else result.plan.cost.total


def settled(result):
    return result.status in ("optimal", "infeasible")


def contradicts(result, known, is_optimum):
    """Whether a result conflicts with the cost of a known plan; infinity stands for no plan."""
    slack = 1e-4 + 1e-6 * min(known, 1e12)
    bound = math.inf if result.status == "infeasible" else result.lower_bound or 0
    false = any("false" in warning for warning in result.warnings) or result.error is not None
    wrong = false or bound > known + slack or (is_optimum and cost_of(result) < known - slack)
    if wrong:
        faults.append(f"{result.instance_name}: {cost_of(result)}, bound {bound}, known {known}")
        print("CONTRADICTION", faults[-1], *result.warnings, flush=True)
    return wrong


def shown(result):
    gap = "none" if result.gap is None else f"{result.gap:.2%}"
    print(result.instance_name, result.status, f"{cost_of(result):.2f}", gap, end=" ")
    print(f"{result.seconds:.1f} s", flush=True)
    return result


def note(part, method):
    return f"`python -m benchmarks.proofs DATA {part}`: {method}"


def uk_days(data, size):
    """Instances 01 to 05, each with the cost of the best plan known and whether that is optimal."""
    known = {row["instance"]: row for row in reference("prplib") if row["exposure"] == "onboard"}
    for number in range(1, 6):
        row = known[f"UK{size}_{number:02}"]
        yield cv.read(data / "prplib" / f"{row['instance']}.txt"), row["cost"], row["proven"]


def uk_results(data, size, seconds, **settings):
    results = []
    for instance, known, proven in uk_days(data, size):
        results.append(shown(prove(instance, seconds, **settings)))
        contradicts(results[-1], known, proven)
    return results


def small(data, _):
    right, seconds = 0, []
    for name, known in reference("small").items():
        result = prove(cv.read(data / "small" / f"{name}.json"), 60, options=COLD, gap=0)
        optimum = known["cost"] if known and known["cost"] is not None else math.inf
        right += settled(result) and not contradicts(result, optimum, True)
        seconds.append(result.seconds)
    header = ["Days", "Optimum, or no plan, proved", "Longest, s"]
    row = [len(seconds), right, f"{max(seconds):.2f}"]
    write_table(PAGE, "small", header, [row], note("small", "one thread, `warm_start=false`."))


def chongqing(_data, _):
    result = shown(cv.solve(cv.example("chongqing"), threads=1))
    contradicts(result, 986.9123, True)
    row = [result.status, f"{cost_of(result):.4f}", f"{result.seconds:.2f}"]
    method = note("chongqing", "one thread, and no other option.")
    write_table(PAGE, "chongqing", ["Status", "Cost", "Seconds"], [row], method)


def uk_table(data, part, limits):
    rows = []
    for size, seconds in limits.items():
        results = uk_results(data, size, seconds)
        times = ", ".join(f"{r.seconds:.1f}" if settled(r) else open_gap(r) for r in results)
        rows.append([size, seconds, f"{sum(map(settled, results))} of 5", times])
    header = ["Customers", "Limit, s", "Proved", "Seconds for 01 to 05 (or the gap left)"]
    write_table(PAGE, part, header, rows, note(part, "one thread, the search included."))


def open_gap(result):
    return "(no bound)" if result.gap is None else f"({result.gap:.2%})"


def uk(data, _):
    uk_table(data, "uk", {10: 30, 15: 30, 20: 30, 25: 30, 50: 200})


def uk_large(data, args):
    uk_table(data, "uk-large", {75: args.seconds, 100: args.seconds})


def gaps(data, args):
    rows = []
    for size in (100, 150):
        results = uk_results(data, size, 300, gap=args.gap)
        reached = ", ".join(open_gap(result).strip("()") for result in results)
        rows.append([size, reached, ", ".join(f"{result.seconds:.0f}" for result in results)])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    method = (
        f"one thread, at most 300 s. Each run stops as soon as its gap is {args.gap:.2%} or less, "
        f"so a longer one would go lower. The process's peak memory was {peak:.1f} GB."
    )
    header = ["Customers", "Gap on stopping, 01 to 05", "Seconds"]
    write_table(PAGE, "gaps", header, rows, note(f"gaps --gap {args.gap:g}", method))


def dabia(data, _):
    results, wrong = [], 0
    for known in json.loads((data / "dabia" / "solutions.json").read_text()):
        if known["instance_name"].endswith("_25"):
            instance = cv.read(data / "dabia" / f"{known['instance_name']}.json")
            results.append(shown(prove(instance, 60)))
            wrong += contradicts(results[-1], known["value"], "OPT" in known["tags"])
    times = [result.seconds for result in results if settled(result)]
    left = ", ".join(f"{r.instance_name} {open_gap(r)}" for r in results if not settled(r))
    header = ["Published optima", "Proved", "Contradicted", "Median, s", "Longest, s", "Left open"]
    seconds = [f"{figure(times):.1f}" for figure in (statistics.median, max)]
    row = [len(results), len(times), wrong, *seconds, left or "none"]
    write_table(PAGE, "dabia", header, [row], note("dabia", "one thread, 60 s each."))


def by_brute_force(instance):
    plan = brute_force(instance)
    return math.inf if plan is None else plan.cost.total, True


def by_milp(instance):
    result = prove(instance, 5, "monolithic", gap=1e-7)
    return cost_of(result), settled(result)


def by_warm_start(instance):
    result = prove(instance, 5, gap=0)
    contradicts(result, cost_of(result), False)
    return cost_of(result), settled(result)


def campaign(_data, args):
    checks = [
        ("brute force", by_brute_force, (4, 5, 5, 6), args.days),
        ("`monolithic`", by_milp, (6, 7), args.days // 10),
        ("a warm start", by_warm_start, (9, 11, 13, 16), args.days // 3),
    ]
    rows = []
    for name, oracle, sizes, days in checks:
        proofs = wrong = impossible = 0
        for k in range(days):
            instance = awkward_day(args.seed + k, sizes[k % len(sizes)])
            known, is_optimum = oracle(instance)
            impossible += is_optimum and known == math.inf
            for options in WAYS:
                result = prove(instance, 2, options=options, gap=0)
                proofs += settled(result)
                wrong += contradicts(result, known, is_optimum)
        rows.append([name, f"{min(sizes)} to {max(sizes)}", days, impossible, proofs, wrong])
        print(*rows[-1], flush=True)
    header = ["Against", "Customers", "Days", "With no plan", "Proofs", "Contradictions"]
    method = (
        "each day is solved cold three times, for up to 2 s: whole, with no enumeration, and with "
        "no cuts either. The bound of an unfinished proof is checked too."
    )
    command = f"campaign --days {args.days} --seed {args.seed}"
    write_table(PAGE, "campaign", header, rows, note(command, method))


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (small, chongqing, gaps, uk, dabia, campaign, uk_large)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public instances")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--gap", type=float, default=0.01, help="where a run of `gaps` stops")
    parser.add_argument("--seconds", type=int, default=60, help="for each run of `uk-large`")
    parser.add_argument("--days", type=int, default=300, help="the size of a campaign")
    parser.add_argument("--seed", type=int, default=1000, help="a campaign's first seed")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    for name in args.parts or PARTS:
        PARTS[name](args.data, args)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
