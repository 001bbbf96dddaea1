"""Figures or texts by name, such as an order's pallets or a truck's compartments."""

from collections.abc import Mapping
from typing import Any, TypeAlias, TypeVar

from coldchain_vrp.domain.checks import InputError, to_id, to_number, to_text

T = TypeVar("T")


class _ReadOnly(dict[str, T]):
    """A read-only dict that can be hashed, as the field of a frozen class must.

    It is a dict, and not just a mapping, so that `attrs.asdict` and `json` take it.
    """

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("this table is read-only: use attrs.evolve on its owner")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


class Amounts(_ReadOnly[float]):
    """Figures by name."""


class Texts(_ReadOnly[str]):
    """Texts by name."""


NO_AMOUNTS: Mapping[str, float] = Amounts()
NO_TEXTS: Mapping[str, str] = Texts()

ByName: TypeAlias = Mapping[Any, Any]
"""Numbers under names or ids. A mapping's key type is invariant, so it cannot be `Id`."""

_EXAMPLES = {"goods": '{"fish": 0.2}', "compartments": '{"frozen": 0.8}'}


def amounts(value: ByName | None, name: str = "") -> Mapping[str, float]:
    """The converter of a field that is empty by default."""
    if value is None:
        return NO_AMOUNTS
    if not isinstance(value, Mapping):
        example = _EXAMPLES.get(name, '{"pallets": 2}')
        raise InputError(f"{name} must be a table such as {example}, not {value!r}")
    figures = {
        to_id(key, f"each name in {name}"): to_number(figure, f"{name}.{key}")
        for key, figure in value.items()
    }
    if len(figures) < len(value):
        raise InputError(f"{name} has one name twice, as a number and as text: keep one")
    return Amounts(figures)


def optional_amounts(value: ByName | None, name: str = "") -> Mapping[str, float] | None:
    """The converter of a field for which None and an empty table differ."""
    return None if value is None else amounts(value, name)


def texts(value: Mapping[str, str] | None, name: str = "") -> Mapping[str, str]:
    """The converter of a field of texts by name."""
    if not isinstance(value, Mapping | None):
        raise InputError(f'{name} must be a table such as {{"gate code": "0412"}}, not {value!r}')
    return Texts(
        (to_id(key, f"each name in {name}"), to_text(text, f"{name}.{key}"))
        for key, text in (value or {}).items()
    )
