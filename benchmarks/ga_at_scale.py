"""`ga` against the Lagrangian bound, on the cases named on the command line or on a few large ones.

A name is that of a file in pglib-uc/, a folder in literature/, a generated case such as random-107, or
anything that `load_case` takes.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import ucverify
from benchmarks.common import peak_megabytes, print_table
from benchmarks.generated import study_cases
from benchmarks.public_sets import data_folder

CASES = (
    "ferc_2015-01-01_lw",
    "ferc_2015-07-01_hw",
    "ca_2014-09-01_reserves_3",
    "orlib/200_0_3_w",
    "random-107",
)
TIME_LIMIT = 120
HEADER = (
    "Case",
    "Units",
    "Bound ($)",
    "Cost ($)",
    "Gap",
    "First gap",
    "First at (s)",
    "Time (s)",
    "Peak (MB)",
)


def case_named(name: str) -> ucverify.Case:
    if name.startswith("random-"):
        return next(study_cases(int(name.removeprefix("random-"))))
    paths = (data_folder("pglib-uc") / f"{name}.json", data_folder("literature") / name)
    return ucverify.load_case(next((path for path in paths if path.exists()), name))


def measured(name: str) -> tuple[object, ...]:
    case = case_named(name)
    solution = ucverify.solve(case, time_limit=TIME_LIMIT)  # its cost is the audit's
    megabytes, bound = peak_megabytes(), ucverify.bound(case).bound or math.nan
    first = next((point for point in solution.history if point.cost is not None), None)
    figures = [solution.status, "", "", ""]
    if solution.cost is not None and first and first.cost is not None:
        gaps = (f"{cost / bound - 1:.3%}" for cost in (solution.cost, first.cost))
        figures = [f"{solution.cost:,.0f}", *gaps, f"{first.seconds:.1f}"]
    return name, len(case.units), f"{bound:,.0f}", *figures, f"{solution.seconds:.0f}", f"{megabytes:.0f}"


if __name__ == "__main__":
    # A process for each case, so that each has its own peak of memory.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(f"ga within {TIME_LIMIT} s", HEADER, pool.map(measured, sys.argv[1:] or CASES))
