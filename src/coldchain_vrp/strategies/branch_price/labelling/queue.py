"""The extensions that wait to be made: a binary heap, by `order` and then by `value`."""

from coldchain_vrp.kernels.jit import Record, Records, inline


@inline
def push(queue: Records, size: int, order: float, value: float, parent: int, place: int) -> None:
    """Add to a heap of `size` entries."""
    k = size
    while k > 0 and _is_after(queue[(k - 1) >> 1], order, value):
        queue[k] = queue[(k - 1) >> 1]
        k = (k - 1) >> 1
    entry = queue[k]
    entry.order, entry.value, entry.parent, entry.place = order, value, parent, place


@inline
def drop_first(queue: Records, size: int) -> None:
    """Take the first entry off a heap, which leaves it with `size`."""
    k, last = 0, queue[size]
    while 2 * k + 1 < size:
        child = 2 * k + 1
        child += _is_after(queue[child], queue[child + 1].order, queue[child + 1].value)
        if not _is_after(last, queue[child].order, queue[child].value):
            break
        queue[k] = queue[child]
        k = child
    queue[k] = last


@inline
def _is_after(entry: Record, order: float, value: float) -> bool:
    return bool((entry.order > order) | ((entry.order == order) & (entry.value > value)))
