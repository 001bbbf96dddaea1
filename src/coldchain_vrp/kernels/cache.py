"""Where compiled kernels are kept, and how they are found again.

Numba's own cache misses a change in another file, cannot be read where it cannot be written, and
fails for good on a damaged file. This one keeps numba's files, and takes any fault for a miss.
"""

import hashlib
import inspect
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_DIGEST_LETTERS = 16
_CONSTANT = (int, float, str, tuple, np.generic, np.dtype)

_log = logging.getLogger(__name__)


class KernelCache(NullCache):
    """The cache of one kernel. `root` is where it was last found or saved, if anywhere."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._package = Path(inspect.getfile(function)).parent
        self._sources = _digest_of_sources(self._package)
        self.root: Path | None = None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        key = sig, target_context.codegen().magic_tuple()
        for root in _roots(self._package):
            try:
                if (saved := self._files(root).load(key)) is not None:
                    compiled = CompileResult._rebuild(target_context, *saved)
                    self.root = root
                    return compiled
            except Exception as error:  # Unpickling garbage can raise anything.
                _log.warning("a damaged kernel in %s is set aside: %r", root, error)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        *_, root = _roots(self._package)
        try:
            (root / self._sources).mkdir(parents=True, exist_ok=True)
            self._files(root).save((sig, cres.codegen.magic_tuple()), cres._reduce())
        except OSError as error:
            _log.warning("a kernel could not be kept in %s: %s", root, error)
        else:
            self.root = root

    def _files(self, root: Path) -> "_SealedFiles":
        function = self._function
        # Environments that share a cache must not overwrite each other's kernels.
        versions = (sys.implementation.cache_tag, numba.__version__, np.__version__)
        variant = _digest(repr((function.__module__, versions, _constants(function))).encode())
        return _SealedFiles(str(root / self._sources), f"{function.__name__}-{variant}", variant)


class _SealedFiles(IndexDataCacheFile):
    """Numba's index and data files, with a checksum: damaged machine code would crash."""

    def save(self, key: object, data: object) -> None:
        payload = dumps((key, data))
        super().save(key, (_digest(payload), payload))

    def load(self, key: object) -> Any:
        if (sealed := super().load(key)) is None:
            return None
        seal, payload = sealed
        if seal != _digest(payload):
            raise ValueError("its checksum is wrong")
        saved_key, data = pickle.loads(payload)
        return data if saved_key == key else None

    def _load_index(self) -> dict[object, str]:
        """A damaged index is an empty one, which the next save replaces."""
        try:
            index = dict(super()._load_index())
        except Exception:
            return {}
        names = {self._data_name(number + 1) for number in range(len(index))}
        return index if set(index.values()) == names else {}


def _roots(package: Path) -> Iterator[Path]:
    """The folders to look in. They end with the first that can be written, if any can."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    usual = [Path(platformdirs.user_cache_dir("coldchain-vrp")), package / "__pycache__"]
    for root in [Path(chosen), *usual] if chosen else usual:
        yield root
        if _can_write(root / _digest_of_sources(package)):
            return


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _digest_of_sources(package: Path) -> str:
    """Of a kernel's folder and the shared one, with their subfolders."""
    folders = (package, Path(__file__).parent)
    sources = [source for folder in folders for source in sorted(folder.rglob("*.py"))]
    return _digest(b"".join(source.read_bytes() for source in sources))


def _constants(kernel: Callable[..., Any]) -> list[str]:
    """The global values that are compiled into a kernel and its callees, wherever they are set."""
    functions, found = [kernel], set()
    for function in functions:
        for name, value in _globals(function):
            if isinstance(value, np.ndarray):
                found.add(f"{function.__name__}: {name} = {value.tolist()}")
            elif isinstance(value, _CONSTANT):
                found.add(f"{function.__name__}: {name} = {value!r}")
            elif (callee := getattr(value, "py_func", None)) and callee not in functions:
                functions.append(callee)
    return sorted(found)


def _globals(function: Callable[..., Any]) -> Iterator[tuple[str, object]]:
    """What a function may name, in its own module or in one that it imports whole."""
    names, own = function.__code__.co_names, function.__globals__
    modules = [vars(own[name]) for name in names if inspect.ismodule(own.get(name))]
    return ((name, scope[name]) for scope in (own, *modules) for name in names if name in scope)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_DIGEST_LETTERS]
