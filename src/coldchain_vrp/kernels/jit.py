"""How kernels are compiled and cached.

Kernels allocate nothing. That lets numba drop its reference counting, which would otherwise cost
more than the work itself each time a tuple of arrays is passed on.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

Record = Any
"""One element of a structured array. Compiled code reads and writes its fields as attributes."""

Records = Any
"""A structured array."""

wide = cast(Callable[[Any], int], np.int64)
"""Make a 32-bit field or a constant a 64-bit integer, or its callee would be compiled for each."""

COMPILING = "Compiling the kernels. This happens once, and is outside the time limit."

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep it on disk."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        return _compiled(function, cache=folder is not None)
    finally:
        config.CACHE_DIR = usual


def inner(function: F) -> F:
    """Compile a function that only kernels call. Python must not."""
    return _compiled(function, no_cpython_wrapper=True)


def inline(function: F) -> F:
    """Like `inner`, for a function that is small or has one caller: it is copied into that."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


@contextmanager
def announcing(report: Callable[[str], None]) -> Iterator[None]:
    """Say so through `report` if anything in the block has to be compiled."""

    class Announcer(event.Listener):
        def on_start(self, event: object) -> None:
            report(COMPILING)

        def on_end(self, event: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
    report("")


def _compiled(function: F, **options: bool) -> F:
    return cast(F, cast(Any, numba.njit)(**_OPTIONS, **options)(function))


@cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named after the sources, or None.

    Numba's own cache misses a change to a function that a kernel calls from another file.
    """
    digest = hashlib.sha256()
    for source in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        digest.update(source.read_bytes())
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    roots = [platformdirs.user_cache_dir("coldchain-vrp"), str(package / "__pycache__")]
    for root in [chosen, *roots] if chosen else roots:
        folder = Path(root) / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
