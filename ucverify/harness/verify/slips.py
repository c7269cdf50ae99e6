"""When a schedule or its claimed cost fails: which of the usual causes fits."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ucverify.audit.costs import hourly_costs, start_cost
from ucverify.audit.states import switches
from ucverify.harness.verify.claimed_cost import is_between, printed_digits
from ucverify.harness.verify.examination import Examination
from ucverify.harness.verify.solve import prove_bound
from ucverify.model.case import Case
from ucverify.model.rules import CHOICES
from ucverify.model.words import money
from ucverify.results.audited_schedule import AuditedSchedule
from ucverify.results.solution import Solution

_RULES_OF_TOOLS = ("ramp-up", "ramp-both")  # their files say so, and no paper slips into them
_LONG_OFF = 10**6  # hours
_QUICK_PROOF_SECONDS = 5.0  # other rules are tried only on a case that is proven this soon


def name_the_slip(examination: Examination, unmatched: float | None) -> list[str]:
    """`unmatched` is a claimed cost that the schedule does not have."""
    notes = list(_other_conventions(examination, unmatched))
    schedule = examination.schedule
    if unmatched is None or schedule is None or any("claimed cost" in note for note in notes):
        return notes
    fitting: dict[float, list[str]] = {}
    for cause, change in _costing_slips(examination.case, schedule):
        if change and _fits(examination, unmatched, change):
            fitting.setdefault(round(change, 9), []).append(cause)
    miss = {change: abs(schedule.audit.cost + change - unmatched) for change in fitting}
    closest = [
        change
        for change in sorted(fitting, key=miss.__getitem__)
        if miss[change] <= 2 * min(miss.values()) + 0.5
    ]
    return notes + [
        f"The claim fits if {', or if '.join(fitting[change])}: "
        f"that {'adds' if change > 0 else 'takes off'} {money(abs(change), unmatched)}."
        for change in closest[:3]
    ]


def slips_of_a_bare_claim(case: Case, claimed: float, proof: Solution) -> list[str]:
    """For an impossible claim with no schedule: the optimum under a usual slip, if that is what it is."""
    notes = [
        f"The claim is the optimal schedule's cost if {cause}."
        for cause, change in (_costing_slips(case, proof.audited) if proof.audited else ())
        if change and is_between(case, claimed, *[(proof.cost or 0.0) + change] * 2)
    ]
    if proof.status != "optimal" or proof.seconds > _QUICK_PROOF_SECONDS:
        return notes
    for words, other in _variants(case):
        if not notes and len(words) == 1:
            best = prove_bound(other, _QUICK_PROOF_SECONDS, None)
            if best.status == "optimal" and is_between(case, claimed, best.bound or 0.0, best.cost or 0.0):
                notes.append(f"The claim is the optimum {'under ' * words[0].startswith('--')}{words[0]}.")
    return notes


def _fits(examination: Examination, claimed: float, change: float) -> bool:
    """The claim's last digit may be a whole dollar's, which the subtraction would hide."""
    half_digit = printed_digits(claimed)
    return any(examination.costs(claimed - change + shift) for shift in (0.0, -half_digit, half_digit))


def _costing_slips(case: Case, schedule: AuditedSchedule) -> Iterator[tuple[str, float]]:
    """Each with the dollars by which it changes the total."""
    on, output = schedule.on, schedule.output
    _, starts, stops = hourly_costs(case, on, output)
    yield "start-up costs were left out", -starts.sum()
    if starts[1:].any():
        yield "the start-ups of hour 1 were left out", -starts[0]
    yield "the penalties were left out", -schedule.audit.penalty_cost
    if stops.any():
        yield "shut-down costs were left out", -stops.sum()
    if stops.any() and starts.any():
        yield "start-up and shut-down costs were left out", -starts.sum() - stops.sum()
    counts = [sum(each.starts for each in switches(unit, row)) for unit, row in zip(case.units, on)]
    for word, hours_off in (("hot", 0), ("cold", _LONG_OFF)):
        total = sum(
            count * start_cost(unit, case.rules, hours_off) for unit, count in zip(case.units, counts)
        )
        yield f"every start-up was priced as {word}", total - starts.sum()
    fixed = np.array([unit.cost_fixed for unit in case.units])
    yield "the fixed cost of the running units was left out", -fixed @ on.sum(axis=1)
    if starts.any() and fixed.any():
        yield "fixed and start-up costs were left out", -fixed @ on.sum(axis=1) - starts.sum()
    yield "the fixed cost was charged in off-hours too", fixed @ (~on).sum(axis=1)
    squares = np.array([unit.cost_quadratic for unit in case.units]) @ (output[: len(on)] ** 2).sum(axis=1)
    yield "the quadratic term was left out", -squares
    yield "the quadratic term was halved", -squares / 2
    if "valve-points" in case.features:
        fuel = schedule.audit.fuel_cost
        for cause, changes in (
            ("the valve points were left out", lambda unit: {"valve_e": 0.0}),
            ("the sine was taken of degrees", lambda unit: {"valve_f": np.radians(unit.valve_f)}),
        ):
            other = replace(case, units=tuple(replace(unit, **changes(unit)) for unit in case.units))
            yield cause, hourly_costs(other, on, output).fuel.sum() - fuel


def _other_conventions(examination: Examination, claimed: float | None) -> Iterator[str]:
    """Papers differ in their conventions, so a failure may only mean that the author used another."""
    achieved: list[tuple[set[str], set[str]]] = []
    for words, other in _variants(examination.case):
        if other.rows.names != examination.case.rows.names:
            continue
        trial = Examination(other, examination.given, examination.tolerance, printed=examination.printed)
        gains = set()
        if examination.feasible is False and trial.schedule and trial.feasible:
            gains.add("is feasible")
        if claimed is not None and trial.schedule and trial.costs(claimed):
            gains.add("meets its claimed cost")
        if gains and not any(fewer <= set(words) and gains <= known for fewer, known in achieved):
            achieved.append((set(words), gains))
            flags = " ".join(word for word in words if word.startswith("--"))
            conditions = [
                *([f"under {flags}"] if flags else []),
                *(w for w in words if not w.startswith("--")),
            ]
            sentence = f"{' and '.join(conditions)} the schedule {' and '.join(sorted(gains))}."
            yield sentence[0].upper() + sentence[1:]


def _variants(case: Case) -> Iterator[tuple[list[str], Case]]:
    """Single changes first. Only rules that bear on the case's features are tried."""
    features = case.with_rules(ramp="online").features
    bears = {
        "ramp": bool(features & {"ramps", "start-and-stop-limits"}),
        "cold_start": "hot-and-cold-starts" in features,
        "reserve": "reserve" in features and case.rules.reserve != "capacity",
        "dc_model": "network" in features,
        "flow_factors": "cut-off-factors" in features,
    }
    changes: dict[str, list[tuple[str, dict[str, Any]]]] = {
        rule: [
            (f"--{rule.replace('_', '-')} {choice}", {rule: choice})
            for choice in CHOICES[rule]
            if choice != getattr(case.rules, rule) and bears[rule] and choice not in _RULES_OF_TOOLS
        ]
        for rule in bears
    }
    for flag, rules in itertools.chain(*changes.values()):
        yield [flag], case.with_rules(**rules)
    if "network" in features:
        yield ["--no-network"], case.with_rules(network=False)
    if "reserve" in features:
        yield ["with the reserve not kept"], replace(case, reserve=())
    if case.network and "contingencies" in features:
        yield ["without the contingencies"], replace(case, network=replace(case.network, contingencies=()))
    if "prohibited-zones" in features:
        yield (
            ["with the zones not kept"],
            replace(case, units=tuple(replace(u, zones=()) for u in case.units)),
        )
    yield from _other_losses(case)
    for (ramp, one), (cold_start, other) in itertools.product(changes["ramp"], changes["cold_start"]):
        yield [ramp, cold_start], case.with_rules(**one, **other)


def _other_losses(case: Case) -> Iterator[tuple[list[str], Case]]:
    """Copies of one system often differ in the scale of B0 and B00."""
    if (losses := case.losses) is None:
        return
    yield ["with no losses"], replace(case, losses=None)
    if losses.b00:
        yield ["with B00 ten times smaller"], replace(case, losses=replace(losses, b00=losses.b00 / 10))
    if any(losses.b0) or losses.b00:
        yield ["without B0 and B00"], replace(case, losses=replace(losses, b0=(), b00=0.0))
