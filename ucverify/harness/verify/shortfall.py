"""The loss of a schedule beside the one that was claimed, and what missing generation is worth."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucverify.audit.fuel import slope_without_ripple
from ucverify.audit.reading import Operation, reading_of
from ucverify.harness.verify.convex_part import smoothed
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.harness.verify.examination import Examination
from ucverify.model.arrays import Floats
from ucverify.model.features import LOCAL_OPTIMA
from ucverify.model.scale import forgiven_mw
from ucverify.model.words import money, mw
from ucverify.results.audited_schedule import AuditedSchedule
from ucverify.results.stored import Check
from ucverify.results.verdict import Verdict


class Missing(NamedTuple):
    """Generation that the balance lacks, summed over the hours."""

    mwh: float
    worth: float  # dollars, at each hour's marginal cost


def missing_generation(examination: Examination) -> Missing | None:
    """In the hours in which the balance fails by a shortage."""
    case, schedule = examination.case, examination.schedule
    hours = sorted({each.hour - 1 for each in examination.finding.violations if each.kind == "balance"})
    if schedule is None or not hours:
        return None
    reading = reading_of(case)
    surplus = reading.grid.island_sums(Operation(reading, schedule.on, schedule.output).injections)
    missing = np.maximum(-surplus, 0.0).sum(axis=0)[hours]
    if missing.max() <= case.scale.tolerance:
        return None
    return Missing(float(missing.sum()), float(missing @ _marginal_costs(examination, schedule)[hours]))


def _marginal_costs(examination: Examination, schedule: AuditedSchedule) -> Floats:
    """The ripple of valve points is left out: over more than a few MW it evens out."""
    case, on = examination.case, schedule.on
    slopes = [slope_without_ripple(unit, output) for unit, output in zip(case.units, schedule.output)]
    dearest = np.where(on | ~on.any(axis=0), slopes, -np.inf).max(axis=0)
    best = dispatch_commitment(smoothed(case), on) if case.features & LOCAL_OPTIMA else examination.redispatch
    if best.multipliers is None:
        return dearest
    # Where every unit is at a limit, a multiplier can be any number beyond the dearest unit's cost.
    return np.minimum(best.multipliers.prices.mean(axis=0), 2 * np.abs(dearest))


def shortfall_line(missing: Missing, verdict: Verdict) -> Check:
    amount, cost, bound = mw(missing.mwh) + "h" * (verdict.case.hours > 1), verdict.cost or 0.0, verdict.bound
    words = f"the missing {amount} would cost about {money(missing.worth, cost)}"
    if bound is not None and cost < bound:
        words += f"; the schedule undercuts the proven bound by {money(bound - cost, cost)}"
    return Check("shortfall", None, words)


def loss_lines(examination: Examination, claimed: float | None) -> Iterator[Check]:
    """`claimed` is for all hours together. A stated loss may be off by what the balance is forgiven."""
    case, given, schedule = examination.case, examination.given, examination.schedule
    stated = [each for each in given.stated if each.kind == "loss" and np.isfinite(each.values).any()]
    if schedule is None or not (case.losses or stated or claimed is not None):
        return
    losses, unit = schedule.audit.losses, "h" * (case.hours > 1)
    leeway = np.array(forgiven_mw(case)) if examination.tolerance is None else examination.forgiven
    if given.rounding is not None:
        leeway = leeway + np.abs(reading_of(case).losses.slopes(schedule.output) * given.rounding).sum(axis=0)
    claims = [(each.values, losses, leeway + each.rounding) for each in stated]
    if claimed is not None:
        claims.append((np.array([claimed]), losses.sum(keepdims=True), leeway.sum() + _half_digit(claimed)))
    words = f"{_exactly(losses.sum())}{unit}" + ("" if case.losses else ", since the case has no loss matrix")
    for values, audited, allowed in claims:
        if len(differing := np.flatnonzero(np.abs(values - audited) > allowed)):
            at, is_hourly = differing[0], len(values) > 1
            where = f"; in hour {at + 1} it is {_exactly(audited[at])}" if is_hourly else ""
            said = _exactly(values[at]) + ("" if is_hourly else unit)
            yield Check("loss", False, f"{words}{where}, not the {said} that is claimed")
            return
    if not claims:
        yield Check("loss", None, words)
    elif len(values := claims[-1][0]) == 1:
        yield Check("loss", True, f"{words}, beside the {_exactly(values[0])}{unit} that is claimed")
    else:
        yield Check("loss", True, f"{words}, as claimed in every hour")


def _exactly(value: float) -> str:
    return f"{value:,.6g} MW"


def _half_digit(value: float) -> float:
    decimals = np.format_float_positional(value, trim="-").partition(".")[2]
    return min(0.5 * 10.0 ** -len(decimals), 0.05 * abs(value))
