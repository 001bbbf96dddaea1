"""Load the package's public names, and its version, on first use."""

from collections.abc import Callable

import lazy_loader


def attach_stub(
    package: str, filename: str
) -> tuple[Callable[[str], object], Callable[[], list[str]], list[str]]:
    """`lazy_loader.attach_stub`, with a `__version__` that `import *` leaves alone."""
    load, _, names = lazy_loader.attach_stub(package, filename)

    def attribute(name: str) -> object:
        return _version() if name == "__version__" else load(name)

    return attribute, lambda: [*names, "__version__"], names


def _version() -> str:
    from importlib import metadata  # Slow to import.

    try:
        return metadata.version("coldchain-vrp")
    except metadata.PackageNotFoundError:  # A copy of the source that was never installed.
        return "0+unknown"
