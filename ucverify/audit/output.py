"""The limits on each row of a schedule."""

from functools import partial

import numpy as np

from ucverify.audit.by_period import of_unit
from ucverify.audit.ledger import Ledger, Tangent, both_ways
from ucverify.audit.reading import Operation, reading_of
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.words import mw

FEATURES = {"negative-output", "unlimited-output", "limits-by-period"}

# For each kind of row: the kind of violation, and its words.
_KINDS = {
    "unit": ("output", "unit {} produces {}"),
    "renewable": ("output", "unit {} produces {}"),
    "flexible load": ("flexible_load", "flexible load {} is served {}"),
    "link": ("link", "link {} takes {}"),
    "charge": ("storage_rate", "storage {} charges {}"),
    "discharge": ("storage_rate", "storage {} discharges {}"),
    "spill": ("storage_rate", "storage {} spills {}"),
    "level": ("storage_level", "storage {} holds {}"),
    "shortage": ("shortage", "bus {} sheds {}"),
    "surplus": ("surplus", "bus {} throws away {}"),
}


def unit_limits(case: Case) -> tuple[Floats, Floats]:
    """Of each unit while it runs, by hour."""
    low, high = (
        np.array([of_unit(unit, field, len(case.demand)) for unit in case.units])
        for field in ("p_min", "p_max")
    )
    return low, high


def output_range(case: Case, must: Bools, may: Bools) -> tuple[Floats, Floats]:
    """The least and the most of each row of a schedule, when some units `must` run and others `may`."""
    (p_min, p_max), groups = unit_limits(case), reading_of(case).groups
    return (
        np.vstack([np.where(must, p_min, 0.0), *(each.low for each in groups)]),
        np.vstack([np.where(may, p_max, 0.0), *(each.high for each in groups)]),
    )


def check(ledger: Ledger, operation: Operation) -> None:
    case, output = operation.case, operation.output
    low, high = output_range(case, operation.on, operation.on)
    above, below = output - high, low - output

    def describe(kind: str, name: str, at: int, hour: int) -> str:
        cell, energy = (at, hour), "h" * (kind == "level")
        if low[cell] == high[cell] == 0 and _KINDS[kind][0] == "output":
            fault = "while off"
        elif above[cell] > 0:
            fault = f"{mw(above[cell])}{energy} above its maximum of {mw(high[cell])}{energy}"
        else:
            fault = f"{mw(below[cell])}{energy} below its minimum of {mw(low[cell])}{energy}"
        return f"{_KINDS[kind][1].format(name, mw(output[cell]) + energy)}, {fault}"

    def tangents(at: int, hour: int) -> tuple[Tangent, Tangent]:
        return both_ways(
            above[at, hour], below[at, hour], np.array([at * output.shape[1] + hour]), np.ones(1)
        )

    rows = [("unit", unit.name) for unit in case.units]
    rows += [(group.kind, name) for group in operation.reading.groups for name in group.names]
    for at, ((kind, name), excess) in enumerate(zip(rows, np.maximum(above, below))):
        ledger.limit(_KINDS[kind][0], name, excess, partial(describe, kind, name, at), partial(tangents, at))
