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
    if findings.largest_residual > 0.1 * case.scale.tolerance and not np.array_equal(tidy, long):
        unsnapped = audit(case, on, long)
        if len(unsnapped.violations) != len(findings.violations) or (
            unsnapped.feasible and unsnapped.largest_residual < findings.largest_residual / 2
        ):
            return AuditedSchedule(on, long, unsnapped)
    return AuditedSchedule(on, tidy, findings)


def _decimals(case: Case) -> int:
    return -math.floor(math.log10(case.scale.tolerance) + 1e-9)


def _imbalance(case: Case, output: Floats) -> Floats:
    return np.abs(output.sum(axis=0) - case.demand - reading_of(case).losses.loss(output))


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
