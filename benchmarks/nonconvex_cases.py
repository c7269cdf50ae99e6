"""Holds `exact` and `exact:scip` against each other, the grid and the audit, on tiny non-convex cases.

python -m benchmarks.nonconvex_cases COUNT FIRST_SEED [SOLVER ...]

Every fourth case is solved in other units of power and money. The exit status is 1 if anything is false.
"""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.common import print_table
from benchmarks.disguises import rescaled
from benchmarks.grid_search import search_grid
from benchmarks.nonconvex_generated import nonconvex_case
from reference_models.commitment import exact
from ucverify.audit.judge import audit
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.findings import relative_gap

_SECONDS = 20.0
_ROUND_OFF = 1e-7  # of a cost
SOLVERS: dict[str, Callable[[Case], Answer]] = {
    "exact": lambda case: exact.solve(case, time_limit=_SECONDS),
    "exact:scip": lambda case: exact.solve(case, time_limit=_SECONDS, variant="scip"),
}
PROVEN = ("optimal", "infeasible")
OPEN = ("unproven", "refused")
FALSE = ("false bound", "false status", "false cost", "rejected schedule")


class Finding(NamedTuple):
    solver: str
    kind: str
    detail: str = ""


def examine(seed: int, solvers: Sequence[str] = tuple(SOLVERS)) -> Iterator[Finding]:
    """A bound is false if any schedule that the audit accepts costs less, whoever found it."""
    stated, rng = nonconvex_case(seed), np.random.default_rng([seed, 16])
    power, money = 10.0 ** rng.choice([-3, -2, 2, 3], 2) if seed % 4 == 3 else (1.0, 1.0)
    case, (floor, best) = rescaled(stated, power, money), search_grid(stated)
    answers, costs = {}, {"the grid": money * best.cost}
    if best.on is not None and best.output is not None:
        answers["the grid"] = Answer(commitment=best.on, output=power * best.output, cost=money * best.cost)
    for name in solvers:
        try:
            answers[name] = SOLVERS[name](case)
        except UnsupportedError as error:
            yield Finding(name, "refused", str(error))
    for name, answer in answers.items():
        if answer.output is None:
            continue
        audited = audit(case, answer.commitment, answer.output)
        costs[name] = audited.cost if audited.feasible else math.inf
        if not audited.feasible:
            yield Finding(name, "rejected schedule", str(audited.violations[0]))
        elif answer.cost is None or not math.isclose(answer.cost, audited.cost, rel_tol=1e-9):
            yield Finding(name, "false cost", f"{answer.cost}, and the audit finds {audited.cost}")
    winner = min(costs, key=costs.__getitem__)
    evidence = f"{winner} has a schedule at {costs[winner]}"
    highest = costs[winner] + _ROUND_OFF * max(abs(costs[winner]), case.scale.least_cost)
    if money * floor > highest:
        yield Finding("the grid", "false bound", f"{money * floor}, but {evidence}")
    for name in filter(answers.__contains__, solvers):
        answer = answers[name]
        gap = relative_gap(costs.get(name), answer.bound, case.scale.least_cost)
        if answer.bound is not None and answer.bound > highest:
            yield Finding(name, "false bound", f"{answer.bound}, but {evidence}")
        elif answer.status == "infeasible" and highest < math.inf:
            yield Finding(name, "false status", f"infeasible, but {evidence}")
        elif answer.status == "optimal" and (gap is None or gap > DEFAULT_GAP + 1e-9):
            yield Finding(name, "false status", f"optimal, with a gap of {gap}")
        elif answer.status in PROVEN:
            yield Finding(name, answer.status)
        else:
            yield Finding(name, "unproven", f"{answer.status}, gap {gap}; {answer.message}; {evidence}")


def main(count: int = 200, first_seed: int = 0, solvers: Sequence[str] = ()) -> int:
    counts, solvers = Counter[tuple[str, str]](), solvers or tuple(SOLVERS)
    for seed in range(first_seed, first_seed + count):
        for solver, kind, detail in examine(seed, solvers):
            counts[solver, kind] += 1
            if kind not in PROVEN:
                print(f"seed {seed}, {solver}: {kind}: {detail}", flush=True)
    kinds = PROVEN + OPEN + FALSE
    rows = ([solver, *(counts[solver, kind] for kind in kinds)] for solver in solvers)
    print_table(f"{count} non-convex cases from seed {first_seed}", ["Solver", *kinds], rows)
    return int(any(kind in FALSE for _, kind in counts))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3]), solvers=sys.argv[3:]))  # type: ignore[misc]
