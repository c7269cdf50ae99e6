"""The reserve products, in working units."""

from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.series import in_periods


class Product(NamedTuple):
    amount: Floats  # by hour
    price: Floats  # of what is missing, for the whole period; infinite if the product is hard
    eligible: Bools  # by unit

    def only_hours(self, only: slice) -> "Product":
        return self._replace(amount=self.amount[only], price=self.price[only])


def products_of(case: Case, power: float, money: float) -> tuple[Product, ...]:
    """Without the case's own reserve."""
    names, lengths = [unit.name for unit in case.units], in_periods(case.period_hours, case.hours)
    return tuple(
        Product(
            in_periods(each.amount_mw, case.hours) / power,
            each.shortfall_cost * lengths * power / money,
            np.isin(names, names if each.units is None else each.units),
        )
        for each in case.reserves
    )
