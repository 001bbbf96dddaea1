"""How figures are shown in a table."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

import coldchain_vrp as cv

NONE = "-"


def shown(value: float | None, form: str) -> str:
    return NONE if value is None or not math.isfinite(value) else format(value, form)


def mean(values: Iterable[float | None], form: str) -> str:
    """Over the values that exist."""
    found = [value for value in values if value is not None and math.isfinite(value)]
    return shown(fmean(found) if found else None, form)


def mean_above(costs: Sequence[float], others: Sequence[float]) -> str:
    """Over the runs with a plan. It says so if that is not all of them."""
    shares = [cost / other - 1 for cost, other in zip(costs, others, strict=True)]
    if not (found := sum(map(math.isfinite, shares))):
        return "no plan"
    return mean(shares, "+z.2%") + f" ({found} of {len(shares)} runs)" * (found < len(shares))


def is_proved(result: cv.Result) -> bool:
    return result.status in ("optimal", "infeasible")


def gap(result: cv.Result) -> str:
    if result.error:
        return "error"
    if is_proved(result):
        return "proved"
    return "no plan" if result.plan is None else shown(result.gap, ".2%").replace(NONE, "no bound")


def count(flags: Iterable[bool]) -> str:
    found = list(flags)
    return f"{sum(found)} of {len(found)}"
