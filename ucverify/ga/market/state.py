"""The working memory of one market, in working units."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.market.curves import PIECE
from ucverify.ga.memetic.tables import Tables
from ucverify.ga.problem import WorkingProblem
from ucverify.model.arrays import Floats, Ints, Records

_OPEN_RUNS = 32  # that the dynamic program follows at once
_MOST_HINGES = 16  # in one hour's curve
_MOST_LINES_FROM_THE_START = 150  # in a larger network, a line takes part once it has been overloaded
RESERVE = -1  # the last constraint of an hour; the islands' balances and the lines come before it

# The activity should lie between `low` and `high`. The price is positive when it is too low.
CONSTRAINT = np.dtype(
    [
        *[(name, "f8") for name in ("low", "high", "activity", "missing", "price", "stiffness")],
        # What a soft constraint is missed by, which the activity includes; the most; and the cost of a MW.
        *[(name, "f8") for name in ("give", "most_give", "give_price")],
    ]
)
# `available` is output plus reserve. `bias` is added to the cost of being on.
PLAN = np.dtype([("output", "f8"), ("available", "f8"), ("bias", "f8"), ("on", "?")], align=True)
RUN = np.dtype([("start", "i8"), ("pieces", "i8"), ("cheapest", "f8"), ("least", "f8")])
STAGE = np.dtype(
    [
        *[(name, "f8") for name in ("wanted", "stiffness")],  # of the reserve, from this unit
        *[(name, "f8") for name in ("least_sum", "on_future", "off_future", "stop_value", "last_output")],
        *[(name, "i8") for name in ("pieces", "start_after", "stop_after", "stop_slot", "stops")],
    ]
)


class Market(NamedTuple):
    generators: Records
    by_period: Records
    segments: Records
    units: Records
    gates: Records  # unit by hour
    start_costs: Floats
    boxes: Records  # hour by generator
    weights: Floats  # generator by constraint, without the reserve
    constraints: Records  # hour by constraint
    watched: Ints  # the constraints that take part, without the reserve. The first −1 ends them
    plans: Records  # generator by hour
    switching: Floats  # by unit, the cost of its plan's starts and stops; infinite if it may break a rule
    order: Ints  # in which the generators answer
    # The rest is scratch space for one unit.
    stages: Records  # by hour
    hour_curves: Records  # hour by piece
    runs: Records  # by slot; one without pieces is free
    run_curves: Records  # slot by piece
    ramped: Records
    cheapest: Floats  # hour by slot: the output at which the run so far costs least
    work: Ints
    stop: Ints


def new_market(problem: WorkingProblem, tables: Tables, stop: Ints) -> Market:
    system, workspace, reserve = problem.system, problem.workspace, problem.reserve
    (hours, islands), generators = workspace.islands.shape, system.generators
    weights = np.hstack([generators["island"][:, None] == np.arange(islands), system.shift])
    constraints = np.zeros((hours, weights.shape[1] + 1), CONSTRAINT)
    required = np.where(reserve.total > 0, reserve.total + problem.fleet.demand, -np.inf)
    loads = workspace.islands["load"]
    constraints["low"] = np.column_stack([loads, workspace.lines["low"], required])
    constraints["high"] = np.column_stack([loads, workspace.lines["high"], np.full(hours, np.inf)])
    lines, overload_price = constraints[:, islands:RESERVE], workspace.lines["overload_price"]
    lines["most_give"], lines["give_price"] = np.where(overload_price < np.inf, np.inf, 0.0), overload_price
    constraints["most_give"][:, RESERVE], constraints["give_price"][:, RESERVE] = (
        reserve.soft,
        reserve.soft_price,
    )
    pieces = int((system.by_period["end_segment"] - system.by_period["first_segment"]).max()) + _MOST_HINGES
    watched = np.append(np.arange(weights.shape[1]), -1)
    if system.shift.shape[1] > _MOST_LINES_FROM_THE_START:
        watched[islands:] = -1
    return Market(
        generators,
        system.by_period,
        system.segments,
        tables.units,
        tables.gates,
        tables.start_costs,
        tables.boxes,
        np.ascontiguousarray(weights),
        constraints,
        watched,
        np.zeros((len(generators), hours), PLAN),
        np.full(len(tables.units), np.inf),
        np.arange(len(generators)),
        np.zeros(hours + 1, STAGE),
        np.zeros((hours, pieces), PIECE),
        np.zeros(_OPEN_RUNS, RUN),
        np.zeros((_OPEN_RUNS, 8 * pieces), PIECE),
        np.zeros(8 * pieces + 2, PIECE),
        np.zeros((hours, _OPEN_RUNS)),
        np.zeros(1, dtype=np.int64),
        stop,
    )
