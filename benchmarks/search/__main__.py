"""Measure the search, and write the tables of docs/benchmarks.md."""

import argparse
import sys
from pathlib import Path

from benchmarks.common import ROOT, write_table
from benchmarks.search import peers, quality, scale, variants
from benchmarks.search.bench import Bench

PARTS = {
    "basics": quality.basics,
    "optima": quality.optima,
    "prplib": quality.prplib,
    "pyvrp": peers.plugin,
    "dabia": peers.dabia,
    "solomon": peers.solomon,
    "homberger": peers.homberger,
    "cvrp": peers.cvrp,
    "hfvrp": variants.hfvrp,
    "sdvrptw": variants.sdvrptw,
    "pcvrptw": variants.pcvrptw,
    "mdvrptw": variants.mdvrptw,
    "mtvrptwr": variants.mtvrptwr,
    "vrpspd": variants.vrpspd,
    "vrpspdtw": variants.vrpspdtw,
    "ovrp": variants.ovrp,
    "fleet": quality.fleet,
    "ica-vns": quality.ica_vns,
    "threads": scale.threads,
    "start-up": scale.start_up,
    "scaling": scale.scaling,
    "paris": scale.paris,
    "thousand": scale.thousand,
    "goods": scale.goods,
    "rules": scale.rules,
    "rules-growth": scale.rules_growth,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.search", description=__doc__)
    add = parser.add_argument
    add("data", type=Path, help="the folder of public instances")
    add("parts", nargs="*", metavar="part", help=f"any of {', '.join(PARTS)}; by default, all")
    add("--seeds", type=int, default=3, metavar="N", help="run seeds 1 to N")
    add("--every", type=int, default=1, metavar="K", help="take every K-th instance of a group")
    add("--scale", type=float, default=1.0, help="multiply every time limit by this")
    add("--store", type=Path, default=ROOT / "build" / "search-runs.jsonl", help="saved runs")
    add("--stale", action="store_true", help="reuse runs saved before their solver's code changed")
    add("--peer", default=sys.executable, metavar="PYTHON", help="runs PyVRP on the variant sets")
    given = parser.parse_intermixed_args()
    if unknown := [part for part in given.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}: choose from {', '.join(PARTS)}")
    if not given.data.is_dir():
        parser.error(f"{given.data} is not a folder")
    if min(given.seeds, given.every, given.scale) <= 0:
        parser.error("--seeds, --every and --scale must be above 0")

    flags = "".join(
        f" --{name} {getattr(given, name):g}"
        for name in ("seeds", "every", "scale")
        if getattr(given, name) != parser.get_default(name)
    )
    bench = Bench(
        given.data, given.store, given.seeds, given.every, given.scale, given.stale, given.peer
    )
    for part in given.parts or PARTS:
        table = PARTS[part](bench)
        note = f"`python -m benchmarks.search DATA {part}{flags}`. {table.note}"
        write_table("benchmarks.md", part, table.header, table.rows, note)


if __name__ == "__main__":
    main()
