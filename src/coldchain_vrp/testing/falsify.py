"""Look for the smallest case that shows a fault, and report it as a file."""

import json
import math
import tempfile
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from random import Random
from typing import NoReturn, TypeVar

import hypothesis
from hypothesis import Phase, errors
from hypothesis.strategies import SearchStrategy

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.remainder import Remainder
from coldchain_vrp.io.instance_json import instance_to_dict

Case = TypeVar("Case", bound=Hashable)

_SHRINK_SECONDS = 20
_SHRINK_FACTOR = 4
_PRINTED_CUSTOMERS = 20


class _SmallEnough(BaseException):
    """Ends a long shrink. Hypothesis would take an `Exception` for one more failure."""


def falsify(
    cases: SearchStrategy[Case], fault_of: Callable[[Case], str | None], examples: int, seed: int
) -> tuple[Case, str] | None:
    """The smallest case found that has a fault, and the fault; or None."""
    # Each case is judged once, so a fault that comes and goes still shrinks, and is reported.
    verdicts: dict[Case, str | None] = {}
    smallest, give_up = None, math.inf

    def is_faulty(case: Case) -> bool:
        nonlocal smallest, give_up
        if (now := time.monotonic()) >= give_up:
            raise _SmallEnough
        if case not in verdicts:
            verdicts[case] = fault_of(case)
        if fault := verdicts[case]:
            smallest, give_up = (case, fault), min(give_up, now + _SHRINK_SECONDS)
        return bool(fault)

    settings = hypothesis.settings(
        max_examples=examples,
        deadline=None,
        database=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
    )
    with suppress(errors.NoSuchExample, _SmallEnough):
        hypothesis.find(cases, is_faulty, settings=settings, random=Random(seed))
    return smallest


def falsify_by_size(
    make: Callable[[int], Case], fault_of: Callable[[Case], str | None], size: int
) -> tuple[Case, str] | None:
    """The same for one case, which is made smaller for as long as it has a fault."""
    smallest = None
    while fault := fault_of(case := make(size)):
        smallest = case, fault
        if size == 1:
            break
        size = max(1, size // _SHRINK_FACTOR)
    return smallest


def saved_plan(plan: Plan) -> str:
    """The path of a new file that holds the plan's routes."""
    routes = [{"stops": route.ids, "vehicle": route.vehicle} for route in plan.routes]
    return _saved("start-", json.dumps(routes))


def fail(fault: str, instance: Instance, arguments: str = "") -> NoReturn:
    """Fail the test. The instance is saved, and printed too, since CI keeps only its log."""
    __tracebackhide__ = True
    if isinstance(instance, Remainder):
        raise AssertionError(
            f'{fault}\n\nThe day is what remains of "{instance.name}" in a re-plan, which no file '
            "can hold. Choose routes by RoutePricer, each on its own class"
        )
    keys = [f" {json.dumps(k)}: {json.dumps(v)}" for k, v in instance_to_dict(instance).items()]
    text = "{\n" + ",\n".join(keys) + "\n}"
    shown = f"\n\n{text}" if len(instance.customers) <= _PRINTED_CUSTOMERS else ""
    raise AssertionError(
        f"{fault}\n\nThe smallest day found that shows it can be solved again:\n\n"
        f"coldchain-vrp solve {_saved('failing-', text)} {arguments}".rstrip()
        + shown
    )


def _saved(prefix: str, text: str) -> str:
    with tempfile.NamedTemporaryFile("w", prefix=prefix, suffix=".json", delete=False) as file:
        file.write(text)
    return file.name
