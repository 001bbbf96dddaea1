"""The warm start that every exact strategy takes from the search."""

from typing import Any

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.run import Run

SHARE = 0.2
"""The most of the time left that the start may take."""


def warm_start_option() -> Any:
    """The field `warm_start` of an exact strategy."""
    return attrs.field(default=True, metadata={"help": "Start from a plan found by the search."})


def warm_start(instance: Instance, run: Run) -> None:
    """Let the search offer its plans. It ends early on a small day, which it soon exhausts."""
    from coldchain_vrp.strategies.search.strategy import Search

    iterations = 1000 + 40 * len(instance.customers) ** 2
    run.delegate(Search(), seconds=SHARE * run.remaining, iterations=iterations)
