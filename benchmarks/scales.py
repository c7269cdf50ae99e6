"""Looks for a false bound, status or verdict on rescaled tiny cases, against enumeration of the original.

python -m benchmarks.scales [COUNT [FIRST_SEED]]
"""

import math
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import ucverify
from benchmarks.disguises import awkward_case, reordered, rescaled, widened
from ucverify import Case, Solution
from ucverify.harness.verify.claimed_cost import printed_digits
from ucverify.model.errors import UnsupportedError

# Each finding is ("false", what) or ("undecided", what); the latter is honest, but is counted.
Findings = Iterator[tuple[str, str]]


def disguised(case: Case, seed: int) -> tuple[Case, float, float]:
    rng = np.random.default_rng([seed, 3])
    power, money = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-3, 7)
    if rng.random() < 0.5:
        power, money = 10.0 ** rng.choice([-3, 0, 3]), 10.0 ** rng.choice([-3, 0, 7])
    wide = widened(case, float(rng.choice([1e6, 1e9, math.inf])))
    return reordered(rescaled(wide, power, money), rng), float(power), float(money)


def findings(seed: int) -> Findings:
    original = awkward_case(seed)
    truth = ucverify.solve(original, "enumeration", time_limit=120)
    case, power, money = disguised(original, seed)
    if truth.status not in ("optimal", "infeasible"):
        yield "undecided", f"enumeration of the original: {truth.status}, {truth.message}"
        return
    yield "original", truth.status
    optimum = None if truth.cost is None else money * truth.cost
    for solver in ("exact", "ga", *(["enumeration"] if seed % 5 == 0 else [])):
        try:
            yield from _of_solver(ucverify.solve(case, solver), solver, optimum)
        except UnsupportedError as error:
            yield "refused", str(error)
    yield from _of_random_commitment(original, case, money, seed)
    if optimum is None:
        if ucverify.check(case, claimed_cost=1e6 * money).claim != "impossible":
            yield "false", "a claim on an infeasible case is not impossible"
        return
    for solver in ("ipm", "ipm:hourly", "cvxpy"):
        yield from _of_solver(ucverify.dispatch(case, truth.commitment, solver), solver, optimum)
    yield from _of_tables(case, truth, power, optimum, seed)


def _of_solver(solution: Solution, asked: str, optimum: float | None) -> Findings:
    told = f"{asked}: {solution.status}, cost {solution.cost}, bound {solution.bound}, not {optimum}"
    slack = 2e-6 * max(abs(optimum or 0.0), solution.case.scale.least_cost)
    if optimum is None:
        is_false = solution.feasible or solution.status == "unbounded"
    else:
        is_false = (
            solution.status in ("infeasible", "unbounded")
            or (solution.bound is not None and solution.bound > optimum + slack)
            or (solution.cost is not None and solution.cost < optimum - slack)
            or (solution.status == "optimal" and (solution.cost or 0.0) > optimum + slack)
        )
    if is_false:
        yield "false", told
    elif solution.status == "failed" or (asked != "ga" and solution.status not in ("optimal", "infeasible")):
        yield "undecided", f"{told}; {solution.message}"
    elif solution.solver.partition(":")[0] != asked.partition(":")[0]:
        yield "second witness", f"{asked}: {solution.message}"
    elif asked == "ga" and optimum is not None and (solution.cost is None or solution.cost > optimum + slack):
        yield "ga above the optimum", told


def _of_random_commitment(original: Case, case: Case, money: float, seed: int) -> Findings:
    rng = np.random.default_rng([seed, 4])
    rows = {unit.name: (rng.random(case.hours) < 0.85) | unit.must_run for unit in original.units}
    before, after = (
        ucverify.check(each, [rows[unit.name] for unit in each.units], bound=False)
        for each in (original, case)
    )
    if before.undecided or after.undecided:
        yield "undecided", "a random commitment"
    elif before.passed != after.passed or (
        before.passed and not math.isclose(money * (before.cost or 0), after.cost or 0, rel_tol=2e-6)
    ):
        yield "false", f"a random commitment: {before.passed}, {before.cost}; {after.passed}, {after.cost}"


def _of_tables(case: Case, truth: Solution, power: float, optimum: float, seed: int) -> Findings:
    """The optimum, printed to 0.05% of the lowest demand or finer; and with 1% of a demand missing."""
    assert truth.schedule is not None
    assert truth.commitment is not None
    table, decimals = power * truth.schedule, max(math.ceil(-math.log10(0.0005 * min(case.demand))), 0)
    is_idle = (truth.commitment.reindex(table.index) == 1) & (table.round(decimals) == 0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "schedule.csv")

        def save() -> None:
            table.map(f"{{:z.{decimals}f}}".format).mask(is_idle, "on").rename_axis("unit (MW)").to_csv(path)

        save()
        verdict = ucverify.check(case, path, claimed_cost=optimum, bound=seed % 2 == 0)
        if verdict.undecided:
            yield "undecided", f"the printed optimum: {verdict.checks}"
        elif not verdict.passed or not 0 <= (verdict.gap or 0.0) <= 3e-6:
            yield "false", f"the printed optimum: gap {verdict.gap}, {verdict.checks}"
        low = optimum - max(1e-4 * abs(optimum), 1e-4 * case.scale.money, 3 * printed_digits(optimum))
        if ucverify.check(case, path, claimed_cost=low, bound=False).claim != "wrong":
            yield "false", f"a claim of {low} below the optimum of {optimum} is not wrong"
        table.loc[table[1].idxmax(), 1] -= 0.01 * case.demand[0]
        save()
        if ucverify.check(case, path, bound=False).feasible is not False:
            yield "false", "a table that is 1% short is not infeasible"


def main(count: int = 2000, first_seed: int = 0) -> int:
    counts: Counter[str] = Counter()
    for seed in range(first_seed, first_seed + count):
        try:
            found = list(findings(seed))
        except Exception as error:  # one crash must not hide the other findings
            found = [("crash", f"{type(error).__name__}: {error}")]
        for kind, what in found:
            counts[f"{what} originals" if kind == "original" else kind] += 1
            if kind != "original":
                print(f"seed {seed}, {kind}: {what}", flush=True)
    print(f"{count} cases: {dict(counts)}")
    return 1 if counts["false"] or counts["crash"] else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
