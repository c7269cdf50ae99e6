"""A case without what makes its dispatch non-convex, for the witnesses that need that."""

from dataclasses import replace
from typing import Any

import numpy as np

from ucverify.audit.fuel import dent
from ucverify.audit.reading import reading_of
from ucverify.model.case import Case
from ucverify.model.unit import Unit


def convex_part(case: Case) -> Case:
    """Smoothed, and without losses that are not convex. There both witnesses can be certified."""
    return smoothed(case if has_convex_losses(case) else replace(case, losses=None))


def smoothed(case: Case) -> Case:
    """No valve points, zones, dents or storage modes. Every schedule stays feasible, and costs no more."""
    units = tuple(map(_smoothed_unit, case.units))
    free: dict[str, Any] = {"min_charge_mw": (0.0,), "min_discharge_mw": (0.0,), "exclusive": (0.0,)}
    storage = tuple(replace(each, **free) if each.has_modes else each for each in case.storage)
    is_same = (units, storage) == (case.units, case.storage)
    return case if is_same else replace(case, units=units, storage=storage)


def _smoothed_unit(unit: Unit) -> Unit:
    if dent(unit):
        return replace(unit, valve_e=0.0, zones=(), cost_points=unit.cost_curve)
    return replace(unit, valve_e=0.0, zones=()) if unit.valve_e or unit.zones else unit


def has_convex_losses(case: Case) -> bool:
    eigenvalues = np.linalg.eigvalsh(reading_of(case).losses.b) if case.losses else np.zeros(1)
    return bool(eigenvalues.min() >= -1e-12 * eigenvalues.max())
