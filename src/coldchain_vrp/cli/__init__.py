"""The `coldchain-vrp` command: a thin shell over the library.

Each command imports the library inside its function, so that `--help` is quick.
"""

from coldchain_vrp.cli.app import main, run

__all__ = ["main", "run"]
