"""Judges a schedule, a table of flows and a claimed cost."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from ucverify.audit.given_flows import audit_flows
from ucverify.audit.judge import audit
from ucverify.harness.verify.claimed_cost import is_below_bound, matches_cost
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.harness.verify.infeasibility import data_warnings, explain
from ucverify.harness.verify.solve import solve_case
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.findings import Violation
from ucverify.model.rules import CHOICES
from ucverify.model.schedule import Schedule
from ucverify.results.solution import Solution
from ucverify.results.verdict import Verdict
from ucverify.results.verdict_text import checks_of


def prove_bound(case: Case, time_limit: float | None) -> Solution:
    try:
        return solve_case(case, "exact", 0, time_limit, DEFAULT_GAP)
    except UnsupportedError as error:
        return Solution(case=case, solver="exact", status="failed", message=str(error))


def check_schedule(
    case: Case,
    given: Schedule | None,
    claimed: float | None,
    flows: Floats | None,
    tolerance: float,
    exact: Solution | None,
) -> Verdict:
    notes = data_warnings(case)
    violations: tuple[Violation, ...] = ()
    findings = redispatch = output = residual = matches = None
    if given is not None:
        redispatch = dispatch_commitment(case, given.on)
        output = redispatch._output if given.output is None else given.output
        if given.output is None:
            notes.append(
                "The table holds only 0 and 1, so it was read as a commitment and dispatched by the IPM."
            )
        if output is None:
            violations = explain(case, given.on)
        else:
            findings = audit(case, given.on, output, tolerance)
            violations, residual = findings.violations, findings.largest_residual
            matches = claimed is not None and matches_cost(
                claimed, findings.cost, case, given.on, output, tolerance
            )
        idle = [unit.name for unit, row in zip(case.units, given.on) if unit.p_min <= 0 and not row.all()]
        if (
            idle
            and given.output is not None
            and any(each.kind in ("reserve", "min_up", "min_down") for each in violations)
        ):
            notes.append(
                f"0 MW was read as off. Unit {idle[0]} can run at 0 MW: write `on` in hours where it does."
            )
        if findings is None or violations or (claimed is not None and not matches):
            notes += _other_rules(
                case, given, claimed, tolerance, was_feasible=findings is not None and findings.feasible
            )
    elif exact is None or exact.status == "infeasible":
        violations = exact.violations if exact else explain(case, elastic=False)
    if flows is not None:
        ledger = audit_flows(case, flows, output, tolerance)
        known = {(each.kind, each.element, each.hour) for each in violations}
        violations += tuple(
            each for each in ledger.violations() if (each.kind, each.element, each.hour) not in known
        )
        residual = max(residual or 0.0, ledger.largest_residual)
    feasible = False if violations else None if given is None else findings is not None
    verdict = Verdict(
        case=case,
        feasible=feasible,
        violations=violations,
        tolerance=tolerance,
        largest_residual=residual,
        claimed_cost=claimed,
        claim=None if claimed is None else _judge_claim(claimed, given is not None, bool(matches), exact),
        notes=tuple(notes),
        _schedule=None if given is None else Schedule(given.on, output),
        _audit=findings,
        _redispatch=redispatch,
        _exact=exact,
    )
    return replace(verdict, checks=tuple(checks_of(verdict)))


def _judge_claim(claimed: float, has_schedule: bool, matches: bool, exact: Solution | None) -> str:
    if exact is not None and (
        exact.status == "infeasible" or (exact.bound is not None and is_below_bound(claimed, exact.bound))
    ):
        return "impossible"
    return "confirmed" if matches else "wrong" if has_schedule else "possible"


def _other_rules(
    case: Case, given: Schedule, claimed: float | None, tolerance: float, *, was_feasible: bool
) -> Iterator[str]:
    """Papers differ in their conventions, so a failure may only mean that the author used another."""
    ramps = [None, *(each for each in CHOICES["ramp"] if each != case.rules.ramp)]
    cold_starts = [None, *(each for each in CHOICES["cold_start"] if each != case.rules.cold_start)]
    achieved: dict[tuple[str | None, str | None], set[str]] = {}
    for ramp, cold_start in itertools.product(ramps, cold_starts):
        other = case.with_rules(ramp=ramp, cold_start=cold_start)
        output = dispatch_commitment(other, given.on)._output if given.output is None else given.output
        gains = achieved[ramp, cold_start] = set()
        if output is not None:
            findings = audit(other, given.on, output, tolerance)
            if findings.feasible and not was_feasible:
                gains.add("is feasible")
            if claimed is not None and matches_cost(
                claimed, findings.cost, other, given.on, output, tolerance
            ):
                gains.add("meets its claimed cost")
        simpler = [
            achieved[each]
            for each in ((None, None), (ramp, None), (None, cold_start))
            if each != (ramp, cold_start) and each in achieved
        ]
        if (ramp or cold_start) and not any(gains <= each for each in simpler):
            flags = [
                f"--{flag} {value}" for flag, value in (("ramp", ramp), ("cold-start", cold_start)) if value
            ]
            yield f"Under {' '.join(flags)} the schedule {' and '.join(sorted(gains))}."
