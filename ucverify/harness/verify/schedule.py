"""Judges a schedule, a table of flows and a claimed cost."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ucverify.harness.verify.case_notes import notes_on
from ucverify.harness.verify.claimed_cost import claim_without_schedule, is_below, is_impossible
from ucverify.harness.verify.examination import Examination, forgiven_for
from ucverify.harness.verify.flows import judge_flows
from ucverify.harness.verify.idling import with_idle_units
from ucverify.harness.verify.infeasibility import explain
from ucverify.harness.verify.priced_bound import held_against, notes_of
from ucverify.harness.verify.rounding import Finding
from ucverify.harness.verify.schedule_notes import notes_on_schedule
from ucverify.harness.verify.shortfall import loss_lines, missing_generation, shortfall_line
from ucverify.harness.verify.slips import slips_of_a_bare_claim
from ucverify.harness.verify.solve import AtHand, Proofs, require_auditable
from ucverify.harness.verify.stated_series import check_contradictions, check_stated_costs
from ucverify.model.case import Case
from ucverify.model.schedule import FlowTable, Schedule
from ucverify.results.bound import Bound
from ucverify.results.solution import Solution
from ucverify.results.verdict import Verdict
from ucverify.results.verdict_text import checks_of

Prover = Callable[[AtHand | None], Solution | Proofs]


def check_schedule(
    case: Case,
    given: Schedule | None,
    *,
    claimed: float | None = None,
    claimed_loss: float | None = None,
    flows: FlowTable | None = None,
    tolerance: float | None = None,
    printed: bool = False,
    prove: Prover | None = None,
    priced: Bound | None = None,
    time_limit: float | None = None,
) -> Verdict:
    """`printed` says that the schedule comes from a file. `priced` is the Lagrangian bound, unless
    `prove` brings that too.
    """
    require_auditable(case)
    examination = None
    if given is not None:
        as_read = Examination(case, given, tolerance, printed=printed, time_limit=time_limit)
        examination = with_idle_units(as_read, claimed)
        given = examination.given
    at_hand = AtHand(examination.firm_cost, examination.given.on) if examination else None
    proof = prove(at_hand) if prove else None
    if isinstance(proof, Proofs):
        proof, priced = proof
    if examination:
        examination = examination.helped_by(proof)
    if priced:
        priced = held_against(priced, *(each.firm_cost for each in (examination, proof) if each))
    if priced and priced.bound is not None and proof and proof.status == "unbounded":
        message = "it says unbounded, which the Lagrangian bound disproves"
        proof = replace(proof, status="undecided", message=message, broke_down=True)
    priced_bound = priced.bound if priced else None
    schedule = examination.schedule if examination else None
    finding, residual = (
        _finding(case, examination, proof),
        schedule.audit.largest_residual if schedule else None,
    )
    if flows is not None:
        of_flows, flow_residual = judge_flows(case, flows, examination, tolerance)
        finding, residual = _together(finding, of_flows), max(residual or 0.0, flow_residual or 0.0)
    feasible = False if finding.violations else examination.feasible if examination else None
    claim = None if claimed is None else _judge_claim(case, claimed, examination, proof, priced_bound)
    roundings = [flows.rounding.max()] if flows and flows.rounding is not None else []
    if given and given.rounding is not None:
        roundings.append(np.delete(given.rounding, case.rows.level, axis=0).max())
    notes = [*notes_on(case), *(note for each in (given, flows) if each for note in each.notes)]
    if examination:
        notes += notes_on_schedule(examination, claimed, claim)
    elif proof and claimed is not None and claim == "impossible":
        notes += slips_of_a_bare_claim(case, claimed, proof)
    notes += notes_of(priced)
    missing = missing_generation(examination) if examination else None
    verdict = Verdict(
        case=case,
        feasible=None if feasible and finding.doubt else feasible,
        violations=finding.violations,
        tolerance=float(forgiven_for(case, tolerance, printed=printed or bool(roundings)).max()),
        rounding=float(max(roundings)) if roundings and tolerance is None else None,
        rests_on=None if finding.violations else finding.rests_on,
        largest_residual=residual,
        feasible_cost=examination.feasible_cost if examination and feasible else None,
        claimed_cost=claimed,
        claim=claim,
        shortfall_cost=missing.worth if missing else None,
        notes=tuple(notes),
        audited=schedule,
        redispatch=examination.redispatch if examination else None,
        proof=proof,
        priced_bound=priced_bound,
    )
    further = [
        *(loss_lines(examination, claimed_loss) if examination else ()),
        *([shortfall_line(missing, verdict)] if missing else ()),
        *(check_stated_costs(case, given, schedule) if given and schedule else ()),
        *(check_contradictions(given) if given else ()),
    ]
    return replace(verdict, checks=tuple(checks_of(verdict, finding.doubt, further)))


def _finding(case: Case, examination: Examination | None, proof: Solution | None) -> Finding:
    if examination:
        return examination.finding
    if proof and proof.status == "infeasible":
        return Finding(proof.violations)
    return Finding(() if proof and proof.feasible else explain(case, elastic=False))


def _together(one: Finding, other: Finding) -> Finding:
    known = {each.place for each in one.violations}
    added = {each.place: each for each in other.violations if each.place not in known}
    reliances = (one.rests_on, other.rests_on)
    return Finding(
        (*one.violations, *added.values()),
        "tolerance" if "tolerance" in reliances else one.rests_on or other.rests_on,
        one.doubt or other.doubt,
    )


def _judge_claim(
    case: Case,
    claimed: float,
    examination: Examination | None,
    proof: Solution | None,
    priced_bound: float | None,
) -> str:
    if priced_bound is not None and is_below(case, claimed, priced_bound):
        return "impossible"
    if examination is None:
        return claim_without_schedule(case, claimed, proof)
    if is_impossible(case, claimed, proof):
        return "impossible"
    return {True: "confirmed", False: "wrong", None: "undecided"}[examination.costs(claimed)]
