"""Pick the subcommand, run it, and turn its errors into exit codes."""

import gc
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from cyclopts import App, CycloptsError, Parameter

from coldchain_vrp.cli.shell import BAD_INPUT, INTERRUPTED, say

COMMANDS = {
    "solve": "coldchain_vrp.cli.planning:solve",
    "replan": "coldchain_vrp.cli.planning:replan",
    "evaluate": "coldchain_vrp.cli.planning:evaluate",
    "check": "coldchain_vrp.cli.preparing:check",
    "init": "coldchain_vrp.cli.preparing:init",
    "strategies": "coldchain_vrp.cli.strategies:strategies",
    "compile": "coldchain_vrp.cli.compiling:compile_kernels",
    "sweep": "coldchain_vrp.cli.studies:sweep",
    "frontier": "coldchain_vrp.cli.studies:frontier",
    "compare": "coldchain_vrp.cli.studies:compare",
    "simulate": "coldchain_vrp.cli.studies:simulate",
}
"""Each is a function that returns the exit code, or None for 0."""

_BROKEN_PIPE = 141
_OBJECTS_PER_COLLECTION = 100_000
"""Loading numba makes many objects and no garbage, so the usual 700 only slows the start."""


def main() -> None:
    """Run the command as this process, and exit with its code."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A name must not crash a console that cannot show it.
            stream.reconfigure(errors="replace")
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    before = set(threading.enumerate())
    code = run(sys.argv[1:])
    if code == _BROKEN_PIPE or set(threading.enumerate()) - before:
        # A strategy was left behind. Its native code could hang or crash an orderly shutdown.
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # Spares the shutdown a walk over all of numba.
    sys.exit(code)


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit code."""
    try:
        code = build_app()(list(arguments), print_error=False, exit_on_error=False)
        sys.stdout.flush()
    except CycloptsError as error:
        command = "".join(f"{word} " for word in arguments[:1] if word in COMMANDS)
        say(f"error: {str(error).strip()} See: coldchain-vrp {command}--help")
        return BAD_INPUT
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return _BROKEN_PIPE
    except ValueError as error:
        from coldchain_vrp.domain.checks import InputError

        if not isinstance(error, InputError):
            raise
        say(f"error: {error}")
        return BAD_INPUT
    return int(code or 0)


def build_app() -> App:
    """The parser, with every subcommand."""
    app = App(
        name="coldchain-vrp",
        help="Plan a day of refrigerated deliveries through traffic, and prove the plan.\n\n"
        "Try: coldchain-vrp solve example:chongqing",
        help_format="plaintext",
        version=_version,
        default_parameter=Parameter(negative=(), json_list=False, json_dict=False),
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    for place, (name, function) in enumerate(COMMANDS.items()):
        module, _, attribute = function.partition(":")
        app.command(getattr(import_module(module), attribute), name=name, sort_key=place)
    return app


def _version() -> str:
    from importlib.metadata import version

    return version("coldchain-vrp")
