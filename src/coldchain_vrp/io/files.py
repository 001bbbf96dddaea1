"""Files as bytes: read within a size limit, and written all at once or not at all."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from coldchain_vrp.domain.checks import InputError, suggest

AnyPath = str | os.PathLike[str]

EXAMPLES = Path(__file__).parent / "examples"

MAX_MEGABYTES = 1000
"""Room for the matrices of the largest day."""


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Put `where` before the message of any `InputError` in the block."""
    try:
        yield
    except InputError as error:
        if not str(where) or str(error).startswith(f"{where}: "):
            raise
        raise InputError(f"{where}: {error}") from None


def read_bytes(path: AnyPath, megabytes: int = MAX_MEGABYTES) -> bytes:
    """The whole of a file that is not empty."""
    file = Path(path)
    with reading(path):
        if (size := file.stat().st_size) > megabytes * 10**6:
            raise InputError(
                f"{path}: {size / 1e6:,.0f} MB is more than the limit of {megabytes:,} MB for "
                "this kind of file: keep one day in it, and nothing else"
            )
        data = file.read_bytes()
    if not data or data.isspace():
        raise InputError(f"{path}: the file is empty")
    return data


@contextmanager
def reading(path: AnyPath) -> Iterator[None]:
    """Turn a failure to read the file into a message."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. {_near(Path(path))}".strip()) from None
    except OSError as error:
        why = "it is a folder" if os.path.isdir(path) else error.strerror
        raise InputError(f"{path}: cannot be read: {why}") from None


def check_writable(path: AnyPath) -> None:
    """Refuse a path that cannot be written, without touching it."""
    target = Path(os.path.realpath(path))
    with _writing(path):
        if target.is_dir():
            raise InputError(f"{path}: is a folder: give the name of a file")
        if not target.parent.is_dir():
            raise InputError(f"{path}: there is no folder {Path(path).parent}: make it first")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"{path}: cannot be written over: choose another name")
        tempfile.TemporaryFile(dir=target.parent).close()


def write_atomically(path: AnyPath, data: bytes | str) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole. Text is UTF-8."""
    check_writable(path)
    target = Path(os.path.realpath(path))  # A link stays a link.
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    with _writing(path):
        try:
            with draft.open("xb") as file:
                file.write(data.encode(errors="replace") if isinstance(data, str) else data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _writing(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}): choose another place, "
            "or close the program that has it open"
        ) from None


def _near(file: Path) -> str:
    try:
        hint = suggest(file.name, os.listdir(file.parent))
    except OSError:
        return ""
    return hint if hint.endswith("?") else ""
