"""Carry out the runs of a study: reuse the saved ones, send out the rest, and save each at once."""

import os
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from typing import Any, Self, TypedDict

from coldchain_vrp.domain.checks import InputError, suggest, to_whole
from coldchain_vrp.domain.result import Result
from coldchain_vrp.solving.running import cores
from coldchain_vrp.studies.executors import Processes
from coldchain_vrp.studies.jobs import Job, Limits, run_job
from coldchain_vrp.studies.store import Store, key_of

_POLL_SECONDS = 0.1


class Running(TypedDict, total=False):
    """How a study's runs are made. `sweep`, `compare` and `frontier` each explain these keys."""

    time_limit: float | None
    iterations: int | None
    seed: int
    gap: float
    workers: int | None
    executor: Executor | None
    runs: str | os.PathLike[str] | None
    fresh: bool
    progress: Callable[[int, int], object] | None
    stop: threading.Event | None


class Runner:
    """Runs batches of jobs. After Ctrl-C it starts no more, and gives back what has finished."""

    def __init__(self, running: Running) -> None:
        known = Running.__annotations__
        for name in running.keys() - known:
            raise TypeError(f"a study takes no argument {name!r}. {suggest(name, known)}")
        limits: dict[str, Any] = {k: v for k, v in running.items() if k in Limits.__annotations__}
        self.limits = Limits(**limits)
        workers, executor = running.get("workers"), running.get("executor")
        folder = running.get("runs")
        if executor is not None and workers is not None:
            raise InputError("workers counts local processes: leave it out, or else the executor")
        count = cores() if workers is None else min(cores(), to_whole(workers, "workers", 1))
        self._store = None if folder is None else Store(folder)
        self._own = executor is None
        self._executor = Processes(count) if executor is None else executor
        self._fresh = running.get("fresh", False)
        self._progress = running.get("progress") or (lambda done, total: None)
        self._stop = running.get("stop") or threading.Event()
        self.done = self.total = self.reused = 0
        self.interrupted = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._own:
            self._executor.shutdown()

    @property
    def summary(self) -> dict[str, int]:
        """For the attributes of a study's dataset."""
        return {"solves": self.total, "reused": self.reused, "interrupted": int(self.interrupted)}

    def run(self, jobs: Sequence[Job]) -> list[Result]:
        """The result of each job, in order."""
        results: dict[Job, Result] = {}
        waiting: dict[Future[Result], tuple[Job, str]] = {}
        self.total += len(jobs)
        try:
            self._progress(self.done, self.total)
            for job in jobs:
                self._check_stop()
                key = key_of(job) if self._store else ""
                if self._store and not self._fresh and (saved := self._store.load(key, job)):
                    results[job] = saved
                    self.reused += 1
                    self._count()
                else:
                    waiting[self._executor.submit(run_job, job)] = job, key
            for future in self._finishing(set(waiting)):
                results[waiting[future][0]] = self._keep(future, *waiting[future])
                self._count()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            for future, (job, key) in waiting.items():
                if job not in results and not future.cancel() and future.done():
                    results[job] = self._keep(future, job, key)
        return [
            results.get(job) or job.unsolved("interrupted before it finished", interrupted=True)
            for job in jobs
        ]

    def _finishing(self, futures: set[Future[Result]]) -> Iterator[Future[Result]]:
        while futures:
            self._check_stop()
            finished, futures = wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
            yield from finished

    def _check_stop(self) -> None:
        if self._stop.is_set():
            raise KeyboardInterrupt

    def _count(self) -> None:
        self.done += 1
        self._progress(self.done, self.total)

    def _keep(self, future: Future[Result], job: Job, key: str) -> Result:
        """A finished run, saved unless it failed or was cut short: those deserve another try."""
        try:
            result = job.adopt(future.result())
        except CancelledError:
            fault = "its executor was shut down, or its scheduler was lost"
            return job.unsolved(f"the run was cancelled: {fault}", error=fault)
        except Exception as error:
            fault = f"{type(error).__name__}: {' '.join(str(error).split())}"
            return job.unsolved(f"the run failed: {fault}", error=fault)
        if self._store and not (result.error or result.interrupted):
            try:
                self._store.save(key, result)
            except (OSError, InputError) as error:  # A full disk must not cost the result too.
                warnings.warn(f"a run could not be saved: {error}", stacklevel=1)
        return result
