"""The cache of prepared maps, matrices and shapes. Each entry is named by what it was made from.

An entry appears whole or not at all, and one that is missing or damaged is made again.
"""

import hashlib
import io
import json
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.files import write_atomically

Arrays = dict[str, Any]

_FORMAT = 1
"""Part of every name. Raise it when an entry's content changes."""

_MANIFEST = "manifest.json"
_ABANDONED_SECONDS = 24 * 3600
"""A draft of this age was left by a process that was killed."""


def name_of(*content: object) -> str:
    return hashlib.sha256(json.dumps([_FORMAT, *content]).encode()).hexdigest()[:32]


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def load(name: str) -> Arrays | None:
    try:
        with (_root() / f"{name}.npz").open("rb") as file:
            return dict(np.load(file))
    except Exception:  # The archive has checksums, and damage raises errors of many kinds.
        return None


def save(name: str, arrays: Arrays) -> None:
    """A full disk only costs the next run its time."""
    data = io.BytesIO()
    np.savez(data, **arrays)
    with suppress(InputError):
        write_atomically(_root() / f"{name}.npz", data.getvalue())


def folder(name: str, fill: Callable[[Path], None]) -> Path:
    """The folder of this name. If there is none, `fill` is given an empty one to write in."""
    root = _root()
    if _is_whole(target := root / name):
        return target
    _sweep(root)
    with tempfile.TemporaryDirectory(".part", dir=root) as scratch:
        (draft := Path(scratch, name)).mkdir()
        fill(draft)
        (draft / _MANIFEST).write_text(json.dumps(_manifest(draft)))
        if not _is_whole(target):  # Another run may have made it meanwhile, or be about to.
            shutil.rmtree(target, ignore_errors=True)
            with suppress(OSError):
                draft.rename(target)
    return target


def _manifest(folder: Path) -> dict[str, str]:
    return {path.name: digest_of(path) for path in folder.iterdir() if path.name != _MANIFEST}


def _is_whole(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / _MANIFEST).read_bytes()) == _manifest(folder))
    except (OSError, ValueError):
        return False


def _sweep(root: Path) -> None:
    for draft in root.glob("*.part"):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                shutil.rmtree(draft)


def _root() -> Path:
    usual = platformdirs.user_cache_path("coldchain-vrp") / "roads"
    root = Path(os.environ.get("COLDCHAIN_VRP_ROAD_CACHE") or usual).absolute()
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(_stand_in().name)
    return root


@cache
def _stand_in() -> "tempfile.TemporaryDirectory[str]":
    """For a read-only home. It lasts as long as the process."""
    return tempfile.TemporaryDirectory(prefix="coldchain-vrp-roads-")
