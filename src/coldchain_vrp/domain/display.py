"""The hook through which a notebook gets a result's HTML, so that `domain` need not know `report`.

The package sets it on import, and so this module imports nothing that is slow.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coldchain_vrp.domain.result import Result

_renderer: "Callable[[Result], str]"


def set_html_renderer(renderer: "Callable[[Result], str]") -> None:
    global _renderer
    _renderer = renderer


def to_html(result: "Result") -> str:
    return _renderer(result)
