"""When a search must stop."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter


class OutOfTimeError(RuntimeError):
    """A search gave up before it had a model."""


class Deadline:
    def __init__(self, time_limit: float | None) -> None:
        self._started, self._limit = perf_counter(), time_limit or math.inf
        self.interrupted = False

    @property
    def seconds_used(self) -> float:
        return perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return self._limit - self.seconds_used

    @property
    def passed(self) -> bool:
        return self.interrupted or self.seconds_left <= 0

    def require(self, seconds: float) -> None:
        if self.interrupted or self.seconds_left < seconds:
            raise OutOfTimeError

    def keep_back(self, seconds: float) -> None:
        self._limit -= seconds

    def interrupt(self) -> None:
        self.interrupted = True

    @contextmanager
    def hearing_ctrl_c(self, *, raises: bool) -> Iterator[None]:
        """Ctrl-C sets `interrupted`. It raises KeyboardInterrupt too, for a solver that does not poll."""

        def handle(*_: object) -> None:
            self.interrupt()
            if raises:
                raise KeyboardInterrupt

        previous = signal.getsignal(signal.SIGINT)
        # None stands for a handler that a host program set outside Python, which could not be put back.
        if previous is None or threading.current_thread() is not threading.main_thread():
            yield
            return
        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
