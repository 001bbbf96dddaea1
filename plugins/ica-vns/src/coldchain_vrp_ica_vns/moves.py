"""The neighbourhoods of the descent. Each yields what one route, or two, could become."""

from collections.abc import Iterator
from itertools import combinations, product

Stops = tuple[int, ...]
Move = tuple[Stops, ...]


def shift(a: Stops) -> Iterator[Move]:
    """Move up to three stops elsewhere in their route."""
    for length in (1, 2, 3):
        for i in range(len(a) - length + 1):
            part, rest = a[i : i + length], a[:i] + a[i + length :]
            yield from ((rest[:j] + part + rest[j:],) for j in range(len(rest) + 1) if j != i)


def reverse(a: Stops) -> Iterator[Move]:
    """Drive a part of the route backwards: 2-opt."""
    for i, j in combinations(range(len(a)), 2):
        yield (a[:i] + a[i : j + 1][::-1] + a[j + 1 :],)


def relocate(a: Stops, b: Stops) -> Iterator[Move]:
    """Move a stop to the other route."""
    for source, target in ((a, b), (b, a)):
        for i, j in product(range(len(source)), range(len(target) + 1)):
            yield source[:i] + source[i + 1 :], (*target[:j], source[i], *target[j:])


def swap(a: Stops, b: Stops) -> Iterator[Move]:
    """Exchange a stop of each route."""
    for i, j in product(range(len(a)), range(len(b))):
        yield (*a[:i], b[j], *a[i + 1 :]), (*b[:j], a[i], *b[j + 1 :])


def cross(a: Stops, b: Stops) -> Iterator[Move]:
    """Exchange the tails of the routes, which can also join or split them: 2-opt*."""
    for i, j in product(range(len(a) + 1), range(len(b) + 1)):
        yield a[:i] + b[j:], b[:j] + a[i:]
