"""When a search must stop."""

import math
from time import perf_counter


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

    def keep_back(self, seconds: float) -> None:
        self._limit -= seconds

    def interrupt(self) -> None:
        self.interrupted = True
