"""The rows of a schedule as variables: their limits, their costs, and what they give to each bus."""

import numpy as np
from scipy import sparse

from ucverify.ipm.by_period import by_period
from ucverify.ipm.operations.units import Units
from ucverify.ipm.working_units import usual_price
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.series import in_periods

# For each group of rows: the case's elements, and their fields of least MW, most MW and price.
_FIELDS = {
    "renewables": ("renewables", "min_mw", "max_mw", "cost_linear"),
    "flexible_loads": ("flexible_loads", None, "max_mw", "revenue"),
    "links": ("links_in_force", "min_mw", "max_mw", "cost_linear"),
    "charge": ("storage", None, "max_charge_mw", "charge_cost"),
    "discharge": ("storage", None, "max_discharge_mw", "discharge_cost"),
    "spill": ("storage", None, "inflow_mw", "spill_cost"),
    "level": ("storage", "min_mwh", "max_mwh", "level_cost"),
}


class Table:
    """Row by period. Costs are for the whole period, and `near` is where a value is expected."""

    def __init__(self, case: Case, units: Units) -> None:
        self._case, self.loads, rows = case, case.bus_loads(), case.rows
        self.low, self.high, self.cost, self.curvature, self.near = np.zeros((5, len(rows.names), case.hours))
        for group, (elements, *fields) in _FIELDS.items():
            for table, field in zip((self.low, self.high, self.cost), fields):
                if field:
                    series = (getattr(each, field) for each in getattr(case, elements))
                    table[getattr(rows, group)] = by_period(series, case.hours)
        self.cost[rows.flexible_loads] *= -1
        for row, storage in enumerate(case.storage, rows.level.start):
            self.low[row, -1] = max(self.low[row, -1], storage.final_min_mwh)
            self.high[row, -1] = min(self.high[row, -1], storage.final_max_mwh)
            self.near[row] = 0.0 if storage.cyclic else storage.initial_mwh
        for slack, stated, most in (
            (rows.shortage, case.shortage_cost, np.maximum(self.loads, 0.0)),
            (rows.surplus, case.surplus_cost, np.inf),
        ):
            if (allowed := np.isfinite(price := in_periods(stated, case.hours))).any():
                self.high[slack], self.cost[slack] = np.where(allowed, most, 0), np.where(allowed, price, 0)
        self.cost *= in_periods(case.period_hours, case.hours)
        for field in ("low", "high", "cost", "curvature"):
            getattr(self, field)[rows.units] = getattr(units, field)
        self.to_buses = self._connect()
        self.peak = max(np.abs(self.loads).sum(axis=0).max(), max(case.reserve)) or case.scale.power
        self.usual_price = self._usual_price(units)

    def _connect(self) -> sparse.csr_array:
        """From a schedule to its injections, both flattened with the period last."""
        case, rows = self._case, self._case.rows
        every_bus, stores = list(case.bus_index), [each.bus for each in case.storage]
        links = case.links_in_force
        ends = (
            (slice(0, rows.renewables.stop), [each.bus for each in case.generators], 1.0),
            (rows.flexible_loads, [each.bus for each in case.flexible_loads], -1.0),
            (rows.links, [each.from_bus for each in links], -1.0),
            (
                rows.links,
                [each.to_bus for each in links],
                by_period((k.efficiency for k in links), case.hours),
            ),
            (rows.charge, stores, -1.0),
            (rows.discharge, stores, 1.0),
            (rows.shortage, every_bus, 1.0),
            (rows.surplus, every_bus, -1.0),
        )
        entries = [
            (case.bus_index[str(bus)] if case.rules.network else 0, row)
            for group, buses, _ in ends
            for row, bus in zip(range(group.start, group.stop), buses)
        ]
        gains = np.vstack([np.broadcast_to(gain, self.low[group].shape) for group, _, gain in ends])
        places = (np.transpose(entries)[:, :, None] * case.hours + np.arange(case.hours)).reshape(2, -1)
        return sparse.csr_array((gains.ravel(), tuple(places)), shape=(self.loads.size, self.low.size))

    def injections(self, output: Floats) -> Floats:
        return (self.to_buses @ output.ravel()).reshape(self.loads.shape) - self.loads

    def _usual_price(self, units: Units) -> float:
        """Of the generators, or else the lowest price of anything."""
        rows, hours = self._case.rows, self._case.hours
        prices = np.vstack([units.prices(self.peak), np.abs(self.cost[rows.renewables])])
        reach = np.minimum(np.maximum(-self.low, self.high)[: len(prices)], self.peak)
        paid = np.abs(self.cost[self.cost != 0])
        return usual_price((prices * (reach > 0)).ravel(), reach.ravel(), self.peak * hours) or (
            paid.min() if len(paid) else self._case.scale.money / self.peak
        )
