"""The rows of a schedule that follow the units: where they stand, their limits and their prices."""

from typing import NamedTuple

import numpy as np

from ucverify.audit.by_period import spread, table
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case

FEATURES = {"renewables", "priced-renewables", "flexible-loads", "links", "soft-balance"}


class Group(NamedTuple):
    """Rows of one kind. Each MW of one gives `sign` MW to its bus, and costs `price` an hour."""

    kind: str
    names: list[str]
    buses: list[str | None]
    sign: float
    low: Floats
    high: Floats
    price: Floats


def groups_of(case: Case, buses: list[str], loads: Floats) -> list[Group]:
    """In the order of a schedule. The far end of a link is not among them."""
    hours, links = loads.shape[1], links_of(case)

    def group(kind: str, elements: tuple, sign: float, *fields: str, bus: str = "bus") -> Group:
        low, high, price = (table(elements, each, hours) if each else None for each in fields)
        zeros = np.zeros((len(elements), hours))
        names, places = [each.name for each in elements], [getattr(each, bus) for each in elements]
        return Group(
            kind, names, places, sign, *(zeros if each is None else each for each in (low, high, price))
        )

    served = group("flexible load", case.flexible_loads, -1, "", "max_mw", "revenue")
    levels = group("level", case.storage, 0, "min_mwh", "max_mwh", "level_cost")
    for low, high, storage in zip(levels.low, levels.high, case.storage):
        low[-1], high[-1] = max(low[-1], storage.final_min_mwh), min(high[-1], storage.final_max_mwh)
    return [
        group("renewable", case.renewables, 1, "min_mw", "max_mw", "cost_linear"),
        served._replace(price=-served.price),
        group("link", links, -1, "min_mw", "max_mw", "cost_linear", bus="from_bus"),
        group("charge", case.storage, -1, "", "max_charge_mw", "charge_cost"),
        group("discharge", case.storage, 1, "", "max_discharge_mw", "discharge_cost"),
        group("spill", case.storage, 0, "", "inflow_mw", "spill_cost"),
        levels,
        _slack("shortage", buses, 1, spread(case.shortage_cost, hours), np.maximum(loads, 0.0)),
        _slack("surplus", buses, -1, spread(case.surplus_cost, hours), np.full(loads.shape, np.inf)),
    ]


def links_of(case: Case) -> tuple:
    return case.links if case.network and case.rules.network else ()


def _slack(kind: str, buses: list[str], sign: float, price: Floats, most: Floats) -> Group:
    allowed = np.isfinite(price)
    count = len(buses) if allowed.any() else 0
    high, prices = np.where(allowed, most, 0.0)[:count], np.tile(np.where(allowed, price, 0.0), (count, 1))
    return Group(kind, buses[:count], list(buses[:count]), sign, np.zeros(high.shape), high, prices)


def rows_of_kind(groups: list[Group], first: int) -> dict[str, Ints]:
    """`first` is the row that follows the units."""
    ends = first + np.cumsum([len(each.names) for each in groups])
    return {each.kind: np.arange(end - len(each.names), end) for each, end in zip(groups, ends)}
