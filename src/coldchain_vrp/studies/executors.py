"""Where the runs of a study go: local processes, or a dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import current_process, resource_tracker
from typing import Any

import loky
from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.result import Result

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Processes(Executor):
    """Local processes that share nothing, so that the death of one costs no other its run.

    They are loky's, which need no `__main__` guard and can take a class defined in a notebook.
    """

    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers, "study")
        self._pools: dict[int, Any] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._run, lambda pool: pool.submit(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the processes now, busy or not."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
        for owner in list(self._pools):
            self._discard(owner)
        self._threads.shutdown(wait=wait)

    def _run(self, send: Callable[[Any], Future[Any]]) -> Any:
        try:
            return self._attempt(send)
        except BrokenExecutor:  # Perhaps killed from outside, so the run gets one more chance.
            return self._attempt(send)

    def _attempt(self, send: Callable[[Any], Future[Any]]) -> Any:
        owner = threading.get_ident()
        try:
            with self._lock:
                if self._closed:
                    raise CancelledError
                if owner not in self._pools:
                    self._pools[owner] = _pool_of_one()
                future = send(self._pools[owner])
            answer = future.result()
        except BrokenExecutor:
            self._discard(owner)
            raise
        # A strategy that was left behind is still at work there, and would slow the next run.
        if isinstance(answer, Result) and answer.details.get("overran"):
            self._discard(owner)
        return answer

    def _discard(self, owner: int) -> None:
        if pool := self._pools.pop(owner, None):
            pool.shutdown(kill_workers=True)


class _Worker(LokyProcess):
    """A process that even a daemonic one may start, such as a worker of Celery or of a `Pool`.

    Python forbids that for fear of orphans, but this one leaves with its parent: see `_serve`.
    """

    _starting = threading.Lock()

    def start(self) -> None:
        parent = current_process()
        with self._starting:
            daemonic = parent.daemon
            self.daemon = parent.daemon = False
            try:
                super().start()
            finally:
                parent.daemon = daemonic


class _Context(LokyContext):
    Process = _Worker


def _pool_of_one() -> Any:
    pool = loky.ProcessPoolExecutor(
        1, context=_Context(), env=_ONE_THREAD, initializer=_serve, initargs=(os.getpid(),)
    )
    if os.name == "posix":
        # The worker inherits this thread's mask, so Ctrl-C cannot break into its start-up.
        # Starting the tracker would lift the mask, so that comes first.
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    return pool


def _serve(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str, *, timeout: float = 10.0) -> Iterator[Executor]:
    """An executor on the dask scheduler at `address`, whose workers need this package installed.

    Args:
        address: The scheduler's, such as `tcp://127.0.0.1:8786`.
        timeout: Seconds to wait for it to answer.

    Raises:
        InputError: dask is not installed, or no scheduler answers within `timeout` seconds.
    """
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs dask: pip install '.[cluster]'") from None
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("the scheduler's address is empty: give one like tcp://HOST:8786")
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no dask scheduler answers at {address!r} ({error}): "
            "start one with `dask scheduler`, and give its address, like tcp://HOST:8786"
        ) from None
    with client:
        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet: runs will wait for one", stacklevel=1)
        yield client.get_executor(pure=False)
