"""The work that side_by_side.py gives to each checkout. Prints its times and costs as JSON.

It runs under the other checkout's Python too, so it uses only what release 0.1.0 has.
"""

import importlib
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import ucverify

CHECKOUT = Path(ucverify.__file__).parents[1]


def own_benchmark(name: str) -> Any:
    """From the checkout that is measured, since it knows that one's inner names."""
    sys.path.insert(0, str(CHECKOUT))
    return importlib.import_module(f"benchmarks.{name}")


def hourly_dispatches() -> dict[str, Any]:
    solvers, rng = own_benchmark("hourly_dispatch").Solvers(), np.random.default_rng(0)
    problems = [
        (int(rng.integers(24)), rng.random(len(solvers.low)) < rng.uniform(0.6, 1)) for _ in range(2000)
    ]
    seconds = []
    for _ in range(10):
        started = time.perf_counter()
        outputs = [solvers.ipm(hour, on) for hour, on in problems]
        seconds.append(time.perf_counter() - started)
    costs = [
        None if mw is None else float(mw @ (solvers.slope[on] + 0.5 * solvers.curvature[on] * mw))
        for (_, on), mw in zip(problems, outputs)
    ]
    return {"seconds": min(seconds), "costs": costs}


def seeded_runs(solver: str, cases: list[Any], seeds: range) -> dict[str, Any]:
    ucverify.solve("kazarlis10", solver, time_limit=0.01)  # loads the kernels
    runs = [ucverify.solve(case, solver, seed=seed) for case in cases for seed in seeds]
    return {"seconds": sum(run.seconds for run in runs if run.feasible), "costs": [run.cost for run in runs]}


def main(*, quick: bool) -> None:
    random_case, seeds = own_benchmark("generated").random_case, range(1 if quick else 3)
    generated = [
        random_case(seed, 8, 6, buses=6, extended=seed % 2 == 1) for seed in range(2 if quick else 10)
    ]
    runs = {"2,000 hourly dispatches of ieee24": hourly_dispatches()}
    for name in ("kazarlis10", "ieee30", *(() if quick else ("ieee24", "kazarlis40"))):
        runs[f"ga, {name}"] = seeded_runs("ga", [name], seeds)
    runs["ga, generated cases"] = seeded_runs("ga", generated, seeds)
    for name in ("kazarlis10", *(() if quick else ("ieee30",))):
        runs[f"thesis-ga, {name}"] = seeded_runs("thesis-ga", [name], seeds)
    json.dump({"checkout": str(CHECKOUT), "runs": runs}, sys.stdout)


if __name__ == "__main__":
    main(quick="--quick" in sys.argv)
