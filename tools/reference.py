"""What the API reference needs beyond the docstrings: the defaults, and no internal members."""

import ast
from pathlib import Path
from typing import Any

import griffe


class Reference(griffe.Extension):
    """`internal` is the file that lists the members which are not public."""

    def __init__(self, internal: str) -> None:
        lines = Path(internal).read_text("utf-8").splitlines()
        self._internal = [line.rsplit(".", 1) for line in lines if not line.startswith("#")]

    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        testing = pkg["testing"]  # Here a module hides the function that has its name.
        testing.members["brute_force"] = griffe.Alias(
            "brute_force", testing["brute_force.brute_force"], parent=testing
        )
        for path, name in self._internal:
            kind = pkg.modules_collection[path].final_target
            for owner in (kind, *kind.mro()):
                owner.members.pop(name, None)
            for entries in _attribute_lists(kind):
                entries[:] = [entry for entry in entries if entry.name != name]

    def on_module(self, *, mod: griffe.Module, **_: Any) -> None:
        mod.docstring = None  # It would be repeated above each section of the page.

    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        for parameter in func.parameters:  # Show a default's value, and not its private name.
            name = parameter.default
            if isinstance(name, griffe.ExprName) and name.name.startswith("DEFAULT_"):
                parameter.default = func.modules_collection[name.canonical_path].value

    def on_class(self, *, cls: griffe.Class, **_: Any) -> None:
        for entries in _attribute_lists(cls):
            for entry in entries:
                if default := _default_of(cls.members.get(entry.name)):
                    entry.description += f" Default: `{default}`."


def _attribute_lists(kind: griffe.Class) -> list[list[griffe.DocstringAttribute]]:
    sections = kind.docstring.parsed if kind.docstring else []
    return [each.value for each in sections if isinstance(each, griffe.DocstringSectionAttributes)]


def _default_of(member: griffe.Object | griffe.Alias | None) -> str | None:
    """A field's default, where it is a plain value other than None."""
    if not isinstance(member, griffe.Attribute) or member.value is None or member.name.isupper():
        return None
    value = ast.parse(str(member.value), mode="eval").body
    if isinstance(value, ast.Call):
        value = next((each.value for each in value.keywords if each.arg == "default"), value)
    is_plain = isinstance(value, ast.Constant) and value.value is not None
    return ast.unparse(value) if is_plain else None
