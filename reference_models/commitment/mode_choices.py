"""How `enumeration` settles the modes of storage: by narrowing the limits of one rate at a time."""

from dataclasses import replace

import numpy as np

from reference_models.working.problem import Problem
from reference_models.working.resources import Stores
from ucverify.model.arrays import Floats


def without_modes(problem: Problem) -> Problem:
    """A relaxation."""
    none = np.zeros(problem.stores.kept.shape)
    return replace(
        problem, stores=replace(problem.stores, min_charge=none, min_discharge=none, exclusive=none > 0)
    )


def ways_to_obey(stated: Stores, problem: Problem, output_mw: Floats) -> list[Problem]:
    """Problems that between them keep every true schedule but not this one. Empty if this one is true."""
    resources, rows = problem.resources, stated.rows[:2]
    rates = output_mw[len(problem.units) + rows] / problem.power
    rates = rates.clip(resources.low[rows], resources.high[rows])
    minimums = np.array([stated.min_charge, stated.min_discharge])
    breaches = np.array([*np.minimum(rates, minimums - rates), stated.exclusive * rates.min(axis=0)])
    if breaches.max(initial=0.0) <= problem.negligible:
        return []
    kind, at, hour = map(int, np.unravel_index(breaches.argmax(), breaches.shape))

    def way(idle: list[int], running: int | None = None) -> Problem:
        low, high = resources.low.copy(), resources.high.copy()
        high[rows[idle, at], hour] = 0.0
        if running is not None:
            low[rows[running, at], hour] = minimums[running, at, hour]
        return replace(problem, resources=replace(resources, low=low, high=high))

    if kind == len(rows):
        return [way([0]), way([1])]
    return [way([kind]), way([1 - kind] if stated.exclusive[at, hour] else [], kind)]
