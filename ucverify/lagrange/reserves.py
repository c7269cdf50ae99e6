"""The case's own reserve and its reserve products, and which of them each unit's spare MW go to."""

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.series import in_periods

_WARMTH = 0.25  # of the choice between products, as a share of the blur


class Reserves:
    """Tables have a row for the case's own reserve, then one for each product."""

    def __init__(self, case: Case) -> None:
        products, names = case.reserves, [unit.name for unit in case.units]
        self.amounts = np.array(
            [case.reserve, *(in_periods(each.amount_mw, case.hours) for each in products)]
        )
        costs = [np.inf, *(each.shortfall_cost for each in products)]
        self.penalties = np.outer(costs, in_periods(case.period_hours, case.hours))
        members = [names, *(names if each.units is None else each.units for each in products)]
        pools, pool_of = np.unique([np.isin(names, each) for each in members], axis=1, return_inverse=True)
        self._pool_of = pool_of.ravel()
        self._open = pools[:, :, None] & (self.amounts > 0)[:, None, :]

    def offer(self, prices: Floats, blur: float) -> tuple[Floats, Floats | None]:
        """What a spare MW earns each unit, and the share of it for each reserve if there is a choice."""
        if len(prices) == 1:
            return prices, None
        offered = self._open * prices[:, None, :]
        best, warmth = offered.max(axis=0), _WARMTH * blur
        weights = self._open * np.exp(np.maximum((offered - best) / warmth, -50))
        whole = np.maximum(weights.sum(axis=0), 1.0)
        return (best + warmth * np.log(whole))[self._pool_of], (weights / whole)[:, self._pool_of]
