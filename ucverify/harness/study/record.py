"""Cases, schedules and verdicts as the plain data that results.json stores."""

import math
from dataclasses import replace

import numpy as np

from ucverify.audit.lines import normal_limits
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.series import in_periods
from ucverify.results.audited_schedule import AuditedSchedule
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
        generators=list(case.rows.names),
        demand=list(case.demand),
        reserve=[
            math.fsum(amounts)
            for amounts in zip(
                case.reserve, *(in_periods(each.amount_mw, case.hours) for each in case.reserves)
            )
        ],
        lines=[f"{line.name} ({line.from_bus}-{line.to_bus})" for line in case.lines],
        line_limits=[_finite(line.limit_mw) for line in case.lines],
        bound=bound,
        optimum=optimum,
        checks=checks,
        row_kinds=_row_kinds(case),
        line_limits_by_period={
            at: [_finite(limit) for limit in normal_limits(line, case.hours)]
            for at, line in enumerate(case.lines)
            if line.limits_mw
        },
    )


def _row_kinds(case: Case) -> list[str]:
    rows = case.rows
    if len(rows.names) == len(case.generators):
        return []
    return [
        kind for kind, place in zip(rows._fields, rows) if isinstance(place, slice) for _ in rows.names[place]
    ]


def _grid(values: Floats) -> list[list[float | None]]:
    """To eight digits, which keeps the file small."""
    return [[_finite(float(f"{value:.8g}")) for value in row] for row in values.tolist()]


def _shown(label: str, schedule: AuditedSchedule, best: Solution | None, *, proven: bool) -> ShownSchedule:
    prices = best.price_arrays if best and best.status == "optimal" else None
    return ShownSchedule(
        label=label,
        proven=proven,
        cost=schedule.audit.cost,
        on=["".join(map(str, row)) for row in schedule.on.astype(int)],
        output=schedule.output.tolist(),
        flows=_grid(schedule.audit.flows),
        reserve=_grid(schedule.audit.reserve[None])[0],
        prices=_grid(prices.nodal) if prices else [],
        energy_prices=_grid(np.unique(prices.energy, axis=0)) if prices else [],
        non_unique_price_hours=(np.flatnonzero(~prices.unique.all(axis=0)) + 1).tolist()
        if prices and prices.unique is not None
        else [],
    )


def shown_solution(solution: Solution | None, *, proven: bool) -> list[ShownSchedule]:
    """Empty if there is no schedule."""
    if solution is None or solution.audited is None:
        return []
    return [_shown(solution.solver, solution.audited, solution.redispatch, proven=proven)]


def shown_verdict(verdict: Verdict) -> CaseResult:
    exact = verdict.proof
    schedules = shown_solution(exact, proven=True)
    if verdict.audited is not None:
        schedules.insert(0, _shown("given schedule", verdict.audited, verdict.redispatch, proven=False))
    violations = Table(
        "violations",
        "Violations",
        {"Hour": ".0f", "Kind": "", "Element": "", "Amount": ",.4g", "In words": ""},
        [[each.hour, each.kind, each.element, each.amount, each.message] for each in verdict.violations],
    )
    result = outline(
        verdict.case,
        verdict.bound,
        verdict.optimum,
        list(verdict.checks),
    )
    return replace(
        result,
        bound_by=verdict.bound_by,
        notes=list(verdict.notes),
        schedules=schedules,
        tables=[violations] if violations.rows else [],
    )
