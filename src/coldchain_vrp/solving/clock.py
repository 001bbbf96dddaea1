"""The clock of a run, which stands still while kernels load or compile."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """Seconds since it was made, less the pauses."""

    def __init__(self) -> None:
        self.counted = 0.0
        """The first seconds of the pauses that count anyway."""
        self._lock = threading.Lock()
        self._zero = time.perf_counter()
        self._pauses = 0
        self._paused_at = 0.0
        self._paused_for = 0.0

    @property
    def seconds(self) -> float:
        with self._lock:
            now = time.perf_counter()
            running = (self._paused_at if self._pauses else now) - self._zero - self._paused_for
            return min(running + self.counted, now - self._zero)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stand still. Pauses may nest and overlap."""
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if not self._pauses:
                    self._paused_for += time.perf_counter() - self._paused_at
