"""Finds the limits of lines that a dispatch breaks, as the network is and after each outage."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reference_models.working.grid import Grid
from ucverify.model.arrays import Floats

INTACT, ANGLE = -1, -2


class Limit(NamedTuple):
    line: int
    state: int  # a position among the outages, or else INTACT for the flow, or ANGLE for the angle
    hour: int
    side: int  # 1 for the upper limit, −1 for the lower


def broken_limits(grid: Grid, injections: Floats, allowed: Floats, negligible: float) -> Iterator[Limit]:
    """Of each line's outages only the worst in an hour. `allowed` is the overload that is paid for."""
    flows = grid.factors.flows(injections)
    for line, hour in np.argwhere(np.abs(flows) > grid.limits + allowed + negligible).tolist():
        yield Limit(line, INTACT, hour, int(np.sign(flows[line, hour])))
    if np.isfinite([grid.angle_min, grid.angle_max]).any():
        angles = grid.respond(injections, np.ones(injections.shape[1]))[1]
        for side, ends in ((1, grid.angle_max), (-1, grid.angle_min)):
            beyond = side * (angles - ends[:, None]) > negligible * grid.radians_per_flow[:, None]
            yield from (Limit(line, ANGLE, hour, side) for line, hour in np.argwhere(beyond).tolist())
    if len(grid.factors.outages):
        yield from _after_outages(grid, flows, grid.emergency + allowed + negligible)


def _after_outages(grid: Grid, flows: Floats, most: Floats) -> Iterator[Limit]:
    lost = flows[grid.factors.outages]
    largest, room = np.abs(lost).max(axis=1), (most - np.abs(flows)).min(axis=1)
    for line in np.flatnonzero(np.isfinite(room)).tolist():
        shares = grid.factors.outage_factors[line]
        if len(risky := np.flatnonzero(np.abs(shares) * largest > room[line])):
            after = flows[line] + shares[risky, None] * lost[risky]
            for hour in np.flatnonzero(np.abs(after).max(axis=0) > most[line]).tolist():
                worst = np.abs(after[:, hour]).argmax()
                yield Limit(line, int(risky[worst]), hour, int(np.sign(after[worst, hour])))


def finite_limits(grid: Grid) -> Iterator[Limit]:
    for side, angles in ((1, grid.angle_max), (-1, grid.angle_min)):
        tables = {INTACT: grid.limits, ANGLE: np.broadcast_to(angles[:, None], grid.limits.shape)}
        for state, table in (
            tables | dict.fromkeys(range(len(grid.factors.outages)), grid.emergency)
        ).items():
            yield from (
                Limit(line, state, hour, side) for line, hour in np.argwhere(np.isfinite(table)).tolist()
            )
