"""Cases, schedules and verdicts as the plain data that results.json stores."""

import math
from dataclasses import replace

import numpy as np

from ucverify.audit.certificate import energy_prices
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.findings import Audit
from ucverify.results.solution import Solution
from ucverify.results.stored import CaseResult, Check, ShownSchedule, Table
from ucverify.results.verdict import Verdict


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def outline(case: Case, bound: float | None, optimum: float | None, checks: list[Check]) -> CaseResult:
    return CaseResult(
        name=case.name,
        title=case.title,
        rules=case.rules,
        generators=[each.name for each in case.generators],
        demand=list(case.demand),
        reserve=list(case.reserve),
        lines=[f"{line.name} ({line.from_bus}-{line.to_bus})" for line in case.lines],
        line_limits=[_finite(line.limit_mw) for line in case.lines],
        bound=bound,
        optimum=optimum,
        checks=checks,
    )


def _shown(label: str, proven: bool, case: Case, on: Bools, output: Floats, findings: Audit) -> ShownSchedule:
    multipliers = dispatch_commitment(case, on)._multipliers
    return ShownSchedule(
        label=label,
        proven=proven,
        cost=findings.cost,
        on=["".join(map(str, row)) for row in on.astype(int)],
        output=output.round(9).tolist(),
        flows=findings.flows.round(4).tolist(),
        reserve=[_finite(mw) for mw in findings.reserve.round(4)],
        prices=multipliers.prices.round(6).tolist() if multipliers else [],
        energy_prices=np.unique(energy_prices(case, multipliers.prices).round(6), axis=0).tolist()
        if multipliers
        else [],
    )


def shown_solution(solution: Solution | None, *, proven: bool) -> list[ShownSchedule]:
    """Empty if there is no schedule."""
    if solution is None or solution._on is None or solution._output is None or solution._audit is None:
        return []
    return [_shown(solution.solver, proven, solution.case, solution._on, solution._output, solution._audit)]


def shown_verdict(verdict: Verdict) -> CaseResult:
    exact, given = verdict._exact, verdict._schedule
    schedules = shown_solution(exact, proven=True)
    if given is not None and given.output is not None and verdict._audit is not None:
        schedules.insert(
            0, _shown("given schedule", False, verdict.case, given.on, given.output, verdict._audit)
        )
    violations = Table(
        "violations",
        "Violations",
        {"Hour": ".0f", "Kind": "", "Element": "", "Amount": ",.4g", "In words": ""},
        [[each.hour, each.kind, each.element, each.amount, each.message] for each in verdict.violations],
    )
    result = outline(
        verdict.case,
        verdict.bound,
        exact.cost if exact and exact.status == "optimal" else None,
        list(verdict.checks),
    )
    return replace(
        result, notes=list(verdict.notes), schedules=schedules, tables=[violations] if violations.rows else []
    )
