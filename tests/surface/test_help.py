"""`help()` on a public class or function explains each of its fields and arguments."""

import inspect
import re

import pytest

from tests.surface.inventory import is_called, members, parameters, public_objects
from tests.surface.listings import INTERNAL

PUBLIC = {
    path: thing
    for path, thing in public_objects().items()
    if inspect.isclass(thing) or inspect.isfunction(thing)
}


def explained(thing, title):
    """The names that have an entry, with some text, in this section of the docstring."""
    section = re.search(rf"^{title}:\n((?:    .*\n?)+)", inspect.getdoc(thing) or "", re.MULTILINE)
    entries = re.findall(
        r"^    (\*{0,2}\w[\w, ]*): +\S", section[1] if section else "", re.MULTILINE
    )
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def gaps_in_function(function):
    if not inspect.getdoc(function):
        return ["no docstring"]
    wanted, given = {each.name for each in parameters(function)}, explained(function, "Args")
    return [
        *(f"{name} is not under Args" for name in sorted(wanted - given)),
        *(f"{name} is no argument" for name in sorted(given - wanted)),
    ]


def gaps_in_class(kind, path):
    fields = explained(kind, "Attributes") | explained(kind, "Args")
    gaps = [] if kind.__doc__ else ["no docstring"]
    if is_called(kind):
        missing = {each.name for each in parameters(kind)} - explained(kind.__init__, "Args")
        gaps += [f"{name} is not explained" for name in sorted(missing - fields)]
    for name, member in members(kind).items():
        if f"{path}.{name}" in INTERNAL:
            continue
        if inspect.isroutine(member):
            gaps += [f"{name}(): {gap}" for gap in gaps_in_function(member)]
        # attrs makes a slot of a cached property, which loses its docstring.
        elif name not in fields and not (isinstance(member, property) and member.__doc__):
            gaps.append(f"{name} is not explained")
    return list(dict.fromkeys(gaps))


@pytest.mark.parametrize("path", PUBLIC)
def test_help_explains_every_field_and_argument(path):
    thing = PUBLIC[path]
    assert (gaps_in_class(thing, path) if inspect.isclass(thing) else gaps_in_function(thing)) == []


def test_a_missing_an_empty_and_a_stale_entry_are_noticed():
    def drive(km, speed, load, *, start):
        """Drive with this `load`.

        Args:
            km: The distance, which may run on to a
                load: second line.
            speed:
            hours: Gone.
            start: The time.
        """

    expected = ["load is not under Args", "speed is not under Args", "hours is no argument"]
    assert gaps_in_function(drive) == expected
