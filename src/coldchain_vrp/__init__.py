"""Plan a day of refrigerated deliveries through traffic, and prove the plan."""

import logging

import lazy_loader

# Without a handler, Python would print the library's warnings on standard error.
logging.getLogger(__name__).addHandler(logging.NullHandler())

# The public names are listed in __init__.pyi. Each loads on first use, so the command starts fast.
_public, _, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name != "__version__":
        return _public(name)
    from importlib import metadata  # Slow to import.

    try:
        return metadata.version("coldchain-vrp")
    except metadata.PackageNotFoundError:  # A copy of the source that was never installed.
        return "0+unknown"


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
