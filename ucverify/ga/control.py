"""Runs a search so that a time limit or Ctrl-C ends it with its best schedule intact."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from ucverify.ga.random_numbers import seed_kernels
from ucverify.jit.clock import CLOCK
from ucverify.model.answers import Answer, Progress


class Control:
    """Kernels poll `stop`. They release the GIL, so the main thread is free to set it."""

    def __init__(self, seed: int, time_limit: float | None) -> None:
        self.stop = np.zeros(1, dtype=np.int64)
        self.rng = np.random.default_rng(seed)
        self._time_limit = time_limit or math.inf
        self._started = CLOCK.now()
        self._history: list[Progress] = []

    @property
    def seconds(self) -> float:
        return CLOCK.now() - self._started

    def record(
        self, step: int, cost: float | None, mutation_rate: float, *, local_search: bool = False
    ) -> None:
        self._history.append(Progress(self.seconds, step, cost, mutation_rate, local_search))

    def run(self, search: Callable[[], Answer], *warm_ups: Callable[[], object]) -> Answer:
        """The `warm_ups` call every kernel once, so that they compile here, where Ctrl-C can stop that."""
        seed_kernels(0)
        for warm_up in warm_ups:
            warm_up()

        def seeded_search() -> Answer:
            seed_kernels(int(self.rng.integers(2**32)))
            return search()

        interrupted = False
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(seeded_search)
            try:
                while not running.done() and self.seconds < self._time_limit:
                    wait([running], timeout=min(0.2, self._time_limit - self.seconds))
            except KeyboardInterrupt:
                interrupted = True
            finally:
                self.stop[0] = 1
            return replace(running.result(), history=tuple(self._history), interrupted=interrupted)
