"""The notes of a verdict on a schedule: how it was read, and what may explain a failure."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ucverify.audit.costs import marginal_costs
from ucverify.audit.judge import audit
from ucverify.harness.verify.claimed_cost import exceeds, is_between
from ucverify.harness.verify.examination import Examination
from ucverify.harness.verify.rounding import ROUNDING_SHARE
from ucverify.harness.verify.slips import name_the_slip
from ucverify.harness.verify.stated_series import notes_on_stated_loads
from ucverify.model.words import money


def notes_on_schedule(examination: Examination, claimed: float | None, claim: str | None) -> Iterator[str]:
    case, given, violations = examination.case, examination.given, examination.finding.violations
    if given.output is None:
        yield "The table holds only 0 and 1, so it was read as a commitment" + (
            f" and dispatched by {examination.redispatch.solver}." if examination.schedule else "."
        )
    unmatched = claimed if claimed is not None and examination.costs(claimed) is False else None
    idle = [unit.name for unit, row in zip(case.units, given.on) if unit.p_min <= 0 and not row.all()]
    may_matter = unmatched is not None or any(each.kind not in ("balance", "output") for each in violations)
    if idle and given.output is not None and may_matter:
        yield f"0 MW was read as off. Unit {idle[0]} can run at 0 MW: write `on` in hours where it does."
    if _is_too_coarse(examination, unmatched):
        yield (
            f"Rounding may explain at most {ROUNDING_SHARE:.1%} of an hour's demand, "
            "so a table this coarse needs more decimals."
        )
    yield from _exact_overloads(examination)
    yield from notes_on_stated_loads(case, given, examination.schedule)
    if examination.feasible is False or unmatched is not None:
        yield from name_the_slip(examination, unmatched)
    if claimed is not None and claim == "confirmed" and examination.schedule:
        cost = examination.schedule.audit.cost
        if is_between(case, claimed, cost, cost):
            if claimed % 1 == 0 and exceeds(case, abs(claimed - cost) + abs(cost) - 0.005, abs(cost)):
                yield f"The claim was taken as rounded to the dollar: the schedule costs {money(cost)}."
            return
        if examination.finding.rests_on == "tolerance":
            yield "The claim rests on the tolerance: it is near the table's cost, but not that cost itself."
        elif span := examination.cost_range:
            yield (
                "The claim rests on the table's rounding: feasible schedules that round to it cost from "
                f"{money(span[0])} to {money(span[1])}."
            )


def _exact_overloads(examination: Examination) -> Iterator[str]:
    """What cutting off the small factors hides."""
    case, schedule = examination.case, examination.schedule
    if schedule is None or case.network is None or "cut-off-factors" not in case.features:
        return
    hard = tuple(replace(line, overload_cost=(np.inf,)) for line in case.network.lines)
    exact = case.with_rules(flow_factors="exact")
    forgiven = float(examination.forgiven.max())
    found = audit(
        replace(exact, network=replace(case.network, lines=hard)), schedule.on, schedule.output, forgiven
    )
    if not (overloads := [each for each in found.violations if each.kind in ("line", "contingency")]):
        yield "With exact flows (--flow-factors exact) no line is overloaded."
        return
    lines, hours = ({getattr(each, name) for each in overloads} for name in ("element", "hour"))
    dearer = audit(exact, schedule.on, schedule.output).cost - schedule.audit.cost
    yield (
        f"With exact flows (--flow-factors exact), {len(lines)} line{'s' * (len(lines) > 1)} "
        f"would be overloaded in {len(hours)} hour{'s' * (len(hours) > 1)}, and the penalties would "
        f"{'rise' if dearer >= 0 else 'fall'} by {money(abs(dearer), schedule.audit.cost)}. "
        f"The worst is in {max(overloads, key=lambda each: each.amount)}."
    )


def _is_too_coarse(examination: Examination, unmatched: float | None) -> bool:
    """Whether a failure may come from rounding that is beyond what rounding may explain."""
    case, rounding, schedule = examination.case, examination.given.rounding, examination.schedule
    if rounding is None or schedule is None or examination.tolerance is not None:
        return False
    most, moves = ROUNDING_SHARE * np.abs(case.demand), rounding[: len(case.units)] * schedule.on
    if unmatched is not None and (moves > most).any():
        slopes = np.abs(marginal_costs(case, schedule.on, schedule.output))[: len(moves)]
        if abs(unmatched - schedule.audit.cost) <= (slopes * moves).sum():
            return True
    return any(
        each.kind == "balance" and most[each.hour - 1] < each.amount <= moves[:, each.hour - 1].sum()
        for each in examination.finding.violations
    )
