"""Do a strategy's work in a child process, which can be ended at any moment.

Neither linopy's building nor HiGHS's presolve can be interrupted, and on a large day each takes
seconds. The child has a run of its own, which repeats all that it is told to the parent's.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import IO, Any, Self

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Routes
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.solving.run import Run

Work = Callable[[Instance, Run], None]

_WIND_UP_SECONDS = 0.25
_POLL_SECONDS = 0.02
_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def work_in_child(work: Work, instance: Instance, run: Run) -> None:
    """Call `work`, which must pickle, in a child. The child has ended when this returns.

    What `work` raises is raised here, with the child's traceback as its cause.
    """
    limits = {"seed": run.seed, "threads": run.threads, "iterations": run.iterations}
    times = (time.time() - run.elapsed, run.elapsed + run.remaining)
    job = pickle.dumps((work, instance, run.best, run.gap, limits, times))
    pipe = subprocess.PIPE
    command = [sys.executable, "-c", _CHILD, *map(str, sys.path)]
    try:
        # In a session of its own, so that Ctrl-C reaches the parent alone.
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
    except OSError:  # Python is embedded, or may start no process.
        work(instance, run)
        return
    errors: list[BaseException] = []
    listener = threading.Thread(target=_listen, args=(child, job, run, errors), daemon=True)
    listener.start()
    try:
        while listener.is_alive() and not run.should_stop():
            listener.join(_POLL_SECONDS)
    finally:
        died = not listener.is_alive()
        _end(child, listener)
    if errors:
        raise errors[0]
    if died and child.returncode:
        raise RuntimeError(f"its process ended with code {child.returncode}: out of memory?")


def _listen(child: Any, job: bytes, run: Run, errors: list[BaseException]) -> None:
    try:
        child.stdin.write(job)
        child.stdin.flush()
    except (OSError, ValueError):  # The child was ended before it had read the job.
        return
    for method, args, keywords in _messages(child.stdout):
        if method == "raise":
            errors.append(args[0].rebuilt())
            return
        try:
            getattr(run, method)(*args, **keywords)
        except Exception as error:
            errors.append(error)
            return


def _messages(pipe: IO[bytes]) -> Iterator[tuple[str, tuple[Any, ...], dict[str, Any]]]:
    with contextlib.suppress(EOFError, pickle.UnpicklingError):  # The last may be cut short.
        while True:
            yield pickle.load(pipe)


def _end(child: Any, listener: threading.Thread) -> None:
    """Closing its input asks the child to stop. It has a moment to send its last figures."""

    def close() -> None:
        with contextlib.suppress(OSError):
            child.stdin.close()

    # In a thread, since closing waits for a job that is still being written.
    closer = threading.Thread(target=close, daemon=True)
    closer.start()
    with contextlib.suppress(subprocess.TimeoutExpired):
        child.wait(_WIND_UP_SECONDS)
    child.kill()
    child.wait()
    closer.join()
    listener.join()
    child.stdout.close()


class ChildError(Exception):
    """The traceback of an exception in the child, as text."""


@attrs.frozen
class _Failure:
    """An exception on its way to the parent. Pickling drops its traceback, or fails outright."""

    pickled: bytes
    summary: str
    trace: str

    @classmethod
    def of(cls, error: BaseException) -> Self:
        pickled = b""
        with contextlib.suppress(Exception):
            pickled = pickle.dumps(error)
        trace = "".join(traceback.format_exception(error))
        return cls(pickled, f"{type(error).__name__}: {error}", trace)

    def rebuilt(self) -> BaseException:
        error: BaseException = RuntimeError(self.summary)
        with contextlib.suppress(Exception):
            error = pickle.loads(self.pickled)
        error.__cause__ = ChildError(f"\n{self.trace.rstrip()}")
        return error


@attrs.frozen(kw_only=True, eq=False)
class _Relay(Run):
    """The child's run. It `began` that many seconds into the parent's."""

    out: IO[bytes]
    began: float

    @property
    def elapsed(self) -> float:
        return self.began + self._ledger.clock.seconds

    def send(self, method: str, /, *args: object, **keywords: object) -> None:
        _send(self.out, method, *args, **keywords)

    def offer(self, routes: Routes, *, keep_departures: bool = False) -> Plan | None:
        plan = super().offer(routes, keep_departures=keep_departures)
        if plan is not None and plan is self.best:
            self.send("offer", plan, keep_departures=keep_departures)
        return plan

    def bound(self, value: float) -> None:
        super().bound(value)
        self.send("bound", value)

    def infeasible(self, reason: str) -> None:
        super().infeasible(reason)
        self.send("infeasible", reason)

    def report(self, message: str) -> None:
        self.send("report", message)

    def warn(self, message: str) -> None:
        self.send("warn", message)

    def record(self, **details: Any) -> None:
        self.send("record", **details)


def _send(out: IO[bytes], method: str, /, *args: object, **keywords: object) -> None:
    out.write(pickle.dumps((method, args, keywords)))
    out.flush()


def serve() -> None:
    """The child's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    source, out = _take_pipes()
    try:
        _do_job(source, out)
    except BaseException as error:
        _send(out, "raise", _Failure.of(error))
    finally:
        os._exit(0)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the parent's pipes off the standard streams, where libraries would meet them.

    On Windows, loading SciPy's DLLs waits for any thread that is reading standard input (numpy's
    bug 24290). The pipes arrive there all the same, since Windows has no `pass_fds`.
    """
    source, out = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return source, out


def _do_job(source: IO[bytes], out: IO[bytes]) -> None:
    try:
        work, instance, best, gap, limits, (began, deadline) = pickle.load(source)
    except (EOFError, pickle.UnpicklingError):  # The parent stopped before it had sent all.
        return
    ledger = Ledger(instance, gap)
    run = _Relay(
        **limits, ledger=ledger, name="", deadline=deadline, out=out, began=time.time() - began
    )
    threading.Thread(target=_leave_with_parent, args=(source, ledger), daemon=True).start()
    if best is not None:
        ledger.offer(best, "", keep_departures=True)
    work(instance, run)


def _leave_with_parent(source: IO[bytes], ledger: Ledger) -> None:
    """The pipe closes when the parent asks for a stop, and also when it dies."""
    source.read()
    ledger.halt.set()
    time.sleep(_WIND_UP_SECONDS)
    os._exit(0)
