"""What a report asks of the street map or the routing server that a day was read with."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.places import Place


class Roads(ABC):
    """Each line that it gives has a row of longitude and latitude for each of its points."""

    @abstractmethod
    def fetch(self, legs: Iterable[tuple[Place, Place]], progress: Callable[[str], object]) -> None:
        """Get the shapes that are not yet known. An `InputError` says why some are missing."""

    @abstractmethod
    def shape(self, origin: Place, destination: Place) -> Floats | None:
        """The roads of a leg, if they have been fetched."""

    @abstractmethod
    def streets(self, low: Floats, high: Floats) -> list[list[Floats]]:
        """The streets between two corners, by rank, main roads first. A server has none."""
