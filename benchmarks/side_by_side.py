"""The hourly dispatch and the GAs beside those of another checkout: their times, and their seeded costs.

    python -m benchmarks.side_by_side OTHER/.venv/bin/python [--rounds 3] [--quick]

The other Python must have its checkout installed as editable. The two take turns, so that a busy moment
of the machine hits both, and the least time counts. Exits with 1 if a seeded cost differs.
"""

import argparse
import json
import math
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.common import print_table

HERE = Path(__file__).parent
SAME_COST = 1e-9  # relative: the accuracy of the GA's dispatch


def measure(python: str, checkout: Path | None, *, quick: bool) -> dict[str, Any]:
    environment = os.environ | {"PYTHONPATH": str(checkout or "")}
    command = [python, "-P", str(HERE / "seeded_runs.py"), *["--quick"] * quick]
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def largest_difference(ours: list[float | None], theirs: list[float | None]) -> float:
    """None stands for a run without a schedule, and equals only itself."""
    return max(
        abs(one / other - 1) if one and other else 0.0 if one == other else math.inf
        for one, other in zip(ours, theirs, strict=True)
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("python", help="the other checkout's Python")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="only the small cases, and one seed")
    options = parser.parse_args()
    rounds = [
        (
            measure(sys.executable, HERE.parent, quick=options.quick),
            measure(options.python, None, quick=options.quick),
        )
        for _ in range(options.rounds)
    ]
    ours, theirs = rounds[0]
    if ours["checkout"] == theirs["checkout"]:
        parser.error(f"{options.python} runs this same checkout")
    rows, differences = [], []
    for name, run in ours["runs"].items():
        here, there = (min(each["runs"][name]["seconds"] for each in side) for side in zip(*rounds))
        differences.append(largest_difference(run["costs"], theirs["runs"][name]["costs"]))
        rows.append((name, f"{here:.4f}", f"{there:.4f}", f"{here / there:.2f}", f"{differences[-1]:.0e}"))
    header = ("Work", "Here (s)", "There (s)", "Ratio", "Largest difference in cost")
    print_table(f"Beside {theirs['checkout']}", header, rows)
    sys.exit(max(differences) > SAME_COST)


if __name__ == "__main__":
    main()
