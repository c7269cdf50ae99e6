"""Spinning reserve."""

import math

import pyomo.environ as pyo

from reference_models.commitment.system import System


def add_reserve(system: System, hour: int) -> None:
    problem, blocks = system.problem, system.blocks
    required = float(problem.demand[hour] + problem.reserve[hour])
    unserved = sum(each.variable for each in system.slacks if each.kind == "shortage" and each.hour == hour)
    gives = system.give("reserve", "system", hour) + unserved + system.zero
    renewable = sum(system.renewables[hour])
    always = sum(block.unit.p_max for block in blocks if not block.tied)
    capacity = pyo.quicksum(block.unit.p_max * block.on[hour] for block in blocks if block.tied)
    if math.isfinite(always):
        # Implied when one of the rows below is present, but solvers draw cover cuts from it.
        system.require(capacity + gives >= required - always - float(problem.renewable_max[:, hour].sum()))
    if problem.holds_reserve:
        available = pyo.quicksum(block.origin * block.on[hour] + block.available[hour] for block in blocks)
        system.require(available + renewable + gives >= required)
    elif system.renewables[hour] and math.isfinite(always):
        system.require(capacity + renewable + gives >= required - always)
