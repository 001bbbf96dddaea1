"""Read the listings in this folder."""

from pathlib import Path

HERE = Path(__file__).parent


def read_listing(path):
    """Each name, with its parameters, or None where it is not called."""
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    return dict(map(parse, lines))


def parse(line):
    name, called, rest = line.removesuffix(")").partition("(")
    return name, (rest.split(", ") if rest else []) if called else None


PROMISED = {
    path.stem: read_listing(path)
    for path in [*sorted(HERE.glob("release-*.txt")), HERE / "unreleased.txt"]
}
INTERNAL = set(read_listing(HERE / "internal.txt"))
