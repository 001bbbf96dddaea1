"""What the package offers its users, found by looking at it.

`python -m tests.surface.inventory` prints it, in the form of the listings in this folder.
"""

import inspect
import typing
from enum import Enum
from importlib import import_module
from inspect import Parameter

import coldchain_vrp as cv
from coldchain_vrp.solving import registry
from coldchain_vrp.solving.strategy import options_of
from tests.studies.helpers import tiny

MODULES = (
    "coldchain_vrp",
    "coldchain_vrp.strategies.benders",
    "coldchain_vrp.studies",
    "coldchain_vrp.testing",
)
NOT_MADE_BY_USERS = {"InputError", "Network", "Question", "Run", "Strategy"}
"""Classes whose constructors are not public."""


def inventory(app):
    """Each name, with its parameters, or None where it is not called. `app` is the command."""
    found = {"coldchain_vrp.__version__": None} if hasattr(cv, "__version__") else {}
    for path, thing in public_objects().items():
        found[path] = _words(parameters(thing)) if is_called(thing) else None
        if inspect.isclass(thing):
            for name, member in members(thing).items():
                called = inspect.isroutine(member)
                found[f"{path}.{name}"] = _words(parameters(member)) if called else None
    presets = import_module("coldchain_vrp.studies").PRESETS
    found |= {f"coldchain_vrp.studies.PRESETS[{name}]": None for name in presets}
    return found | _strategies() | _commands(app)


def public_objects():
    modules = map(import_module, MODULES)
    return {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in sorted(m.__all__)}


def is_called(thing):
    if inspect.isclass(thing):
        return not issubclass(thing, Enum) and thing.__name__ not in NOT_MADE_BY_USERS
    return inspect.isfunction(thing)


def members(kind):
    """A class's own fields, properties and methods. One that only its objects have is None."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("coldchain_vrp.")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    names |= set(getattr(kind, "__members__", ()))
    if kind is cv.Formulation:
        names |= set(vars(kind(tiny(2))))
    return {name: getattr(kind, name, None) for name in sorted(names) if not name.startswith("_")}


def parameters(function):
    """Those that a caller gives, with `**keywords: Unpack[...]` spelt out."""
    found = []
    for each in inspect.signature(function).parameters.values():
        if typing.get_origin(each.annotation) is typing.Unpack:
            keys = typing.get_args(each.annotation)[0].__annotations__
            found += [Parameter(key, Parameter.KEYWORD_ONLY, default=None) for key in keys]
        elif each.name != "self":
            found.append(each)
    return found


def _words(given):
    """As in a signature, but with nothing after the `=` of an optional parameter."""
    empty = Parameter.empty
    bare = [p.replace(annotation=empty, default=empty if p.default is empty else 0) for p in given]
    text = str(inspect.Signature(bare))[1:-1].replace("=0", "=")
    return text.split(", ") if text else []


def _strategies():
    return {
        f"strategy {entry.name}": ["*", *(f"{name}=" for name in options_of(entry.load()))]
        for entry in registry.entries()
        if entry.distribution == registry.OURS
    }


def _commands(app):
    found = {"coldchain-vrp": ["*", *(f"{name}=" for name in app if name.startswith("-"))]}
    for name in (name for name in app if not name.startswith("-")):
        places, flags = [], []
        for argument in app[name].assemble_argument_collection(
            default_parameter=app.default_parameter
        ):
            mark = "" if argument.required else "="
            if argument.index is not None:
                places.append(argument.name.lstrip("-").upper() + mark)
            if argument.parse and not argument.children:
                flags += [flag + mark for flag in argument.names if flag.startswith("-")]
        found[f"coldchain-vrp {name}"] = [*places, "*", *flags]
    return found


def to_line(name, words):
    return name if words is None else f"{name}({', '.join(words)})"


if __name__ == "__main__":
    from coldchain_vrp.cli.app import build_app

    print(*(to_line(*entry) for entry in inventory(build_app()).items()), sep="\n")
