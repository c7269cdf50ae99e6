"""The limits on each generator's output."""

from functools import partial

import numpy as np

from ucverify.audit.ledger import Ledger, Tangent, both_ways
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.words import mw

FEATURES = {"renewables", "negative-output", "unlimited-output"}


def output_range(case: Case, must: Bools, may: Bools) -> tuple[Floats, Floats]:
    """The least and the most of each generator, when some units `must` run and others `may`."""
    p_min, p_max = np.array([(unit.p_min, unit.p_max) for unit in case.units], dtype=float).T[:, :, None]
    return (
        np.vstack([np.where(must, p_min, 0.0), *(each.min_mw for each in case.renewables)]),
        np.vstack([np.where(may, p_max, 0.0), *(each.max_mw for each in case.renewables)]),
    )


def check(ledger: Ledger, operation: Operation) -> None:
    case, output = operation.case, operation.output
    low, high = output_range(case, operation.on, operation.on)
    above, below = output - high, low - output

    def describe(name: str, at: int, hour: int) -> str:
        cell = at, hour
        if low[cell] == high[cell] == 0:
            fault = "while off"
        elif above[cell] > 0:
            fault = f"{mw(above[cell])} above its maximum of {mw(high[cell])}"
        else:
            fault = f"{mw(below[cell])} below its minimum of {mw(low[cell])}"
        return f"unit {name} produces {mw(output[cell])}, {fault}"

    def tangents(at: int, hour: int) -> tuple[Tangent, Tangent]:
        return both_ways(
            above[at, hour], below[at, hour], np.array([at * output.shape[1] + hour]), np.ones(1)
        )

    for at, (each, excess) in enumerate(zip(case.units + case.renewables, np.maximum(above, below))):
        ledger.limit("output", each.name, excess, partial(describe, each.name, at), partial(tangents, at))
