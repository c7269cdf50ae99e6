"""The rows that follow the generators: flexible loads, then the shortage and the surplus of each bus."""

import numpy as np

from ucverify.ipm.by_period import by_period
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.series import in_periods


class BusRows:
    """Each lies between 0 and `high`. One MW of it gives `sign` MW to its bus, and costs `price` an hour."""

    def __init__(self, case: Case, islands: Bools) -> None:
        flexible, loads = case.flexible_loads, case.bus_loads()
        buses = [case.bus_index[str(each.bus)] if case.rules.network else 0 for each in flexible]
        signs, highs = [-1.0] * len(flexible), [by_period((each.max_mw for each in flexible), case.hours)]
        prices = [-by_period((each.revenue for each in flexible), case.hours)]
        for sign, stated, most in (
            (1.0, case.shortage_cost, np.maximum(loads, 0.0)),
            (-1.0, case.surplus_cost, np.full(loads.shape, np.inf)),
        ):
            price = in_periods(stated, case.hours)
            if (is_priced := np.isfinite(price)).any():
                buses += range(len(loads))
                signs += [sign] * len(loads)
                highs.append(np.where(is_priced, most, 0.0))
                prices.append(np.tile(np.where(is_priced, price, 0.0), (len(loads), 1)))
        self.buses, self.sign = np.array(buses, int), np.array(signs)
        self.high, self.price = np.vstack(highs), np.vstack(prices)
        self.is_flexible = (np.arange(len(buses)) < len(flexible))[:, None]
        self._members = islands[:, self.buses].astype(float)  # island by row
        self._round_off = case.scale.round_off

    def __len__(self) -> int:
        return len(self.buses)

    def given(self, mw: Floats) -> Floats:
        """To each island."""
        return (self._members * self.sign) @ mw

    def served(self, mw: Floats, spare: Floats) -> Floats:
        """The flexible loads alone, within their limits, and together within `spare` MW in each hour."""
        mw = np.clip(mw, 0.0, self.high) * self.is_flexible
        return mw * _share(np.maximum(spare, 0.0), mw.sum(axis=1))[:, None]

    def making_up(self, mw: Floats, lack: Floats) -> tuple[Floats, Floats]:
        """Moved to give each island what it lacks, the flexible loads first; and what it lacks then."""
        for may_move in (self.is_flexible, ~self.is_flexible):
            wanted = self.sign[:, None] * (self._members.T @ lack)
            room = np.where(wanted > 0, np.where(np.isinf(self.high), wanted, self.high - mw), -mw)
            room *= may_move & (np.abs(wanted) > self._round_off)
            move = room * (self._members.T @ _share(np.abs(lack), self._members @ np.abs(room)))
            mw, lack = mw + move, lack - self.given(move)
        return mw, lack


def _share(wanted: Floats, whole: Floats) -> Floats:
    return np.divide(wanted, whole, out=np.ones(whole.shape), where=wanted < whole)
