"""Live progress on standard error: one moving line on a terminal, a few plain lines in a log."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import attrs

from coldchain_vrp.cli.shell import say
from coldchain_vrp.domain.result import Progress, relative_gap

_LOG_SECONDS = 2.0


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], object]]:
    """The function to hand to `solve` as its `progress`."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield _Log()
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("dots" if sys.stderr.encoding.lower() == "utf-8" else "line")
    with Live(spinner, console=Console(stderr=True), auto_refresh=False, transient=True) as live:

        def show(progress: Progress) -> None:
            spinner.update(text=Text(describe(progress)))
            live.refresh()

        yield show


def describe(progress: Progress) -> str:
    cost, bound = progress.cost, progress.lower_bound
    gap = relative_gap(cost, bound)
    parts = [
        f"{progress.seconds:5.1f} s",
        "no plan yet" if cost is None else f"best {cost:,.2f}",
        "" if bound is None else f"bound {bound:,.2f}",
        "" if gap is None else f"gap {gap:.2%}",
        progress.message,
    ]
    return "  ".join(filter(None, parts))


class _Log:
    """Says what has changed, ever less often. News of compiling never waits."""

    def __init__(self) -> None:
        self._said = Progress(seconds=0.0)
        self._compiling_said = False

    def __call__(self, now: Progress) -> None:
        said = self._said
        if now.message.startswith("Compiling"):
            if not self._compiling_said:
                say(now.message)
                self._compiling_said = True
            return
        changed = attrs.evolve(now, seconds=said.seconds) != said
        first_plan = said.cost is None and now.cost is not None
        if first_plan or (changed and now.seconds >= 1.1 * said.seconds + _LOG_SECONDS):
            say(describe(now))
            self._said = now
