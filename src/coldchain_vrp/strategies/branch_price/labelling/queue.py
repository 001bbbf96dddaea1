"""The extensions that wait to be made: a binary heap, by `priority` and then by `cost`."""

from coldchain_vrp.kernels.jit import inline
from coldchain_vrp.kernels.records import Record, Records


class Extension(Record):
    """A label to be: an older one with a stop put before it."""

    parent: int
    """The older label."""
    place: int
    """The stop."""
    priority: float
    """Its use of the resource that orders the labelling, so that dominating labels come first."""
    cost: float
    """A lower bound on the cost by which dominance will compare it."""


@inline
def push(
    queue: Records[Extension], size: int, priority: float, cost: float, parent: int, place: int
) -> None:
    """Add to a heap of `size` entries."""
    k = size
    while k > 0 and _is_after(queue[(k - 1) >> 1], priority, cost):
        queue[k] = queue[(k - 1) >> 1]
        k = (k - 1) >> 1
    entry = queue[k]
    entry.priority, entry.cost, entry.parent, entry.place = priority, cost, parent, place


@inline
def drop_first(queue: Records[Extension], size: int) -> None:
    """Take the first entry off a heap, which leaves it with `size`."""
    k, last = 0, queue[size]
    while 2 * k + 1 < size:
        child = 2 * k + 1
        child += _is_after(queue[child], queue[child + 1].priority, queue[child + 1].cost)
        if not _is_after(last, queue[child].priority, queue[child].cost):
            break
        queue[k] = queue[child]
        k = child
    queue[k] = last


@inline
def _is_after(entry: Extension, priority: float, cost: float) -> bool:
    return (entry.priority > priority) | ((entry.priority == priority) & (entry.cost > cost))
