"""Our costs and bounds beside those that the authors of UnitCommitment.jl published.

python -m benchmarks.published [NAME ...] [--time-limit SECONDS]

It takes every instance of published.csv whose file is at hand, or those whose name contains a NAME. Each
goes to `hybrid`, or to `exact` if it has contingencies, for their gap of 1e-3. The exit status is 1 if our
interval and theirs do not meet.
"""

import argparse
import csv
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import ucverify
from benchmarks.common import peak_megabytes, print_table
from benchmarks.public_sets import data_folder
from ucverify.model.answers import DEFAULT_GAP

GAP = 1e-3
HEADER = (
    "Instance",
    "Solver",
    "Our bound",
    "Our cost",
    "Their bound",
    "Their cost",
    "Our time (s)",
    "Their time (s)",
    "Peak (MB)",
    "Intervals meet",
)


def measured(row: dict[str, str], seconds: float) -> tuple[object, ...]:
    case = ucverify.load_case(data_folder("ucjl") / "benchmark" / f"{row['instance']}.json.gz")
    solver = "exact" if "contingencies" in case.features else "hybrid"
    ucverify.solve("kazarlis10", solver, time_limit=1)  # keeps the imports off the clock
    ours = ucverify.solve(case, solver, gap=GAP, time_limit=seconds)
    bound, cost = float(row["best_lower_bound"]), float(row["best_cost"])
    is_too_low = ours.cost is not None and ours.cost < bound * (1 - DEFAULT_GAP)
    is_too_high = ours.bound is not None and ours.bound > cost * (1 + DEFAULT_GAP)
    return (
        row["instance"],
        solver,
        *("none" if each is None else f"{each:,.0f}" for each in (ours.bound, ours.cost, bound, cost)),
        f"{ours.seconds:.1f}",
        row["mean_solver_seconds"],
        f"{peak_megabytes():.0f}",
        "NO" if is_too_low or is_too_high else "yes",
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--time-limit", type=float, default=120.0)
    given = parser.parse_args()
    with (data_folder("ucjl") / "published.csv").open(newline="") as file:
        chosen = [
            row
            for row in csv.DictReader(file)
            if row["file_included"] == "1" and any(each in row["instance"] for each in given.names or [""])
        ]
    # A process for each instance, so that each has its own peak of memory.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        shown, rows = itertools.tee(pool.map(partial(measured, seconds=given.time_limit), chosen))
        print_table("Beside published.csv", HEADER, shown)
    return int(any(row[-1] == "NO" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
