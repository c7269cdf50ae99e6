"""The prices that prove a lower bound on the cost of a case."""

from typing import NamedTuple

from ucverify.model.arrays import Floats
from ucverify.model.case import Case


class ProofPrices(NamedTuple):
    """Each table has a column for each hour. Any values give a valid bound, and good ones a high one."""

    energy: Floats  # by bus; the same on all buses of an island
    reserve: Floats  # one row
    flow: Floats  # by line; positive on the upper limit, negative on the lower
    angle: Floats  # likewise, per radian
    ramp_up: Floats  # by unit, on the change that leads into the hour
    ramp_down: Floats


def price_shapes(case: Case) -> dict[str, tuple[int, int]]:
    lines, units = len(case.lines), len(case.units)
    rows = (len(case.bus_index), 1, lines, lines, units, units)
    return {name: (count, case.hours) for name, count in zip(ProofPrices._fields, rows)}
