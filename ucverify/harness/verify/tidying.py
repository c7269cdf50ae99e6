"""Takes a solver's noise out of its outputs, so that they read 455 and not 454.99999998."""

import math

import numpy as np

from ucverify.audit.costs import marginal_costs
from ucverify.audit.judge import audit
from ucverify.audit.reading import reading_of
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.results.audited_schedule import AuditedSchedule


def tidied_and_audited(case: Case, on: Bools, output: Floats) -> AuditedSchedule:
    """Only digits far below the tolerance go, if more would leave a constraint noticeably worse."""
    long = output.round(_decimals(case) + 4) + 0.0
    tidy = _snapped(case, long, marginal_costs(case, on, long))
    findings = audit(case, on, tidy)
    negligible = 1e-9 * max(abs(findings.cost), case.scale.least_cost)
    is_off = findings.largest_residual > 0.1 * case.scale.tolerance
    if (is_off or findings.penalty_cost > negligible) and not np.array_equal(tidy, long):
        unsnapped = audit(case, on, long)
        is_worse = is_off and unsnapped.largest_residual < findings.largest_residual / 2
        if len(unsnapped.violations) != len(findings.violations) or (
            unsnapped.feasible and (is_worse or unsnapped.penalty_cost < findings.penalty_cost - negligible)
        ):
            return AuditedSchedule(on, long, unsnapped)
    return AuditedSchedule(on, tidy, findings)


def _decimals(case: Case) -> int:
    return -math.floor(math.log10(case.scale.tolerance) + 1e-9)


def _imbalance(case: Case, output: Floats) -> Floats:
    reading = reading_of(case)
    return np.abs(reading.at_buses(output).sum(axis=0) - case.demand - reading.losses.loss(output))


def _snapped(case: Case, output: Floats, slopes: Floats) -> Floats:
    """An output within the tolerance of a short decimal becomes it, if the hour keeps balance and cost."""
    tolerance, short = case.scale.tolerance, output.round(_decimals(case) - 1)
    imbalance = np.maximum(_imbalance(case, output), tolerance / 100)
    negligible_cost = 1e-8 * (np.abs(slopes * output).sum(axis=0) + case.scale.least_cost)
    tidy = output
    for radius in (tolerance / 1000, tolerance / 100, tolerance / 10, tolerance):
        snapped = np.where(np.abs(short - output) <= radius, short, output)
        balances = _imbalance(case, snapped) <= imbalance
        costs_the_same = np.abs((slopes * (snapped - output)).sum(axis=0)) <= negligible_cost
        tidy = np.where(balances & costs_the_same, snapped, tidy)
    return tidy + 0.0
