"""Takes a solver's noise out of its outputs, so that they read 455 and not 454.99999998."""

import math

import numpy as np

from ucverify.audit.judge import audit
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.results.audited_schedule import AuditedSchedule


def tidied_and_audited(case: Case, on: Bools, output: Floats) -> AuditedSchedule:
    """The outputs stay as they were if tidying would leave a constraint noticeably worse."""
    tidy = _tidied(case, output)
    findings = audit(case, on, tidy)
    if findings.largest_residual > 0.1 * case.scale.tolerance and not np.array_equal(tidy, output):
        untouched = audit(case, on, output)
        if len(untouched.violations) != len(findings.violations) or (
            untouched.feasible and untouched.largest_residual < findings.largest_residual / 2
        ):
            return AuditedSchedule(on, output, untouched)
    return AuditedSchedule(on, tidy, findings)


def _tidied(case: Case, output: Floats) -> Floats:
    """An output within the tolerance of a short decimal becomes it, in each hour that still balances."""
    tolerance = case.scale.tolerance
    decimals = -math.floor(math.log10(tolerance) + 1e-9)
    short, long = output.round(decimals - 1), output.round(decimals + 4)
    imbalance = np.maximum(np.abs(long.sum(axis=0) - case.demand), tolerance / 100)
    tidy = long
    for radius in (tolerance / 1000, tolerance / 100, tolerance / 10, tolerance):
        snapped = np.where(np.abs(short - output) <= radius, short, long)
        tidy = np.where(np.abs(snapped.sum(axis=0) - case.demand) <= imbalance, snapped, tidy)
    return tidy + 0.0
