"""Measure tables, one at a time, and write each into its page in docs/benchmarks."""

import argparse
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import benchmarks.pages  # noqa: F401  Importing it registers the tables.
from benchmarks import writer
from benchmarks.bench import Bench
from benchmarks.instances import ROOT
from benchmarks.registry import Entry, select

HUNG_FACTOR, HUNG_MINUTES = 2, 10
"""A table is killed after this multiple of its estimate, and these minutes more."""

FOUND_FAULTS = 3
"""The exit code of a table that was measured, and whose checks found something false."""


def main(words: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("data", type=Path, nargs="?", metavar="DATA", help="the folder of public instances")
    add("names", nargs="*", metavar="TABLE or PAGE", help="by default, every table")
    add("--list", action="store_true", help="show the tables, and measure nothing")
    add("--quick", action="store_true", help="use tiny samples and limits, and write nothing")
    add("--in-process", action="store_true", help="use this process, as for a debugger")
    given = parser.parse_intermixed_args(words)
    try:
        entries = select(given.names)
    except ValueError as error:
        parser.error(str(error))
    if given.list:
        return show(entries)
    if given.data is None or not given.data.is_dir():
        parser.error("DATA must be the folder of public instances: see docs/benchmarks/index.md")
    data = given.data.resolve()
    if given.in_process:
        return max(measure(entry, Bench(data, given.quick)) for entry in entries)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    return run(entries, data, given.quick)


def show(entries: Sequence[Entry]) -> int:
    print(f"{'Table':20}{'Page':10}Minutes")
    for entry in entries:
        print(f"{entry.name:20}{entry.page:10}{entry.minutes:7.1f}")
    print(f"{'In all':30}{sum(entry.minutes for entry in entries):7.1f}")
    return 0


def measure(entry: Entry, bench: Bench) -> int:
    """Print one table, and write it unless the run is quick."""
    text = writer.markdown(entry.measure(bench))
    print(f"\n{text}\n", flush=True)
    if not bench.is_quick:
        writer.write(writer.PAGES / f"{entry.page}.md", entry.name, text)
    for fault in bench.faults:
        print("FAULT", fault, flush=True)
    return FOUND_FAULTS if bench.faults else 0


def run(entries: Sequence[Entry], data: Path, is_quick: bool) -> int:
    """Give each table a process, so that no crash or hang ends the run."""
    codes: dict[str, int] = {}
    with suppress(KeyboardInterrupt):
        # Or the first table would pay for compiling.
        call(["coldchain_vrp", "compile"], HUNG_MINUTES)
        for entry in entries:
            print(f"== {entry.name}: about {entry.minutes:g} min", flush=True)
            words = ["benchmarks", str(data), entry.name, "--in-process", *["--quick"] * is_quick]
            began = time.monotonic()
            code = codes[entry.name] = call(words, HUNG_FACTOR * entry.minutes + HUNG_MINUTES)
            minutes = (time.monotonic() - began) / 60
            print(f"== {entry.name}: exit code {code} after {minutes:.1f} min", flush=True)
    if faulty := [name for name, code in codes.items() if code == FOUND_FAULTS]:
        print("Measured, with faults:", *faulty)
    if left := [entry.name for entry in entries if codes.get(entry.name) not in (0, FOUND_FAULTS)]:
        print("Failed or not reached:", *left)
    return int(bool(faulty or left))


def call(words: Sequence[str], minutes: float) -> int:
    """The exit code of `python -m`. Whatever it started ends with it."""
    # In its own session it never sees Ctrl-C, after which a solve would return a shortened result.
    child = subprocess.Popen([sys.executable, "-m", *words], cwd=ROOT, start_new_session=True)
    try:
        with suppress(subprocess.TimeoutExpired):
            child.wait(60 * minutes)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()
    return child.returncode
