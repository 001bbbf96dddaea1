"""Copies of frozen values with some figures changed, by the names of their fields."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, cast

import attrs
import numpy as np

from coldchain_vrp.domain.checks import LARGEST

Owner = TypeVar("Owner")


def with_fields(owner: Owner, values: Mapping[str, Any]) -> Owner:
    untyped: Any = owner  # mypy checks `evolve` only on a class that it knows.
    return cast(Owner, attrs.evolve(untyped, **values))


def scaled(owner: Owner, names: Iterable[str], factor: float) -> Owner:
    return mapped(owner, names, lambda figure: figure * factor)


def mapped(owner: Owner, names: Iterable[str], change: Callable[[Any], Any]) -> Owner:
    """A copy with these figures changed, as far as a figure may go."""

    def changed(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: changed(figure) for name, figure in value.items()}
        return None if value is None else np.minimum(change(value), LARGEST)

    return with_fields(owner, {name: changed(getattr(owner, name)) for name in names})
