"""The prices that prove a lower bound on the cost of a case."""

from typing import NamedTuple

import numpy as np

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
    storage: Floats = np.zeros(0)  # by storage, per MWh held; here and below, an empty table is all 0
    products: Floats = np.zeros(0)  # by reserve product
    contingency: Floats = np.zeros(0)  # a row for each price, with the `CONTINGENCY_COLUMNS`


# Lines and hours count from 1. The price is on the flow of `line` without `lost line`, signed like `flow`.
CONTINGENCY_COLUMNS = ("lost line", "line", "hour", "price")


def price_shapes(case: Case) -> dict[str, tuple[int, int]]:
    """Of the tables by hour, which are all but the last."""
    lines, units = len(case.lines), len(case.units)
    rows = (len(case.bus_index), 1, lines, lines, units, units, len(case.storage), len(case.reserves))
    return {name: (count, case.hours) for name, count in zip(ProofPrices._fields, rows)}
