"""The rows of a schedule that follow the units, and the energy that storage holds, in working units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.series import in_periods


@dataclass(frozen=True, kw_only=True)
class Resources:
    """Row r here is row r + len(units) of `Case.rows`, so the renewables come first.

    Feed k gives `share[k]` times row `row[k]` to bus `bus[k]`. A link has two feeds, a spill or a level none.
    """

    low: Floats  # the limits of a last level include the final ones
    high: Floats
    price: Floats  # for the whole period; a revenue is negative
    row: Ints
    bus: Ints
    share: Floats

    def only_hours(self, only: slice) -> "Resources":
        return replace(
            self, **{name: getattr(self, name)[:, only] for name in ("low", "high", "price", "share")}
        )

    def supply_range(self) -> tuple[Floats, Floats]:
        """By hour: the least and the most that all of them together give to the buses."""
        net = np.zeros(self.low.shape)
        np.add.at(net, self.row, self.share)
        ends = net * np.where(net != 0, [self.low, self.high], 0.0)
        return ends.min(axis=0).sum(axis=0), ends.max(axis=0).sum(axis=0)


@dataclass(frozen=True, kw_only=True)
class Stores:
    """level = kept·(the level before) + gain·charge − drain·discharge + length·(inflow − spill).

    Before the first hour, the level is the last one if `cyclic`, and else any within `before`.
    """

    rows: Ints  # of `Resources`, 4 by storage: charge, discharge, spill and level
    cyclic: Bools
    before: Floats  # 2 by storage: the least and the most, which differ only after `only_hours`
    kept: Floats  # this and those below are by storage and hour
    gain: Floats
    drain: Floats
    inflow: Floats
    min_charge: Floats
    min_discharge: Floats
    exclusive: Bools

    def __len__(self) -> int:
        return len(self.cyclic)

    @property
    def has_modes(self) -> Bools:
        """By storage and hour: whether charging or discharging is a choice of yes or no."""
        return self.exclusive | (self.min_charge > 0) | (self.min_discharge > 0)

    @property
    def least_rates(self) -> Floats:
        """Storage by (charge, discharge) by hour."""
        return np.stack([self.min_charge, self.min_discharge], axis=1)

    def only_hours(self, first: int, end: int, whole: Resources) -> "Stores":
        """A level that the hours left out would settle may be anywhere within its limits."""
        is_cut = (first > 0) | self.cyclic & (end < self.kept.shape[1])
        limits = np.array([whole.low, whole.high])[:, self.rows[3], first - 1]
        series = ("kept", "gain", "drain", "inflow", "min_charge", "min_discharge", "exclusive")
        return replace(
            self,
            cyclic=self.cyclic & ~is_cut,
            before=np.where(is_cut, limits, self.before),
            **{name: getattr(self, name)[:, first:end] for name in series},
        )


def hourly(elements: Sequence[Any], field: str, hours: int) -> Floats:
    return np.reshape([in_periods(getattr(each, field), hours) for each in elements], (-1, hours))


def resources_of(case: Case, power: float, money: float) -> Resources:
    rows, first, hours, links = case.rows, len(case.units), case.hours, case.links_in_force
    low, high, price = np.zeros((3, len(rows.names), hours))
    feeds: list[tuple[Ints, Ints, Floats]] = []

    def feed(group: slice, buses: Sequence[str | None], share: Any) -> None:
        places = np.array([case.bus_index[str(bus)] if case.rules.network else 0 for bus in buses], dtype=int)
        feeds.append(
            (np.arange(group.start, group.stop) - first, places, share * np.ones((len(buses), hours)))
        )

    for group, elements, sign, fields in (
        (rows.renewables, case.renewables, 1, ("min_mw", "max_mw", "cost_linear")),
        (rows.flexible_loads, case.flexible_loads, -1, (None, "max_mw", "revenue")),
        (rows.links, links, 0, ("min_mw", "max_mw", "cost_linear")),
        (rows.charge, case.storage, -1, (None, "max_charge_mw", "charge_cost")),
        (rows.discharge, case.storage, 1, (None, "max_discharge_mw", "discharge_cost")),
        (rows.spill, case.storage, 0, (None, "inflow_mw", "spill_cost")),
        (rows.level, case.storage, 0, ("min_mwh", "max_mwh", "level_cost")),
    ):
        for table, field in zip((low, high, price), fields):
            table[group] = hourly(elements, field, hours) if field else 0.0
        if sign:
            feed(group, [getattr(each, "bus", None) for each in elements], sign)
    price[rows.flexible_loads] *= -1
    feed(rows.links, [link.from_bus for link in links], -1)
    feed(rows.links, [link.to_bus for link in links], hourly(links, "efficiency", hours))
    low[rows.level, -1] = np.maximum(low[rows.level, -1], [each.final_min_mwh for each in case.storage])
    high[rows.level, -1] = np.minimum(high[rows.level, -1], [each.final_max_mwh for each in case.storage])
    for group, sign, costs in ((rows.shortage, 1, case.shortage_cost), (rows.surplus, -1, case.surplus_cost)):
        if group.stop > group.start:
            penalty = in_periods(costs, hours)
            most = np.maximum(case.bus_loads(), 0.0) if sign > 0 else np.inf
            high[group], price[group] = (
                np.where(np.isfinite(penalty), each, 0.0) for each in (most, penalty)
            )
            feed(group, list(case.bus_index), sign)
    row, bus, share = map(np.concatenate, zip(*feeds))
    price *= in_periods(case.period_hours, hours) * power / money
    return Resources(
        low=low[first:] / power, high=high[first:] / power, price=price[first:], row=row, bus=bus, share=share
    )


def stores_of(case: Case, power: float) -> Stores:
    def table(field: str) -> Floats:
        return hourly(case.storage, field, case.hours)

    lengths = in_periods(case.period_hours, case.hours)
    return Stores(
        rows=np.arange(case.rows.charge.start, case.rows.level.stop).reshape(4, -1) - len(case.units),
        cyclic=np.array([each.cyclic for each in case.storage], dtype=bool),
        before=np.tile([each.initial_mwh / power for each in case.storage], (2, 1)),
        kept=1 - table("standing_loss"),
        gain=lengths * table("charge_efficiency"),
        drain=lengths / table("discharge_efficiency"),
        inflow=table("inflow_mw") / power,
        min_charge=table("min_charge_mw") / power,
        min_discharge=table("min_discharge_mw") / power,
        exclusive=table("exclusive") > 0,
    )
