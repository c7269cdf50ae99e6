"""Fuel costs. Start-up costs have a file of their own."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from reference_models.commitment.block import UnitBlock
from reference_models.commitment.constraints.output import cap, out_of_reach
from reference_models.working.fuel import Fuel


def linear_fuel_cost(block: UnitBlock) -> Any:
    """All but quadratic·extra²."""
    if block.unit.fuels:
        return sum(length * _in_hour(block, hour) for hour, length in enumerate(block.lengths))
    fuel, origin = (block.tied and block.unit.dented) or block.unit.fuel, block.origin
    at_origin = float(fuel.cost(origin)) * block.over_time(block.on)
    if block.tied and any(origin < knot < block.unit.p_max for knot in fuel.knots):
        return at_origin + _pieces(block, fuel)
    slope = fuel.slopes[fuel.segment(origin)] + 2 * fuel.quadratic * origin
    return at_origin + slope * block.over_time(block.extra) + (0 if block.tied else _kinks(block))


def quadratic_fuel_cost(block: UnitBlock) -> Any:
    """Right for a single unit only: those of a group share `extra`."""
    return sum(weight * extra**2 for weight, extra in zip(block.square_weights(), block.extra) if weight)


def _in_hour(block: UnitBlock, hour: int) -> Any:
    """By that hour's own curve, with a variable for the power beyond each knot."""
    fuel, origin, on, extra = block.unit.fuel_in(hour), block.origin, block.on[hour], block.extra[hour]
    slope = fuel.slopes[fuel.segment(origin)] + 2 * fuel.quadratic * origin
    cost = float(fuel.cost(origin)) * on + slope * extra
    if kinks := fuel.kinks(origin):
        for beyond, (side, knot, rise) in zip(block.variables(f"kink{hour}", index=range(len(kinks))), kinks):
            block.require(beyond >= side * (extra + (origin - knot) * on))
            cost += max(rise, 0.0) * beyond  # round-off can leave a straight curve with a tiny fall
    return cost


def _pieces(block: UnitBlock, fuel: Fuel) -> Any:
    """A variable for each segment, with the same tight limits as the output has."""
    unit = block.unit
    ends = [unit.p_min, *(knot for knot in fuel.knots if unit.p_min < knot < unit.p_max), unit.p_max]
    cost, pieces = 0, []
    for at, (left, right) in enumerate(pairwise(ends)):
        pieces.append(block.variables(f"piece{at}", block.count * (right - left)))
        cost += fuel.slopes[fuel.segment(left)] * block.over_time(pieces[-1])
        rising, falling = out_of_reach(block, left - unit.p_min, right - left) if block.steady else ([], [])
        for hour in block.hours:
            cap(block, pieces[-1][hour], hour, right - left, rising, falling)
    for hour in block.hours:
        block.require(block.extra[hour] == sum(piece[hour] for piece in pieces))
    for at, (before, after) in enumerate(pairwise(fuel.slopes[fuel.segment(left)] for left in ends[:-1]), 1):
        if unit.dented and after < before:
            _fill_in_order(block, pieces, at, ends[at])
    return cost


def _fill_in_order(block: UnitBlock, pieces: list[list[Any]], at: int, knot: float) -> None:
    """Where the slope falls, the pieces from `at` on would be used first, unless a binary forbids it."""
    for hour, beyond in enumerate(block.variables(f"beyond{at}", 1, domain=pyo.Integers)):
        block.require(sum(piece[hour] for piece in pieces[:at]) >= (knot - block.unit.p_min) * beyond)
        block.require(sum(piece[hour] for piece in pieces[at:]) <= (block.unit.p_max - knot) * beyond)


def _kinks(block: UnitBlock) -> Any:
    """A variable for the power beyond each knot, which needs no limit on the output."""
    cost = 0.0
    for at, (side, knot, rise) in enumerate(block.unit.fuel.kinks(block.origin)):
        beyond = block.variables(f"beyond{at}")
        cost += rise * block.over_time(beyond)
        for hour in block.hours:
            block.require(beyond[hour] >= side * (block.extra[hour] + block.origin - knot))
    return cost
