"""Find strategies by name. Each loads only when asked for, so a broken one harms no other."""

from collections.abc import Callable
from importlib.metadata import entry_points

import attrs

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.solving.strategy import Strategy, shape_fault

GROUP = "coldchain_vrp.strategies"
OURS = "coldchain-vrp"


@attrs.frozen(kw_only=True)
class Entry:
    """A strategy's name and where it comes from. `distribution` is None if it was registered."""

    name: str
    distribution: str | None
    target: str
    fetch: Callable[[], object]

    def load(self) -> Strategy:
        """The strategy with its default options, or an `InputError` that names the culprit."""
        who = f"strategy {self.name!r}" + (f" of {self.distribution}" if self.distribution else "")
        try:
            found = self.fetch()
        except (Exception, SystemExit) as error:
            raise InputError(f"{who} failed to import: {type(error).__name__}: {error}") from error
        return as_strategy(found, who)


_registered: dict[str, Entry] = {}


def register(name: str, strategy: Strategy | type[Strategy]) -> None:
    """Make a strategy known by name in this process. Registering a name again replaces it.

    Args:
        name: What `solve` and the studies will know it by. No installed strategy may have it.
        strategy: An object, or a class whose options all have defaults.
    """
    for entry in _installed():
        if entry.name == name:
            raise InputError(f"the name {name!r} is taken by {entry.distribution}: choose another")
    kind = type(as_strategy(strategy, f"strategy {name!r}"))
    target = f"{kind.__module__}:{kind.__qualname__}"
    _registered[name] = Entry(name=name, distribution=None, target=target, fetch=lambda: strategy)


def entries() -> list[Entry]:
    """Every known strategy, ours first. A name may appear twice."""
    return [*_installed(), *_registered.values()]


def find(name: str) -> Strategy:
    """The strategy of this name."""
    return entry_of(name).load()


def entry_of(name: str) -> Entry:
    """The entry of this name. No plugin can take the name of one of ours."""
    known = entries()
    matches = [entry for entry in known if entry.name == name]
    if not matches:
        names = dict.fromkeys(entry.name for entry in known)
        raise InputError(f"there is no strategy {name!r}. {suggest(name, names)}")
    check_name(matches[0], known)
    return matches[0]


def check_name(entry: Entry, known: list[Entry]) -> None:
    """Refuse a plugin's strategy whose name is not its alone."""
    owners = [str(other.distribution) for other in known if other.name == entry.name]
    if len(owners) == 1 or entry.distribution == OURS:
        return
    mend = (
        "the built-in one is used, so rename the other"
        if OURS in owners
        else "uninstall all but one"
    )
    raise InputError(f"strategy {entry.name!r} is offered by {' and '.join(owners)}: {mend}")


def as_strategy(found: object, who: str) -> Strategy:
    """A strategy object as it is, or a strategy class with its default options."""
    try:
        strategy = found() if isinstance(found, type) else found
    except Exception as error:
        raise InputError(f"{who} cannot be made with its default options: {error}") from error
    try:
        fault = shape_fault(strategy)
    except Exception as error:  # Its attributes may be properties.
        fault = f"{type(error).__name__}: {error}"
    if fault:
        raise InputError(f"{who} has the wrong shape: {fault}")
    return strategy  # type: ignore[return-value]


def _installed() -> list[Entry]:
    found = [
        Entry(
            name=point.name,
            distribution=point.dist.name if point.dist else "an unnamed distribution",
            target=point.value,
            fetch=point.load,
        )
        for point in entry_points(group=GROUP)
    ]
    return sorted(found, key=lambda e: (e.distribution != OURS, e.name, e.distribution))
