"""`hybrid` beside the `exact` of another checkout, each run in a process of its own.

    python -m benchmarks.hybrid OTHER/.venv/bin/python [ieee24] [ca] [orlib] [ferc]

All but ieee24 need UCVERIFY_DATA. Exits with 1 if a target is missed.
"""

import argparse
import json
import math
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.common import print_table
from benchmarks.public_sets import data_folder

HERE = Path(__file__).parents[1]
MOST_MEGABYTES = 4096

# It runs under the other Python too, so it uses only what release 0.1.0 has.
RUN = """
import json, resource, sys, ucverify
case, solver, gap, limit = sys.argv[1:]
ucverify.solve("kazarlis10", solver, gap=0.001)  # loads the libraries and the kernels
found = ucverify.solve(case, solver, gap=float(gap), time_limit=float(limit))
figures = {name: getattr(found, name) for name in ("status", "cost", "bound", "gap", "seconds")}
json.dump(figures | {"megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}, sys.stdout)
"""


class Target(NamedTuple):
    folder: str | None
    case: str
    gap: float
    time_limit: float
    times_sooner: float = 0.0


TARGETS = {
    "ieee24": Target(None, "ieee24", 1e-6, 120, 3),
    "ca": Target("pglib-uc", "ca_2014-09-01_reserves_3.json", 1e-3, 300, 3),
    "orlib": Target("literature", "orlib/200_0_3_w", 2e-4, 90),
    "ferc": Target("pglib-uc", "ferc_2015-01-01_lw.json", 3e-3, 180),
}


def measure(python: str, checkout: Path | None, solver: str, target: Target) -> dict[str, Any]:
    case = data_folder(target.folder) / target.case if target.folder else target.case
    command = [python, "-P", "-c", RUN, *map(str, (case, solver, target.gap, target.time_limit))]
    environment = os.environ | {"PYTHONPATH": str(checkout or "")}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def row(solver: str, run: dict[str, Any]) -> tuple[str, ...]:
    cost, bound, gap = (math.nan if run[name] is None else run[name] for name in ("cost", "bound", "gap"))
    used = f"{run['seconds']:.1f}", f"{run['megabytes']:.0f}"
    return solver, run["status"], f"{cost:,.2f}", f"{bound:,.2f}", f"{gap:.1e}", *used


def is_met(target: Target, other_python: str) -> bool:
    ours = measure(sys.executable, HERE, "hybrid", target)
    theirs = measure(other_python, None, "exact", target)
    print_table(
        f"{target.case} to {target.gap:g}, within {target.time_limit:g} s",
        ("Solver", "Status", "Cost ($)", "Bound ($)", "Gap", "Time (s)", "Memory (MB)"),
        (row("hybrid, here", ours), row("exact, there", theirs)),
    )
    ratio = theirs["seconds"] / ours["seconds"]
    met = ours["status"] == "optimal" and ratio >= target.times_sooner and ours["megabytes"] <= MOST_MEGABYTES
    print(f"\nexact takes {ratio:.1f} times as long. The target is {'met' if met else 'missed'}.")
    return met


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("python", help="the other checkout's Python")
    parser.add_argument("targets", nargs="*", metavar="target", help=f"{', '.join(TARGETS)}; by default all")
    options = parser.parse_args()
    if unknown := sorted(set(options.targets) - TARGETS.keys()):
        parser.error(f"unknown target {unknown[0]}; choose from {', '.join(TARGETS)}")
    met = [is_met(TARGETS[name], options.python) for name in options.targets or TARGETS]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
