"""The numbers that a VRPLIB file gives its vehicles, which `Route #k` in a solution refers to.

A class keeps them in its id, such as `truck#1-3+7`, so they last through settings and saved days.
"""

import re
from collections.abc import Sequence
from itertools import groupby

_RUN = r"[1-9][0-9]{0,5}(?:-[1-9][0-9]{0,5})?"
_ID = re.compile(rf"truck#({_RUN}(?:\+{_RUN})*)")


def class_id(numbers: Sequence[int]) -> str:
    """The id of the class of these vehicles, whose numbers rise."""
    groups = groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in group] for _, group in groups]
    return "truck#" + "+".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def numbers_of(vehicle: str) -> list[int]:
    """The numbers in a class's id. An ordinary id has none."""
    match = _ID.fullmatch(vehicle)
    runs = [run.split("-") for run in match[1].split("+")] if match else []
    return [number for run in runs for number in range(int(run[0]), int(run[-1]) + 1)]
