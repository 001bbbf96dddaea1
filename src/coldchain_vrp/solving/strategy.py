"""What a strategy looks like, and how its options are read."""

import dataclasses
import inspect
from collections.abc import Mapping, Set
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, Protocol, get_args, get_origin, get_type_hints

import attrs

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.features import Feature, features_of

if TYPE_CHECKING:
    from coldchain_vrp.solving.run import Run


class Strategy(Protocol):
    """A way of finding plans or bounds. It proposes through the run, and the core decides.

    Write it as an attrs class or a dataclass. Its fields are its options, each with a type, a
    default, and `metadata={"help": ...}`. It may also set `max_customers`, and have a method
    `check(instance)` that refuses an instance by raising `InputError`.

    Its docstring's first paragraph is what `coldchain-vrp strategies` shows, and a `name` is what
    results call it when it is passed as an object. Give `features` no `ClassVar` annotation, which
    pyright refuses here.
    """

    @property
    def features(self) -> Set[Feature]:
        """What it can handle. An instance that needs more is refused by name."""

    def solve(self, instance: Instance, run: "Run") -> None:
        """Offer plans and bounds to `run`, until done or until `run.should_stop()`.

        Args:
            instance: The day to plan. It has customers, and needs only the declared `features`.
            run: Has the user's limits, and takes all that the strategy finds.
        """


@attrs.frozen(kw_only=True)
class Option:
    """One field of a strategy."""

    name: str
    type: Any
    default: Any
    help: str


def shape_fault(strategy: object) -> str | None:
    """Why an object is not a strategy, or None if it is one."""
    solve = getattr(strategy, "solve", None)
    if not callable(solve):
        return "it has no method solve(instance, run)"
    try:
        inspect.signature(solve).bind(None, None)
    except TypeError:
        return "its method solve must take (instance, run)"
    features = getattr(strategy, "features", None)
    if not isinstance(features, Set | list | tuple) or any(
        f not in list(Feature) for f in features
    ):
        return "its attribute features must be a set of Feature, such as ALL_FEATURES"
    if not isinstance(getattr(strategy, "max_customers", None), int | None):
        return "its attribute max_customers must be a whole number"
    return None


def options_of(strategy: Strategy) -> dict[str, Option]:
    """The strategy's options, with the values that it holds as their defaults."""
    kind: Any = type(strategy)
    if attrs.has(kind):
        fields: Any = attrs.fields(kind)
    else:
        fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    try:
        hints = get_type_hints(kind)
    except NameError:  # A type that is imported only for checkers.
        hints = {}
    return {
        field.name: Option(
            name=field.name,
            type=hints.get(field.name, type(getattr(strategy, field.name))),
            default=getattr(strategy, field.name),
            help=field.metadata.get("help", ""),
        )
        for field in fields
        if field.init and field.name not in ("name", "features", "max_customers")
    }


def configured(strategy: Strategy, name: str, values: Mapping[str, object]) -> Strategy:
    """A copy of the strategy with these options. Text is read as the option's type."""
    if not values:
        return strategy
    options, changes = options_of(strategy), {}
    for given, value in values.items():
        key = given.replace("-", "_")
        if key not in options:
            raise InputError(f"strategy {name!r} has no option {given!r}. {suggest(key, options)}")
        changes[key] = _typed(value, options[key].type, f"option {key!r} of strategy {name!r}")
    replace: Any = attrs.evolve if attrs.has(type(strategy)) else dataclasses.replace
    try:
        result: Strategy = replace(strategy, **changes)
    except (ValueError, TypeError) as error:
        raise InputError(f"strategy {name!r}: {error.args[0] if error.args else error}") from None
    return result


def name_of(strategy: Strategy) -> str:
    """The name of a strategy that was passed as an object."""
    return str(getattr(strategy, "name", type(strategy).__name__))


def check_fit(
    strategy: Strategy, name: str, instance: Instance, needed_by: str = "this instance"
) -> None:
    """Refuse an instance that is too large for the strategy, or needs a feature that it lacks."""
    if misfit := _misfit(strategy, instance, needed_by):
        raise InputError(f"strategy {name!r} {misfit}: {_alternatives(instance)}")
    _own_check(strategy, instance)


def _misfit(strategy: Strategy, instance: Instance, needed_by: str = "") -> str | None:
    limit = getattr(strategy, "max_customers", None)
    if limit is not None and len(instance.customers) > limit:
        return f"takes at most {limit:,} customers, not {len(instance.customers):,}"
    if lacking := features_of(instance) - set(strategy.features):
        return f"does not support {', '.join(sorted(lacking))}, which {needed_by} needs"
    return None


def _own_check(strategy: Strategy, instance: Instance) -> None:
    if callable(check := getattr(strategy, "check", None)):
        check(instance)


def _alternatives(instance: Instance) -> str:
    """Advice that names the built-in strategies that fit. No plugin is loaded for it."""
    from coldchain_vrp.solving.registry import OURS, entries  # It imports this module.

    names = []
    for entry in entries():
        with suppress(InputError):
            if entry.distribution == OURS and not _misfit(other := entry.load(), instance):
                _own_check(other, instance)
                names.append(entry.name)
    *others, last = map(repr, sorted(names, key=lambda name: name != "search") or ["search"])
    return f"use strategy {', '.join(others)} or {last}" if others else f"use strategy {last}"


def _typed(value: object, kind: Any, name: str) -> object:
    choices = get_args(kind)
    if get_origin(kind) is Literal:
        by_text = {str(choice): choice for choice in choices}
        if str(value) not in by_text:
            raise InputError(f"{name} cannot be {value!r}. {suggest(str(value), by_text)}")
        return by_text[str(value)]
    if type(None) in choices and len(choices) == 2:
        if value is None or (isinstance(value, str) and value.lower() in ("none", "null")):
            return None
        return _typed(value, next(c for c in choices if c is not type(None)), name)
    wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
    if kind not in wanted:
        return value
    try:
        # Through text, so that 2.5 is no whole number and True is no number.
        typed = attrs.converters.to_bool(str(value)) if kind is bool else kind(str(value))
    except ValueError:
        typed = None
    if typed is None or typed != typed:
        raise InputError(f"{name} must be {wanted[kind]}, not {value!r}")
    return typed
