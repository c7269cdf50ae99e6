"""The reserves as one requirement. They all draw on the same units, so the cheapest shortfall comes first."""

import math

import numpy as np

from ucverify.ipm.by_period import by_period
from ucverify.ipm.compiled.arrays import TIER
from ucverify.ipm.working_units import WorkingUnits
from ucverify.model.arrays import Floats, Records
from ucverify.model.case import Case
from ucverify.model.reserves import reserve_pools
from ucverify.model.series import in_periods


class Reserve:
    """`hard` and `total` are by hour, `tiers` are hour by soft product, and `givers` is by unit."""

    def __init__(self, case: Case, units: WorkingUnits) -> None:
        (pool,) = reserve_pools(case) or [{unit.name for unit in case.units}]
        self.givers = np.array([unit.name in pool for unit in case.units])
        products = sorted(case.reserves, key=lambda each: each.shortfall_cost)
        soft = [each for each in products if each.shortfall_cost < math.inf and any(each.amount_mw)]
        hard = [each.amount_mw for each in products if each.shortfall_cost == math.inf]
        self.hard: Floats = by_period([case.reserve, *hard], case.hours).sum(axis=0) / units.power
        self.tiers: Records = np.zeros((case.hours, len(soft)), TIER)
        self.tiers["amount"] = by_period((each.amount_mw for each in soft), case.hours).T / units.power
        lengths = in_periods(case.period_hours, case.hours) * units.power / units.money
        self.tiers["price"] = np.outer(lengths, [each.shortfall_cost for each in soft])
        self.soft: Floats = self.tiers["amount"].sum(axis=1)
        self.total: Floats = self.hard + self.soft
        # The mean over the soft MW, which is enough to guide a search.
        paid = (self.tiers["amount"] * self.tiers["price"]).sum(axis=1)
        self.soft_price: Floats = paid / np.where(self.soft > 0, self.soft, 1.0)

    def is_in_dispatch(self, case: Case, sources: int) -> bool:
        """Otherwise it depends on the commitment alone."""
        moves = case.rules.reserve != "capacity" or sources or self.soft.any() or not self.givers.all()
        return bool(moves and self.total.any())
