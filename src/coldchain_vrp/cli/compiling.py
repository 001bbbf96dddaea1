"""The command `compile`, which fills the kernel cache ahead of the first solve."""

from collections.abc import Callable

from coldchain_vrp.cli import shell
from coldchain_vrp.cli.options import Json


def compile_kernels(*, json: Json = False) -> int:
    """Compile the kernels now, as in a container's build, and say where they are kept."""
    from coldchain_vrp.kernels.jit import kept_in

    _load_all()
    roots = set(kept_in().values())
    if None in roots:
        shell.say("error: the kernels could not be kept: set NUMBA_CACHE_DIR to a writable folder")
        return shell.BAD_INPUT
    folders = sorted(str(root.absolute()) for root in roots if root)
    if json:
        shell.print_json({"folders": folders})
    else:
        print(f"The kernels are compiled, and kept in {' and '.join(folders)}")
    return 0


def _load_all() -> None:
    from coldchain_vrp.io.reading import read
    from coldchain_vrp.kernels.pricer import RoutePricer
    from coldchain_vrp.strategies.bounds.lagrangian import load_paths
    from coldchain_vrp.strategies.branch_price.loading import load_kernels
    from coldchain_vrp.strategies.search.partition.cover import load_cover
    from coldchain_vrp.strategies.search.worker import load_every_annealer

    loaders: dict[str, Callable[[], object]] = {
        "RoutePricer": lambda: RoutePricer(read("example:chongqing")),
        "the search": load_every_annealer,
        "set partitioning": load_cover,
        "the Lagrangian bound": load_paths,
        "branch-and-price": load_kernels,
    }
    for name, load in loaders.items():
        shell.say(f"Compiling {name}")
        load()
