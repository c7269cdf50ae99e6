"""Whether a published cost can be right."""

from decimal import Decimal

import numpy as np

from ucverify.audit.cost import marginal_cost
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case


def printing_allowance(claimed: float) -> float:
    """Half a unit of the last digit (of a dollar at most), plus the tolerance of a proof."""
    exponent = int(Decimal(repr(float(claimed))).normalize().as_tuple().exponent)
    return 0.5 * 10.0 ** min(exponent, 0) + DEFAULT_GAP * abs(claimed)


def is_below_bound(claimed: float, bound: float) -> bool:
    return claimed < bound - printing_allowance(claimed)


def matches_cost(
    claimed: float, cost: float, case: Case, on: Bools, output: Floats, tolerance: float
) -> bool:
    """Rounded outputs leave each hour slightly out of balance, and the cost may be off by what that is
    worth.
    """
    dearest = np.max(
        [np.abs(marginal_cost(unit, mw)) * running for unit, running, mw in zip(case.units, on, output)],
        axis=0,
    )
    imbalance = np.minimum(np.abs(output.sum(axis=0) - case.demand), tolerance)
    return bool(abs(claimed - cost) <= printing_allowance(claimed) + imbalance @ dearest)
