"""Prohibited zones: ranges of output that a running unit must stay out of."""

from functools import partial

import numpy as np

from ucverify.audit.ledger import Ledger, Tangent
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Floats
from ucverify.model.unit import Unit
from ucverify.model.words import mw

FEATURES = {"prohibited-zones"}


def joined_zones(unit: Unit) -> list[tuple[float, float]]:
    """Zones that overlap count as one. Two that only touch leave their common end allowed."""
    joined: list[tuple[float, float]] = []
    for low, high in sorted(unit.zones):
        if joined and low < joined[-1][1]:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


def depth_in_zones(unit: Unit, output: Floats) -> Floats:
    """MW to the nearest end of the zone that an output is in; not positive outside them."""
    depths = [np.minimum(output - low, high - output) for low, high in joined_zones(unit)]
    return np.max([np.full(np.shape(output), -np.inf), *depths], axis=0)


def check(ledger: Ledger, operation: Operation) -> None:
    for at, (unit, running, output) in enumerate(zip(operation.case.units, operation.on, operation.output)):
        for zone in joined_zones(unit):
            sides = _ways_out(unit, zone, output)
            excess = np.where(running, sides.min(axis=0), -np.inf)
            describe = partial(_describe, unit, zone, output)
            ledger.limit("zone", unit.name, excess, describe, partial(_nearer_end, at, sides))


def _ways_out(unit: Unit, zone: tuple[float, float], output: Floats) -> Floats:
    """MW down to the lower end and up to the upper one. An end beyond the unit's limits is no way out."""
    (low, high), sides = zone, np.array([output - zone[0], zone[1] - output])
    closed = np.array([low < unit.p_min, high > unit.p_max])[:, None] & (sides > 0).all(axis=0)
    return np.where(closed & ~closed.all(axis=0), np.inf, sides)


def _describe(unit: Unit, zone: tuple[float, float], output: Floats, hour: int) -> str:
    return (
        f"unit {unit.name} produces {mw(output[hour])}, "
        f"inside its prohibited zone from {mw(zone[0])} to {mw(zone[1])}"
    )


def _nearer_end(at: int, sides: Floats, hour: int) -> list[Tangent]:
    side = int(sides[:, hour].argmin())
    cell = np.array([at * sides.shape[1] + hour])
    return [Tangent(sides[side, hour], cell, np.array([-1.0 if side else 1.0]), is_local=True)]
