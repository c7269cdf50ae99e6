"""Reasons, found with no solver, why a case or a commitment has no feasible schedule. Each is a proof."""

from collections.abc import Iterator

import numpy as np

from ucverify.audit.judge import audit_commitment
from ucverify.audit.output import output_range
from ucverify.audit.ramps import ramp_limits
from ucverify.audit.reachable import narrowed, zone_faults
from ucverify.audit.reading import Reading, reading_of
from ucverify.audit.states import may_be_on, must_be_on, switches
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.features import NON_CONVEX, OPERATIONS
from ucverify.model.findings import Violation
from ucverify.model.words import mw


def case_faults(case: Case) -> list[Violation]:
    starts = [
        unit.initial_hours > 0 or ramp_limits(unit, case.rules).first >= unit.p_min - case.scale.round_off
        for unit in case.units
    ]
    may = may_be_on(case) & np.array(starts)[:, None]
    must = must_be_on(case)
    most = reading_of(case).injection_range(*output_range(case, must, may))[1]
    found = [
        Violation("must_run", unit.name, 1, 1.0, f"unit {unit.name} must run, but cannot start in hour 1")
        for unit, available in zip(case.units, may)
        if unit.must_run and not available[0]
    ]
    found += (unbalanced := list(_range_faults(case, must, may)))
    missing = np.array(case.reserve) - most.sum(axis=0)
    for hour, amount in enumerate(missing.tolist(), 1):
        if amount > case.scale.tolerance and all(each.hour != hour for each in unbalanced):
            message = f"all units that can run fall short of demand plus reserve by {mw(amount)}"
            found.append(Violation("reserve", "system", hour, amount, message))
    return found


def commitment_faults(case: Case, on: Bools) -> list[Violation]:
    return [*audit_commitment(case, on), *dispatch_faults(case, on)]


def dispatch_faults(case: Case, on: Bools) -> list[Violation]:
    """Those that leave the commitment without any dispatch, which a broken minimum time does not."""
    return [*_switching_faults(case, on), *_range_faults(case, on, on)]


def _switching_faults(case: Case, on: Bools) -> Iterator[Violation]:
    for unit, row in zip(case.units, on):
        limits = ramp_limits(unit, case.rules)
        for hour, starts, _ in switches(unit, row):
            lowest, limit = unit.p_min, limits.first if starts else limits.last
            if not starts and row[:hour].all() and unit.initial_hours > 0:
                if unit.initial_mw is not None:
                    lowest = max(lowest, unit.initial_mw - (hour * limits.down if hour else 0))
                elif hour == 0:
                    continue
            if lowest > limit + case.scale.round_off:
                message = (
                    f"unit {unit.name} cannot {'start' if starts else 'stop'}: "
                    f"it would produce at least {mw(lowest)}, over its limit of {mw(limit)}"
                )
                yield Violation("ramp", unit.name, hour + 1, lowest - limit, message)


def _range_faults(case: Case, must: Bools, may: Bools) -> Iterator[Violation]:
    """Ramps count here only where the elastic model, which explains them better, may not apply."""
    low, high = output_range(case, must, may)
    if case.features & NON_CONVEX and not case.features & OPERATIONS:
        low, high = narrowed(case, must & may, low, high)
    has_zones = "prohibited-zones" in case.features and not case.features & OPERATIONS
    in_zones = list(zone_faults(case, must & may, low, high)) if has_zones else []
    yield from in_zones or _balance_faults(case, low, high)


def _less_losses(
    reading: Reading, least: Floats, most: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """The extreme outputs deliver the least and the most only while no further MW is lost whole."""
    rises = reading.losses.steepest(low, high) <= 1
    at_low, at_high = (reading.losses.loss(np.where(rises, each, 0.0)) for each in (low, high))
    return np.where(rises, least - at_low, -np.inf), np.where(rises, most - at_high, np.inf)


def _balance_faults(case: Case, low: Floats, high: Floats) -> Iterator[Violation]:
    """Too little or too much generation on an island, or at a bus behind its lines."""
    reading = reading_of(case)
    grid, (least, most) = reading.grid, reading.injection_range(low, high)
    if case.losses:
        least, most = _less_losses(reading, least, most, low, high)
    ratings, demand = reading.ratings_at_buses(), "the demand and its loss" if case.losses else "the demand"
    at_buses = [(bus, f" at bus {bus}, with its lines at their limits,") for bus in reading.buses]
    with np.errstate(invalid="ignore"):  # unlimited output behind unlimited lines
        areas = (
            (reading.island_names(), -grid.island_sums(most), grid.island_sums(least)),
            (at_buses, -most - ratings, least - ratings),
        )
    failing: set[int] = set()
    for places, missing, surplus in areas:
        unexplained = ~np.isin(np.arange(reading.hours), list(failing))
        for amounts, text in (
            (missing, "the most generation{} falls short of " + demand),
            (surplus, "the least generation{} exceeds " + demand),
        ):
            for at, hour in np.argwhere((amounts > case.scale.tolerance) & unexplained).tolist():
                failing.add(hour)
                (element, where), amount = places[at], float(amounts[at, hour])
                yield Violation("balance", element, hour + 1, amount, f"{text.format(where)} by {mw(amount)}")
