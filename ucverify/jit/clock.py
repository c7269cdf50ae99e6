"""A clock that stands still while kernels compile, so that run times and time limits leave that out."""

import time


class SolveClock:
    paused_seconds = 0.0

    def now(self) -> float:
        return time.perf_counter() - self.paused_seconds


CLOCK = SolveClock()
