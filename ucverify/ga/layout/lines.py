"""The limits of the network, each as a range for a weighted sum of the injections."""

import numpy as np

from ucverify.ipm.by_period import by_period
from ucverify.ipm.fleet import ROUND_OFF
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.working_units import WorkingUnits
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.rules import LEAST_SHIFT_FACTOR
from ucverify.model.series import in_periods

_NOISE = 1e-13  # in a factor


class LineLimits:
    """`factors` is limit by bus. The other tables are limit by hour, and leave out what the loads cause.

    A line's rating and its angle limits are one range, unless the rating is soft or has other factors.
    """

    def __init__(self, case: Case, loads: Floats, units: WorkingUnits) -> None:
        network, lines = Kirchhoff(case, units.power), case.lines
        self.island = network.island
        carries, cuts_off = network.carries[:, None], "cut-off-factors" in case.features
        stated = by_period((line.limits_mw or (line.limit_mw,) for line in lines), case.hours)
        rating = np.where(carries, stated / units.power, np.inf)
        price = by_period((line.overload_cost for line in lines), case.hours)
        price *= in_periods(case.period_hours, case.hours) * units.power / units.money

        exact = network.responses(np.eye(len(loads)), with_shifts=False)
        factors, of_loads = exact, network.responses(-loads, with_shifts=True)
        exact_of_loads = of_loads
        if cuts_off:
            factors = np.where(np.abs(exact) < LEAST_SHIFT_FACTOR, 0.0, exact)
            of_loads = network.responses(0 * loads[:, :1], with_shifts=True) - factors @ loads

        lowest, highest = np.repeat(network.by_angle[:, :, None], case.hours, axis=2)
        is_apart = np.isfinite(price).any(axis=1) | np.full(len(lines), cuts_off)
        low = np.where(is_apart[:, None], -rating, np.maximum(-rating, lowest))
        high = np.where(is_apart[:, None], rating, np.minimum(rating, highest))
        low, high = np.vstack([low, lowest[is_apart]]), np.vstack([high, highest[is_apart]])
        of_loads = np.vstack([of_loads, exact_of_loads[is_apart]])
        with np.errstate(invalid="ignore"):
            low = np.where(np.abs(low - high) <= ROUND_OFF, high, low)
        can_bind = (np.isfinite(low) | np.isfinite(high)).any(axis=1)
        self.low, self.high = (low - of_loads)[can_bind], (high - of_loads)[can_bind]
        self.price = np.vstack([price, np.full(lowest[is_apart].shape, np.inf)])[can_bind]
        self.factors = np.vstack([factors, exact[is_apart]])[can_bind]
        self.factors[np.abs(self.factors) < _NOISE] = 0.0

    def sites(self) -> Ints:
        """For each bus, the first one that no limit tells apart from it."""
        first: dict[tuple[int, bytes], int] = {}
        columns = self.factors.T.round(12) + 0.0
        return np.array(
            [
                first.setdefault((island, column.tobytes()), bus)
                for bus, (island, column) in enumerate(zip(self.island, columns))
            ]
        )
