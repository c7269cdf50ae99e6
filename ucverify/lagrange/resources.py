"""What storage, links, priced renewables, flexible loads and a soft balance do at given prices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.series import in_periods


class _Range:
    """Element by hour: a choice between two limits, spread over a range of prices that is `blur` wide."""

    def __init__(self, low: Floats | float, high: Floats, cost: Floats) -> None:
        self.low, self.high, self.cost, self._room = low, high, cost, high - low

    def respond(self, earned: Floats, blur: float) -> tuple[float, Floats]:
        margin = earned - self.cost
        share = np.clip(0.5 + margin / blur, 0, 1)
        amount = self.low + share * self._room
        return float((0.5 * blur * self._room * share * (share - 1) - margin * amount).sum()), amount


class Resources:
    def __init__(self, case: Case) -> None:
        self._case, self._lengths = case, in_periods(case.period_hours, case.hours)
        loads, links, storage = case.bus_loads(), case.links_in_force, case.storage
        renewables = [each for each in case.renewables if any(each.cost_linear)]
        self._renewables = self._range(renewables, "min_mw", "max_mw", "cost_linear")
        served = self._range(case.flexible_loads, "", "max_mw", "revenue")
        self._links = self._range(links, "min_mw", "max_mw", "cost_linear")
        self._efficiency = self._table(links, "efficiency")
        self._from, self._to = self._at_buses(links, "from_bus"), self._at_buses(links, "to_bus")
        self._storage_buses = self._at_buses(storage)
        self._charge = self._range(storage, "", "max_charge_mw", "charge_cost")
        self._discharge = self._range(storage, "", "max_discharge_mw", "discharge_cost")
        self._spill = self._range(storage, "", "inflow_mw", "spill_cost")
        lowest, highest = self._table(storage, "min_mwh"), self._table(storage, "max_mwh")
        lowest[:, -1] = np.maximum(lowest[:, -1], [each.final_min_mwh for each in storage])
        highest[:, -1] = np.minimum(highest[:, -1], [each.final_max_mwh for each in storage])
        self._gain = self._lengths * self._table(storage, "charge_efficiency")
        self._drain = self._lengths / self._table(storage, "discharge_efficiency")
        self._kept, self._given = 1 - self._table(storage, "standing_loss"), self._lengths * self._spill.high
        for at, each in enumerate(storage):
            if not each.cyclic:
                self._given[at, 0] += self._kept[at, 0] * each.initial_mwh
                self._kept[at, 0] = 0.0
        self._level = _Range(lowest, highest, self._lengths * self._table(storage, "level_cost"))
        moved = self._gain * self._charge.high + self._drain * self._discharge.high + highest - lowest
        self.storage_reach = np.maximum(moved.max(axis=1), 1e-6 * case.scale.power)

        # Each range, with what one MW of each of its elements gives to each bus.
        self._plain = [
            (self._renewables, self._at_buses(renewables)),
            (_Range(0.0, served.high, -served.cost), -self._at_buses(case.flexible_loads)),
        ]
        lost = (np.abs(1 - self._efficiency) * np.maximum(self._links.high, -self._links.low)).sum(axis=0)
        self.most_given = sum(max(each.max_mw) for each in case.renewables)
        self.most_given += (self._discharge.high.sum(axis=0) + lost).max()
        self.most_taken = (self._charge.high.sum(axis=0) + served.high.sum(axis=0) + lost).max()
        capacity = sum(min(max(unit.p_max, 0), 100 * case.scale.power) for unit in case.units)
        left_over = np.full(loads.shape, capacity + self.most_given + np.abs(loads).sum(axis=0).max())
        for sign, costs, most in (
            (1, case.shortage_cost, np.maximum(loads, 0)),
            (-1, case.surplus_cost, left_over),
        ):
            cost = in_periods(costs, case.hours) * self._lengths
            if np.isfinite(cost).any():
                high, cost = (np.where(np.isfinite(cost), each, 0.0) for each in (most, cost))
                self._plain.append(
                    (_Range(0.0, high, cost), sign * sparse.eye_array(len(loads), format="csr"))
                )
                self.most_given += high.sum(axis=0).max() * (sign > 0)
                self.most_taken += high.max() * (sign < 0)
        self._plain = [(choice, buses) for choice, buses in self._plain if len(choice.high)]

    def offers(self) -> tuple[Floats, Floats]:
        """The mean cost per MWh and the mean MW of each priced renewable."""
        return (self._renewables.cost / self._lengths).mean(axis=1), self._renewables.high.mean(axis=1)

    def respond(self, nodal: Floats, stored: Floats, blur: float, injections: Floats) -> tuple[float, Floats]:
        """The cost, and by how much each level exceeds what its flows leave. Adds to `injections`."""
        total = 0.0
        for choice, buses in self._plain:
            cost, mw = choice.respond(buses.T @ nodal, blur)
            total += cost
            injections += buses @ mw
        if len(self._efficiency):
            cost, mw = self._links.respond(
                self._efficiency * (self._to.T @ nodal) - self._from.T @ nodal, blur
            )
            total += cost
            injections += self._to @ (self._efficiency * mw) - self._from @ mw
        if not len(stored):
            return total, stored
        price = self._storage_buses.T @ nodal
        answers = (
            self._charge.respond(stored * self._gain - price, blur),
            self._discharge.respond(price - stored * self._drain, blur),
            self._spill.respond(-stored * self._lengths, blur),
            self._level.respond(np.roll(stored * self._kept, -1, axis=1) - stored, blur),
        )
        charge, discharge, spill, level = (amount for _, amount in answers)
        injections += self._storage_buses @ (discharge - charge)
        flows = self._given + self._gain * charge - self._drain * discharge - self._lengths * spill
        excess = level - self._kept * np.roll(level, 1, axis=1) - flows
        return total + sum(cost for cost, _ in answers) - float((stored * self._given).sum()), excess

    def _table(self, elements: Sequence[Any], name: str) -> Floats:
        hours = self._case.hours
        return np.array([in_periods(getattr(each, name), hours) for each in elements]).reshape(-1, hours)

    def _range(self, elements: Sequence[Any], low: str, high: str, cost: str) -> _Range:
        least = self._table(elements, low) if low else 0.0
        return _Range(least, self._table(elements, high), self._lengths * self._table(elements, cost))

    def _at_buses(self, elements: Sequence[Any], name: str = "bus") -> sparse.csr_array:
        case, count = self._case, len(elements)
        buses = [case.bus_index[str(getattr(each, name))] if case.rules.network else 0 for each in elements]
        cells = np.array(buses, dtype=int), np.arange(count)
        return sparse.csr_array((np.ones(count), cells), (len(case.bus_index), count))
