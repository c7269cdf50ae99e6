"""Section 6.2.3: the IPM dispatches each hour by itself, and the other constraints are checked afterwards."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.hashing import random_codes, slot_of
from ucverify.ga.problem import WorkingProblem
from ucverify.ga.switching import FIRST_START, RESTART, start_costs, unit_times
from ucverify.ipm.compiled.arrays import PowerSystem, Workspace
from ucverify.ipm.compiled.box_qp import OPTIMAL
from ucverify.ipm.compiled.hourly import solve_hour
from ucverify.jit.decorators import kernel
from ucverify.model.arrays import Bools, Floats, Ints, Records

_CACHE_BYTES = 2**26
_TOLERANCE = 1e-6  # MW


class Evaluator(NamedTuple):
    system: PowerSystem
    workspace: Workspace
    times: Records
    start_costs: Floats
    required: Floats  # demand plus reserve
    codes: Ints  # hour by unit, and one more for the hour itself
    cache: Records  # key and fuel cost, which is infinite for an hour without a dispatch
    cached_outputs: Floats
    output: Floats  # hour by unit, of the individual last evaluated; NaN where there is no dispatch


def make_evaluator(problem: WorkingProblem) -> Evaluator:
    fleet, workspace, case = problem.fleet, problem.workspace, problem.case
    units = len(case.units)
    workspace.points["low"], workspace.points["high"] = fleet.generators["p_min"], fleet.generators["p_max"]
    slots = 1 << (_CACHE_BYTES // (8 * units + 16)).bit_length() - 1
    return Evaluator(
        problem.system,
        workspace,
        unit_times(case, problem.money),
        start_costs(case, problem.money),
        fleet.demand + fleet.reserve,
        random_codes((case.hours, units + 1), 0),
        np.zeros(slots, [("key", "u8"), ("fuel", "f8")]),
        np.zeros((slots, units)),
        np.zeros((case.hours, units)),
    )


@kernel
def evaluate(evaluator: Evaluator, on: Bools, running: Bools) -> tuple[int, float]:
    """Constraints broken, then the cost if there are none. `running` is scratch space.

    Pairs compare as (6.1) and (6.2) intend: any feasible individual beats any infeasible one. The
    thesis leaves ties among the infeasible open; here the MW of capacity missing decide them.
    """
    broken, cost, missing = 0, 0.0, 0.0
    generators = evaluator.system.generators
    for hour in range(on.shape[1]):
        key, capacity = evaluator.codes[hour, -1], 0.0
        for unit in range(len(on)):
            running[unit] = on[unit, hour]
            key += evaluator.codes[hour, unit] * np.uint64(running[unit])
            capacity += generators[unit].p_max * running[unit]
        slot = slot_of(key, len(evaluator.cache))
        entry, outputs = evaluator.cache[slot], evaluator.cached_outputs[slot]
        if entry.key != key:
            solved = solve_hour(evaluator.system, evaluator.workspace, hour, running) == OPTIMAL
            entry.key, entry.fuel = key, evaluator.workspace.hours[hour].fuel if solved else np.inf
            for unit in range(len(on)):
                outputs[unit] = evaluator.workspace.points[hour, unit].output if solved else np.nan
        for unit in range(len(on)):
            evaluator.output[hour, unit] = outputs[unit]
        broken += int(entry.fuel == np.inf) + int(capacity < evaluator.required[hour] - _TOLERANCE)
        cost += entry.fuel
        missing += max(evaluator.required[hour] - capacity, 0.0)
    for unit in range(len(on)):
        unit_broken, switching = _follow_unit(
            evaluator.times[unit],
            generators[unit],
            evaluator.start_costs[unit],
            on[unit],
            evaluator.output[:, unit],
        )
        broken += unit_broken
        cost += switching
    return broken, missing if broken else cost


@kernel
def _follow_unit(
    times: np.recarray, limits: np.recarray, start_costs: Floats, row: Bools, output: Floats
) -> tuple[int, float]:
    """Minimum times and ramps broken, and the cost of starts and stops."""
    broken, cost = 0, 0.0
    state, previous, held_until, stopped_at = times.initially_on, limits.initial_mw, times.held, -1
    for hour in range(len(row)):
        if row[hour] != state:
            state = row[hour]
            broken += max(min(held_until, len(row)) - hour, 0)  # one for each hour that the run is short
            held_until = hour + (times.up if state else times.down)
            if state:
                cost += (
                    start_costs[FIRST_START, hour]
                    if stopped_at < 0
                    else start_costs[RESTART, hour - stopped_at]
                )
                broken += output[hour] > limits.first_mw + _TOLERANCE
            else:
                cost += times.stop_cost
                broken += previous > limits.last_mw + _TOLERANCE
                stopped_at = hour
        elif state:
            broken += (
                output[hour] - previous > limits.ramp_up + _TOLERANCE
                or previous - output[hour] > limits.ramp_down + _TOLERANCE
            )
        broken += times.must_run and not state
        previous = output[hour]
    return broken, cost
