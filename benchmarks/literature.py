"""`exact` on the literature's systems with valve points, zones and losses, judged by the audit.

python -m benchmarks.literature [SYSTEM ...]

All eight take a little over four minutes. The exit status is 1 if a target is missed or an answer is false.
"""

import csv
import sys
from collections.abc import Sequence
from typing import NamedTuple

import ucverify
from benchmarks.common import print_table, timed
from benchmarks.public_sets import data_folder
from reference_models.commitment import exact
from ucverify.audit.judge import audit
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.case import Case

_PRINTED = 0.01  # dollars by which a reference value may have been rounded


class Target(NamedTuple):
    gap: float
    seconds: float


TARGETS = {
    **dict.fromkeys(("valve3", "gaing6", "korea140", "valve13", "valve13-2520"), Target(DEFAULT_GAP, 30)),
    "valve40": Target(DEFAULT_GAP, 15),
    "dynamic10": Target(0.003, 120),
    "dynamic5": Target(0.02, 120),
}


def load(system: str) -> Case:
    return ucverify.load_case(data_folder("literature") / system)


def judge(system: str, case: Case, answer: Answer) -> str:
    """'met', or what is wrong."""
    with (data_folder("literature") / "optima.csv").open() as file:
        known = next(row for row in csv.DictReader(file) if row["name"] == system)
    if answer.output is None or answer.bound is None:
        return f"missed: {answer.status}"
    audited = audit(case, answer.commitment, answer.output, case.scale.tolerance / 100)
    if not audited.feasible:
        return f"false: {audited.violations[0].message}"
    if audited.cost < float(known["lower_bound"]) - _PRINTED:
        return f"false: cheaper than the known bound, {known['lower_bound']}"
    if answer.bound > min(audited.cost, float(known["best_cost"] or "inf")) + _PRINTED:
        return "false: a schedule costs less than the bound"
    return "met" if audited.cost - answer.bound <= TARGETS[system].gap * answer.bound else "missed"


def _row(system: str) -> list[str]:
    case, target = load(system), TARGETS[system]
    answer, seconds = timed(exact.solve, case, time_limit=target.seconds)
    cost, bound = answer.cost or float("nan"), answer.bound or float("nan")
    figures = [f"{cost:,.4f}", f"{bound:,.4f}", f"{(cost - bound) / bound:.1e}", f"{seconds:.1f}"]
    return [system, *figures, f"{target.gap:.0e} in {target.seconds:g} s", judge(system, case, answer)]


def main(systems: Sequence[str]) -> int:
    if unknown := [system for system in systems if system not in TARGETS]:
        raise SystemExit(f"No system {', '.join(unknown)}; choose from {', '.join(TARGETS)}.")
    rows = [_row(system) for system in systems or TARGETS]
    header = ["System", "Cost ($)", "Bound ($)", "Gap", "Seconds", "Target", "Verdict"]
    print_table("Global optima", header, rows)
    return int(any(row[-1] != "met" for row in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
