"""What the benchmarks share."""

import resource
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ucverify.harness.study.provenance import processor


def timed(function: Callable[..., Any], *arguments: Any, repeats: int = 1, **named: Any) -> tuple[Any, float]:
    """The result, and the least time of the repeats."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function(*arguments, **named)
        seconds.append(time.perf_counter() - started)
    return result, min(seconds)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time as the measurements arrive."""
    print(f"\n{title} ({processor()})\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def peak_megabytes() -> float:
    """The most memory that this process has held, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def allocated_megabytes(function: Callable[..., Any], *arguments: Any) -> float:
    tracemalloc.start()
    function(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run_parts(*parts: Callable[[], None]) -> None:
    """Those named on the command line, or all."""
    for part in parts:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
