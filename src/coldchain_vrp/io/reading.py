"""Read an instance from any source."""

from pathlib import Path

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.io.documents import read_document
from coldchain_vrp.io.files import AnyPath, naming
from coldchain_vrp.io.instance_json import instance_from_dict
from coldchain_vrp.io.settings import merged

EXAMPLES = Path(__file__).parent / "examples"


def example(name: str) -> Instance:
    """An instance that comes with the package."""
    return read(f"example:{name}")


def read(source: AnyPath, *, settings: AnyPath | None = None) -> Instance:
    """Read an instance."""
    path = source
    if str(source).startswith("example:"):
        name, known = (
            str(source).removeprefix("example:"),
            [p.stem for p in EXAMPLES.glob("*.json")],
        )
        if name not in known:
            raise InputError(f"there is no example {name!r}. {suggest(name, known)}")
        path = EXAMPLES / f"{name}.json"
    document = merged(read_document(path), read_document(settings) if settings else {})
    with naming(source):
        return instance_from_dict(document)
