"""How kernels are compiled.

Kernels allocate nothing. That lets numba drop its reference counting, which would otherwise cost
more than the work itself each time a tuple of arrays is passed on.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, types
from numba.extending import overload

from coldchain_vrp.kernels.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

wide = cast(Callable[[Any], int], np.int64)
"""Make a 32-bit field or a constant a 64-bit integer, or its callee would be compiled for each."""

COMPILING = "Compiling the kernels. This happens once, and is outside the time limit."

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_caches: dict[Callable[..., Any], KernelCache] = {}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep it on disk."""
    compiled: Any = _compiled(function)
    compiled._cache = _caches[function] = KernelCache(function)
    return cast(F, compiled)


def kept_in() -> dict[str, Path | None]:
    """The cache folder of each kernel imported so far. None if it is not loaded, or not kept."""
    return {f"{f.__module__}.{f.__name__}": cache.root for f, cache in _caches.items()}


def inner(function: F) -> F:
    """Compile a function that only kernels call. Python must not."""
    return _compiled(function, no_cpython_wrapper=True)


def inline(function: F) -> F:
    """Like `inner`, for a function that is small or has one caller: it is copied into that."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def expanded(function: F) -> F:
    """Like `inline`, but copied in before compiling, so that its callees are compiled once less."""
    return _compiled(function, no_cpython_wrapper=True, inline="always")


def only_if(field: str, is_given: bool, otherwise: object = None) -> Callable[[F], F]:
    """Like `inner`, but compiled only where a field of the first argument is given, or is None.

    That argument is a tuple from `by_reference`. For any other, the function returns `otherwise`.
    """

    def decorate(function: F) -> F:
        # Left unset, `forceinline` would pass from the stand-in to the function and its callees.
        compiled = _compiled(function, no_cpython_wrapper=True, forceinline=False)

        def stand_in(*arguments: Any) -> Any: ...

        @overload(stand_in, jit_options=cast(Any, _OPTIONS | {"forceinline": True}), strict=False)
        def _(*arguments: Any) -> Callable[..., Any]:
            if (arguments[0].field(field) != types.none) == is_given:
                return lambda *arguments: compiled(*arguments)
            return lambda *arguments: otherwise

        cast(Any, stand_in).py_func = function  # The cache's key follows it to its constants.
        return cast(F, stand_in)

    return decorate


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


def _compiled(function: F, **options: bool | str) -> F:
    return cast(F, cast(Any, numba.njit)(**_OPTIONS, **options)(function))
