"""What every command needs of its process: exit codes, the two streams, and Ctrl-C."""

import json
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout

from coldchain_vrp.io.safe_text import printable

PLAN, NO_PLAN, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def say(message: str) -> None:
    """Tell the person, on standard error. A message may quote an id from their file."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    """Say each once, after all that is printed, where it is seen."""
    sys.stdout.flush()
    for warning in dict.fromkeys(warnings):
        say(f"warning: {warning}")


def print_json(document: object) -> None:
    """The one document on standard output. It is ASCII, so that any console can carry it."""
    print(json.dumps(document, indent=2, allow_nan=False))


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep what a plugin prints, from Python or from C, out of the result."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """An event that Ctrl-C or a polite kill sets, so that neither can cut off the saving."""
    stop = threading.Event()
    allowed = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if allowed else ()
    usual = {number: signal.signal(number, lambda *_: stop.set()) for number in signals}
    try:
        yield stop
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
