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
from collections.abc import Callable
from typing import IO, Any

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Routes
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.solving.run import Run

Work = Callable[[Instance, Run], None]

_WIND_UP_SECONDS = 0.25
_POLL_SECONDS = 0.02
_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def work_apart(work: Work, instance: Instance, run: Run) -> None:
    """Call `work`, which must pickle, in a child. The child has ended when this returns."""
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
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            method, args, keywords = pickle.load(child.stdout)
            if method == "raise":
                errors.append(args[0])
            else:
                getattr(run, method)(*args, **keywords)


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


@attrs.frozen(kw_only=True, eq=False)
class _Relay(Run):
    """The child's run. It `began` that many seconds into the parent's."""

    out: IO[bytes]
    began: float

    @property
    def elapsed(self) -> float:
        return self.began + self._ledger.clock.seconds

    def send(self, method: str, *args: object, **keywords: object) -> None:
        self.out.write(pickle.dumps((method, args, keywords)))
        self.out.flush()

    def offer(self, routes: Routes) -> Plan | None:
        plan = super().offer(routes)
        if plan is not None and plan is self.best:
            self.send("offer", plan)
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


def serve() -> None:
    """The child's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    try:
        work, instance, best, gap, limits, (began, deadline) = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        os._exit(0)
    ledger = Ledger(instance, gap)
    run = _Relay(
        **limits, ledger=ledger, name="", deadline=deadline, out=out, began=time.time() - began
    )
    threading.Thread(target=_leave_with_parent, args=(ledger,), daemon=True).start()
    try:
        if best is not None:
            ledger.offer(best, "")
        work(instance, run)
    except Exception as error:
        run.send("raise", RuntimeError(f"{type(error).__name__}: {error}"))
    finally:
        os._exit(0)


def _leave_with_parent(ledger: Ledger) -> None:
    """The input closes when the parent asks for a stop, and also when it dies."""
    sys.stdin.buffer.read()
    ledger.halt.set()
    time.sleep(_WIND_UP_SECONDS)
    os._exit(0)
