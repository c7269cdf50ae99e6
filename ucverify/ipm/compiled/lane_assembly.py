"""Writes one hour in each lane as a LaneQP.

The rows are the balance of each island, then some lines. The columns are the cost segments, then a slack
for each of those lines.
"""

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem
from ucverify.ipm.compiled.box_qp import FEASIBILITY, INFEASIBLE
from ucverify.ipm.compiled.lane_algebra import dot
from ucverify.ipm.compiled.lane_qp import (
    CURVATURE,
    HIGH,
    LINEAR,
    LOW,
    OVER_D,
    TARGET,
    UNFINISHED,
    WIDTH,
    LaneQP,
    Y,
)
from ucverify.ipm.compiled.lanes import Lanes, larger, smaller, spread, where
from ucverify.jit.decorators import kernel

_HALVINGS = 8


@kernel
def assemble_lanes(system: PowerSystem, problem: LaneQP, limits: Lanes, weights: Lanes) -> Lanes:
    """From each generator's LOW and HIGH in `limits`, its weight in each row, and the rows' LOW and HIGH.

    Returns INFEASIBLE where a row cannot be met even by itself, and UNFINISHED elsewhere.
    """
    columns, rows, matrix, _ = problem
    pieces = len(system.segments)
    for j in range(pieces):
        segment = system.segments[j]
        start = larger(limits[LOW, segment.owner], segment.start)
        width = smaller(limits[HIGH, segment.owner], segment.end) - start
        columns[WIDTH, j] = where(width > 1e-10, width, 0.0)
        columns[LINEAR, j] = segment.slope + segment.curvature * start
        columns[CURVATURE, j] = spread(segment.curvature)
    islands, status = len(matrix) - (columns.shape[1] - pieces), spread(UNFINISHED)
    for i in range(len(matrix)):
        least = most = spread(0.0)
        for j in range(pieces):
            matrix[i, j] = weight = weights[i, system.segments[j].owner]
            least += smaller(weight, 0.0) * columns[WIDTH, j]
            most += larger(weight, 0.0) * columns[WIDTH, j]
        at_minimum = dot(weights[i], limits[LOW], limits.shape[1])
        low, high = rows[LOW, i] - at_minimum, rows[HIGH, i] - at_minimum
        status = where((low <= most + FEASIBILITY) & (high >= least - FEASIBILITY), status, INFEASIBLE)
        # A limit out of reach is drawn in, but not so far that it could bind.
        rows[TARGET, i] = high = smaller(high, larger(most, low) + 1.0)
        if i < islands:
            rows[Y, i] = _rough_price(columns, matrix[i, :pieces], high)
        else:
            slack = pieces + i - islands
            columns[WIDTH, slack] = larger(high - larger(low, smaller(least, high) - 1.0), 0.0)
            matrix[i, slack], rows[Y, i] = spread(1.0), spread(0.0)
    return status


@kernel
def _rough_price(columns: Lanes, on_island: Lanes, load: Lanes) -> Lanes:
    """A starting multiplier for the balance, from a few halvings of the range of marginal costs."""
    cheapest, dearest = spread(np.inf), spread(-np.inf)
    for j in range(len(on_island)):
        linear, curvature, width = columns[LINEAR, j], columns[CURVATURE, j], columns[WIDTH, j] * on_island[j]
        cheapest = smaller(where(width > 0.0, linear, np.inf), cheapest)
        dearest = larger(where(width > 0.0, linear + curvature * width, -np.inf), dearest)
        columns[OVER_D, j] = 1.0 / curvature
    for _ in range(_HALVINGS):
        price, supply = 0.5 * (cheapest + dearest), spread(0.0)
        for j in range(len(on_island)):
            wanted = (price - columns[LINEAR, j]) * columns[OVER_D, j]
            supply += on_island[j] * smaller(larger(wanted, 0.0), columns[WIDTH, j])
        cheapest, dearest = where(supply < load, price, cheapest), where(supply < load, dearest, price)
    return where(cheapest <= dearest, 0.5 * (cheapest + dearest), 0.0)
