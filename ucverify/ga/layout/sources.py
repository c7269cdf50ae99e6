"""The rows of a schedule that follow the units, as generators that always run.

What takes power has a negative output. Rows at one site and one price are interchangeable, so the kernels
see their sum.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucverify.ipm.fleet import Fleet
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.series import in_periods


class _Row(NamedTuple):
    position: int  # among the rows that follow the units
    bus: int
    low: Floats
    high: Floats
    price: Floats  # in the case's own money, for each MWh of output
    takes: bool = False
    is_slack: bool = False


class Sources:
    """Its tables are source by hour, and a price is for the whole period."""

    def __init__(self, case: Case, fleet: Fleet, sites: Ints) -> None:
        self._case, groups = case, dict[tuple[object, ...], list[_Row]]()
        for row in _rows(case, fleet, sites):
            groups.setdefault((sites[row.bus], row.takes, row.is_slack, row.price.tobytes()), []).append(row)
        self._groups = list(groups.values())
        leaders, (power, money) = [group[0] for group in self._groups], fleet.working_units
        self.buses = np.array([each.bus for each in leaders], dtype=int)
        self.takes = np.array([each.takes for each in leaders], dtype=bool)
        self.is_slack = np.array([each.is_slack for each in leaders], dtype=bool)
        self.price = np.reshape([each.price for each in leaders], (-1, case.hours))
        self.price *= in_periods(case.period_hours, case.hours) * power / money
        limits = np.reshape([_limits(group).sum(axis=1) for group in self._groups], (-1, 2, case.hours))
        self.low, self.high = limits[:, 0].copy(), limits[:, 1].copy()

    def __len__(self) -> int:
        return len(self._groups)

    def schedule_rows(self, outputs: Floats) -> Floats:
        """Every row of a source gets the same share of its range."""
        case = self._case
        table = np.zeros((len(case.rows.names) - len(case.units), case.hours))
        for group, total in zip(self._groups, outputs):
            low, high = _limits(group)
            if group[0].takes:
                low, high, total = 0.0 - high, 0.0 - low, 0.0 - total
            share = (total - low.sum(axis=0)) / np.maximum(high.sum(axis=0) - low.sum(axis=0), 1e-300)
            rows = np.where(share >= 1, high, low + np.maximum(share, 0) * (high - low))
            table[[row.position for row in group]] = rows
        return table


def _limits(group: list[_Row]) -> Floats:
    return np.array([[row.low for row in group], [row.high for row in group]])


def _rows(case: Case, fleet: Fleet, sites: Ints) -> Iterator[_Row]:
    hours, power, units = case.hours, fleet.working_units.power, len(case.units)
    nothing, loads = np.zeros(hours), fleet.bus_loads
    for at, (renewable, bus) in enumerate(zip(case.renewables, case.generator_buses()[units:])):
        price = in_periods(renewable.cost_linear, hours)
        yield _Row(at, bus, fleet.renewable_low[at], fleet.renewable_high[at], price)
    for at, load in enumerate(case.flexible_loads, case.rows.flexible_loads.start - units):
        bus = case.bus_index[str(load.bus)] if case.rules.network else 0
        most, revenue = in_periods(load.max_mw, hours) / power, in_periods(load.revenue, hours)
        yield _Row(at, bus, -most, nothing, revenue, takes=True)

    cost = in_periods(case.shortage_cost, hours)
    price, sheddable = np.where(cost < np.inf, cost, 0.0), np.maximum(loads, 0.0) * (cost < np.inf)
    for bus in np.flatnonzero(sheddable.any(axis=1)).tolist():
        at = case.rows.shortage.start - units + bus
        yield _Row(at, bus, nothing, sheddable[bus], price, is_slack=True)

    cost = in_periods(case.surplus_cost, hours)
    everything = np.maximum(fleet.generators["p_max"], 0.0).sum() + np.abs(loads).sum(axis=0)
    price, most = np.where(cost < np.inf, cost, 0.0), everything * (cost < np.inf)
    for bus in np.unique(sites).tolist() if most.any() else ():
        at = case.rows.surplus.start - units + bus
        yield _Row(at, bus, -most, nothing, -price, takes=True, is_slack=True)
