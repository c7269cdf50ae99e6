"""Identical units as one integer variable, where that changes no optimum.

Without ramps that can bind, identical running units share their output equally, so the cost depends
only on how many run. Stopping the longest-running unit first satisfies the minimum up time whenever
the counts do, and the model follows each stop to a start, which settles down times and start-up costs.
"""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from reference_models.commitment.block import is_steady, is_tied
from reference_models.working.problem import Problem
from reference_models.working.switching import startup_price
from reference_models.working.thermal import Thermal
from ucverify.model.arrays import Bools, Ints
from ucverify.model.case import Case
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit


class Group(NamedTuple):
    unit: Thermal
    members: list[int]


def single_units(problem: Problem) -> list[Group]:
    return [Group(unit, [at]) for at, unit in enumerate(problem.units)]


def identical_units(problem: Problem) -> list[Group]:
    groups: dict[object, Group] = {}
    for at, unit in enumerate(problem.units):
        free = (
            is_tied(problem, unit)
            and is_steady(unit)
            and not unit.stated.by_period
            and not unit.dented
            and min(unit.ramp_up, unit.ramp_down) >= unit.p_max - unit.p_min
            and min(unit.start_limit, unit.stop_limit) >= unit.p_max
        )
        place = problem.buses[at], *(product.eligible[at] for product in problem.products)
        likeness = (replace(unit, stated=replace(unit.stated, name="", bus=None)), place) if free else at
        groups.setdefault(likeness, Group(unit, [])).members.append(at)
    return list(groups.values())


def ungroup(case: Case, groups: list[Group], starts: Ints, stops: Ints) -> Bools:
    """A row for each unit, from how many of each group start and stop in each hour."""
    on = np.zeros((len(case.units), case.hours), dtype=bool)
    for (thermal, members), started, stopped in zip(groups, starts, stops):
        unit, hours = thermal.stated, np.arange(case.hours)
        stop_hours = [int(unit.initial_hours)] * (len(members) * (not unit.initially_on)) + np.repeat(
            hours, stopped
        ).tolist()
        resumes = iter(_cheapest_matching(unit, case.rules, np.repeat(hours, started).tolist(), stop_hours))
        running, stopped_units = (deque(members), []) if unit.initially_on else (deque(), list(members))
        for hour in hours:
            stopped_units += [running.popleft() for _ in range(stopped[hour])]
            running.extend(stopped_units[next(resumes)] for _ in range(started[hour]))
            on[list(running), hour] = True
    return on


def _cheapest_matching(unit: Unit, rules: Rules, start_hours: list[int], stop_hours: list[int]) -> list[int]:
    """For each start, the stop whose unit it takes."""
    prices = [
        [
            startup_price(unit, rules, start - stop) if start - stop >= unit.down_hours else np.inf
            for stop in stop_hours
        ]
        for start in start_hours
    ]
    return linear_sum_assignment(prices)[1].tolist() if start_hours else []
