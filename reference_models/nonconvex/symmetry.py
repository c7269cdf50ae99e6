"""Orders units that can trade their outputs, so that a search need not try each permutation.

Take two units with the same limits, ramps, ripple, zones, place and hours on, of which the first never has
the higher marginal cost. Giving it the larger of their two outputs in every hour keeps each constraint,
ramps included, and costs no more. A fixed cost plays no part in that.
"""

from dataclasses import replace

import numpy as np

from reference_models.nonconvex.plant import Plant
from reference_models.working.fuel import Fuel
from ucverify.model.arrays import Bools


def ranked_units(plant: Plant, on: Bools, among: list[int]) -> list[list[int]]:
    """Chains of the units `among`, whose rows of `on` are final. Outputs may be taken to fall along each."""
    problem = plant.problem
    chains: dict[object, list[list[int]]] = {}
    for at in sorted(among, key=lambda at: _marginal_costs(plant, at)):
        unit, curve = problem.units[at], plant.curves[at]
        low, high = unit.first_hour_range
        likeness = (
            (unit.p_min, unit.p_max, max(low, unit.p_min), min(high, unit.p_max), unit.stated.initially_on),
            (unit.ramp_up, unit.ramp_down, unit.start_limit, unit.stop_limit, unit.stop_limit_with_reserve),
            (curve.height, curve.frequency, unit.stated.p_min, *curve.allowed, curve.fuel.knots),
            (problem.buses[at], on[at].tobytes(), at if _jumps(curve.fuel) else None),
        )
        alike = chains.setdefault(likeness, [])
        for chain in alike:
            is_dearer = np.less_equal(_marginal_costs(plant, chain[-1]), _marginal_costs(plant, at)).all()
            if is_dearer and _lose_alike(plant, chain[-1], at):
                chain.append(at)
                break
        else:
            alike.append([at])
    return [chain for alike in chains.values() for chain in alike if len(chain) > 1]


def identical_units(plant: Plant, among: list[int]) -> list[list[int]]:
    """Groups that can trade whole schedules, so that their energies may be taken to fall along each."""
    groups: dict[object, list[list[int]]] = {}
    for at in among:
        unit = plant.problem.units[at]
        alike = groups.setdefault((replace(unit.stated, name="", bus=None), plant.problem.buses[at]), [])
        for group in alike:
            if _lose_alike(plant, group[0], at):
                group.append(at)
                break
        else:
            alike.append([at])
    return [group for alike in groups.values() for group in alike if len(group) > 1]


def _marginal_costs(plant: Plant, at: int) -> list[float]:
    """Without the ripple: on each segment, at both limits."""
    unit, fuel = plant.problem.units[at], plant.curves[at].fuel
    return [slope + 2 * fuel.quadratic * end for slope in fuel.slopes for end in (unit.p_min, unit.p_max)]


def _jumps(fuel: Fuel) -> bool:
    """Whether rounding has left a step at a knot, which marginal costs do not show."""
    steps = np.diff(fuel.intercepts) + np.diff(fuel.slopes) * fuel.knots
    return bool((np.abs(steps) > 1e-12 * np.array([fuel.magnitude(knot) for knot in fuel.knots])).any())


def _lose_alike(plant: Plant, one: int, other: int) -> bool:
    stated = plant.problem.case.losses
    if stated is None:
        return True
    order = np.arange(len(stated.b))
    order[[one, other]] = other, one
    matrix = np.array(stated.b) + np.transpose(stated.b)
    return stated.b0[one] == stated.b0[other] and np.array_equal(matrix, matrix[order][:, order])
