"""What the commands of studies share: where runs go, progress, and handing over the answer."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter

from coldchain_vrp.cli import shell
from coldchain_vrp.cli.options import WHOLE, Reading

if TYPE_CHECKING:
    import xarray as xr

_LOG_SECONDS = 2.0

Out = Annotated[
    tuple[Path, ...],
    Parameter(
        metavar="FILE",
        show_default=False,
        help="Save the study as .html, .csv or .json. May be repeated.",
    ),
]


@Parameter(name="*", group=Group("Runs", sort_key=3))
@dataclass(frozen=True, kw_only=True)
class Runs:
    """Where the runs of a study are made, and where they are saved."""

    workers: Annotated[int | None, WHOLE] = None
    """How many runs at a time, each on one thread. The default is --threads, or every core."""

    scheduler: Annotated[str | None, Parameter(metavar="ADDRESS")] = None
    """Send the runs to this dask scheduler, not to local processes."""

    runs: Annotated[Path | None, Parameter(metavar="DIR")] = None
    """Where each finished run is saved, to be reused. The default is in your cache folder."""

    fresh: Annotated[bool, Parameter(show_default=False)] = False
    """Solve again even where a run is saved."""

    @contextmanager
    def keywords(self, arguments: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """The keywords for a study, from those for `solve`."""
        from coldchain_vrp.domain.checks import InputError, to_whole
        from coldchain_vrp.studies.executors import cluster

        keywords = arguments | {"runs": self.runs or _default_folder(), "fresh": self.fresh}
        given = {"--workers": self.workers, "--threads": keywords.pop("threads")}
        caps = [to_whole(cap, flag, 1) for flag, cap in given.items() if cap is not None]
        with ExitStack() as stack:
            stack.enter_context(shell.stdout_to_stderr())
            stack.enter_context(warnings.catch_warnings())
            warnings.showwarning = lambda message, *_, **__: shell.say(f"warning: {message}")
            if self.scheduler is None:
                keywords["workers"] = min(caps, default=None)
            elif self.workers is not None:
                raise InputError("--workers counts local processes: leave it out with --scheduler")
            else:
                keywords["executor"] = stack.enter_context(cluster(self.scheduler))
            yield keywords | {"progress": stack.enter_context(counting("runs"))}


RUNS = Runs()


def check_out(out: tuple[Path, ...], reading: Reading, *inputs: str | Path | None) -> None:
    """Refuse, before any work, a file that cannot be saved or that is one of the inputs."""
    from coldchain_vrp.studies.output import check_target

    for source in filter(None, inputs):
        reading.check_kept(str(source), out)
    for path in out:
        check_target(path)


@contextmanager
def counting(things: str) -> Iterator[Callable[[int, int], object]]:
    """Progress on standard error: a bar on a terminal, a few plain lines in a log."""
    from rich import progress
    from rich.console import Console

    console, said = Console(stderr=True), -_LOG_SECONDS

    def log(done: int, total: int) -> None:
        nonlocal said
        if done == total or time.monotonic() >= said + _LOG_SECONDS:
            shell.say(f"{done} of {total} {things} done")
            said = time.monotonic()

    if not sys.stderr.isatty() or console.is_dumb_terminal:
        yield log
        return
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), things)
    with progress.Progress(
        *columns, progress.TimeElapsedColumn(), console=console, transient=True
    ) as bar:
        task = bar.add_task(things, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def hand_over(study: "xr.Dataset", out: tuple[Path, ...], json: bool) -> int:
    """Save, then print, and give the exit code."""
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.studies.output import write
    from coldchain_vrp.studies.records import to_document

    code = _code(study)
    if reused := study.attrs.get("reused"):
        shell.say(
            f"{reused} of {study.attrs['solves']} runs were saved earlier; --fresh redoes them"
        )
    if code == shell.INTERRUPTED:
        shell.say("interrupted: the same command, without --fresh, carries on from here")
    for path in out:
        try:
            write(study, path)
            shell.say(f"saved {path}")
        except InputError as error:
            shell.say(f"error: {error}")
            code = max(code, shell.BAD_INPUT)
    if json:
        shell.print_json(to_document(study))
    else:
        _show(study)
    return code


def _default_folder() -> Path | None:
    """Without a cache folder, as in a read-only home, the study still runs."""
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.studies.store import Store, default_folder

    try:
        Store(default_folder())
    except InputError as error:
        shell.say(f"warning: runs are not saved, unless you give --runs: {error}")
        return None
    return default_folder()


def _code(study: "xr.Dataset") -> int:
    if study.attrs.get("interrupted"):
        return shell.INTERRUPTED
    if study.attrs["study"] == "simulate":
        return shell.NO_PLAN if study.attrs["reasons"] else shell.PLAN
    results = study["result"].to_numpy().ravel()
    failed = any(result.error and result.plan is None for result in results)
    return shell.NO_PLAN if failed or study["total"].isnull().all() else shell.PLAN


def _show(study: "xr.Dataset") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from coldchain_vrp.io.safe_text import printable
    from coldchain_vrp.studies.tables import summarise

    # A table wider than the terminal wraps, since a cut figure would mislead.
    console, (title, tables, notes) = Console(width=10_000), summarise(study)
    console.print(Text(printable(title), "bold"), end="\n\n")
    for table in (table for table in tables if not table.detail):
        grid = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), header_style="dim")
        for at, heading in enumerate(table.header):
            grid.add_column(Text(heading), justify="left" if at < table.labels else "right")
        for row in table.rows:
            grid.add_row(*(Text(printable(cell)) for cell in row))
        console.print(grid, "")
    for note in notes:
        console.print(Text(printable(note)))
