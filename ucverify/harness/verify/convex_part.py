"""A case without what makes its dispatch non-convex, for the witnesses that need that."""

from dataclasses import replace

import numpy as np

from ucverify.audit.costs import dent
from ucverify.audit.reading import reading_of
from ucverify.model.case import Case


def smoothed(case: Case) -> Case:
    """No valve points, zones or dents. Every schedule of the case stays feasible, and costs no more."""
    units = tuple(
        replace(unit, valve_e=0.0, zones=(), cost_points=unit.cost_curve if dent(unit) else unit.cost_points)
        if unit.valve_e or unit.zones or dent(unit)
        else unit
        for unit in case.units
    )
    return case if units == case.units else replace(case, units=units)


def has_convex_losses(case: Case) -> bool:
    eigenvalues = np.linalg.eigvalsh(reading_of(case).losses.b) if case.losses else np.zeros(1)
    return bool(eigenvalues.min() >= -1e-12 * eigenvalues.max())
