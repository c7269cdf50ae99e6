"""Fuel costs. Start-up costs have a file of their own."""

from itertools import pairwise
from typing import Any

from reference_models.commitment.block import UnitBlock
from reference_models.commitment.constraints.output import cap, out_of_reach


def linear_fuel_cost(block: UnitBlock) -> Any:
    """All but quadratic·extra²."""
    fuel, origin = block.unit.fuel, block.origin
    at_origin = float(fuel.cost(origin)) * sum(block.on)
    if block.tied and any(origin < knot < block.unit.p_max for knot in fuel.knots):
        return at_origin + _pieces(block)
    slope = fuel.slopes[fuel.segment(origin)] + 2 * fuel.quadratic * origin
    return at_origin + slope * sum(block.extra) + (0 if block.tied else _kinks(block))


def quadratic_fuel_cost(block: UnitBlock) -> Any:
    """Right for a single unit only: those of a group share `extra`."""
    weight = block.unit.fuel.quadratic
    return sum(weight * extra**2 for extra in block.extra) if weight else 0


def _pieces(block: UnitBlock) -> Any:
    """A variable for each segment, with the same tight limits as the output has."""
    unit = block.unit
    ends = [unit.p_min, *(knot for knot in unit.fuel.knots if unit.p_min < knot < unit.p_max), unit.p_max]
    cost, pieces = 0, []
    for at, (left, right) in enumerate(pairwise(ends)):
        pieces.append(block.variables(f"piece{at}", block.count * (right - left)))
        cost += unit.fuel.slopes[unit.fuel.segment(left)] * sum(pieces[-1])
        rising, falling = out_of_reach(block, left - unit.p_min, right - left)
        for hour in block.hours:
            cap(block, pieces[-1][hour], hour, right - left, rising, falling)
    for hour in block.hours:
        block.require(block.extra[hour] == sum(piece[hour] for piece in pieces))
    return cost


def _kinks(block: UnitBlock) -> Any:
    """A variable for the power beyond each knot, which needs no limit on the output."""
    cost = 0
    for at, (side, knot, rise) in enumerate(block.unit.fuel.kinks(block.origin)):
        beyond = block.variables(f"beyond{at}")
        cost += rise * sum(beyond)
        for hour in block.hours:
            block.require(beyond[hour] >= side * (block.extra[hour] + block.origin - knot))
    return cost
