"""Seeded random cases with the features of operators' models. A case may be infeasible."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.generated import random_case
from ucverify import Case, FlexibleLoad, Link, ReserveProduct, Storage, Unit, UnitSeries
from ucverify.model.features import OPERATIONS

Rng = np.random.Generator


def operations_case(
    seed: int, units: int = 3, hours: int = 3, features: Collection[str] = OPERATIONS, share: float = 0.4
) -> Case:
    """Each of `features` is added with the chance `share`, where the case has what it needs."""
    rng = np.random.default_rng([seed, 3])
    buses = int(rng.choice([0, 4, 4])) if share < 1 else 4
    case = random_case(seed, units, hours, buses=buses, extended=seed % 2 == 1)
    for name, add in _ADDITIONS.items():
        if rng.random() < share and name in features and (buses or name not in _NEED_A_NETWORK):
            case = add(case, rng)
    return case if "reserve-pools" in features else _with_one_pool(case)


def _with_one_pool(case: Case) -> Case:
    """Every product draws on the units of the first, and the case's own reserve on all or on none."""
    if not case.reserves:
        return case
    givers = None if len(case.reserves) == 2 else case.reserves[0].units
    products = tuple(replace(each, units=givers) for each in case.reserves)
    return replace(case, reserves=products, reserve=case.reserve if givers is None else ())


def _varied(rng: Rng, case: Case, value: float, low: float = 0.6, high: float = 1.4) -> tuple[float, ...]:
    return tuple((value * rng.uniform(low, high, case.hours)).round(3))


def _bus(rng: Rng, case: Case) -> str | None:
    return str(rng.choice(list(case.bus_index))) if case.network else None


def _by_period(series_of: Callable[[Case, Rng, Unit], dict[str, Any]]) -> Callable[[Case, Rng], Case]:
    def add(case: Case, rng: Rng) -> Case:
        units = [
            replace(unit, by_period=replace(unit.by_period or UnitSeries(), **series_of(case, rng, unit)))
            if at == 0 or rng.random() < 0.5
            else unit
            for at, unit in enumerate(case.units)
        ]
        return replace(case, units=tuple(units))

    return add


def _limits(case: Case, rng: Rng, unit: Unit) -> dict[str, Any]:
    return {"p_min": _varied(rng, case, unit.p_min, 1, 1.4), "p_max": _varied(rng, case, unit.p_max, 0.7, 1)}


def _status(case: Case, rng: Rng, unit: Unit) -> dict[str, Any]:
    choices = [None, None, None, None, True, unit.must_run]
    return {"status": [choices[at] for at in rng.integers(len(choices), size=case.hours)]}


def _costs(case: Case, rng: Rng, unit: Unit) -> dict[str, Any]:
    names = ["stop_cost", *["start_cost"] * bool(unit.start_cost)]
    names += [] if unit.cost_points else ["cost_quadratic", "cost_linear", "cost_fixed"]
    curves = [[(mw, factor * cost) for mw, cost in unit.cost_points] for factor in _varied(rng, case, 1.0)]
    series = {name: _varied(rng, case, getattr(unit, name)) for name in names}
    return series | ({"cost_points": curves} if unit.cost_points else {})


def _ramps(case: Case, rng: Rng, unit: Unit) -> dict[str, Any]:
    ramps = {name: _varied(rng, case, getattr(unit, name), 0.8, 1.8) for name in ("ramp_up", "ramp_down")}
    return ramps | {name: _varied(rng, case, unit.p_max, 0.4, 1) for name in ("start_limit", "stop_limit")}


def _minimums(case: Case, rng: Rng, unit: Unit) -> dict[str, Any]:
    return {name: _varied(rng, case, unit.p_min, 0.5, 2) for name in ("start_minimum", "stop_minimum")}


def _storage(case: Case, rng: Rng) -> Case:
    size = round(0.15 * max(case.demand))
    storage = Storage(
        name="store",
        bus=_bus(rng, case),
        max_mwh=_varied(rng, case, 2 * size, 0.9, 1),
        min_mwh=(0.1 * size,),
        initial_mwh=size,
        cyclic=rng.random() < 0.3,
        final_min_mwh=rng.choice([-math.inf, size]),
        max_charge_mw=_varied(rng, case, size),
        max_discharge_mw=(size,),
        charge_efficiency=_varied(rng, case, 1, 0.8, 1),
        discharge_efficiency=(rng.choice([0.9, 1]),),
        standing_loss=(rng.choice([0, 0.02]),),
        inflow_mw=_varied(rng, case, rng.choice([0, size]), 0, 2),
        **{f"{name}_cost": (rng.choice([-1, 0, 2]),) for name in ("charge", "discharge", "spill", "level")},
    )
    return replace(case, storage=(storage,))


def _modes(case: Case, rng: Rng) -> Case:
    least = (0.05 * max(case.demand),)
    modes = [
        {"exclusive": (1.0,)},
        {"min_charge_mw": least},
        {"min_discharge_mw": least, "exclusive": (1.0,)},
    ]
    return replace(case, storage=tuple(replace(each, **modes[rng.integers(3)]) for each in case.storage))


def _link(case: Case, rng: Rng) -> Case:
    (one, other), size = rng.choice(list(case.bus_index), 2, replace=False), 0.2 * max(case.demand)
    link = Link(
        name="link",
        from_bus=one,
        to_bus=other,
        min_mw=(rng.choice([0, -size]),),
        max_mw=_varied(rng, case, size),
        efficiency=_varied(rng, case, 1, rng.choice([0.9, 1]), 1),
        cost_linear=(rng.choice([0, 1.5]),),
    )
    return replace(case, links=(link,))


def _flexible_load(case: Case, rng: Rng) -> Case:
    most = _varied(rng, case, 0.15 * max(case.demand))
    load = FlexibleLoad(name="flexible", bus=_bus(rng, case), max_mw=most, revenue=_varied(rng, case, 30))
    return replace(case, flexible_loads=(load,))


def _products(case: Case, rng: Rng) -> Case:
    products = (
        ReserveProduct(
            name=f"reserve {at}",
            amount_mw=_varied(rng, case, 0.08 * max(case.demand)),
            units=tuple(unit.name for unit in case.units if rng.random() < 0.7),
            shortfall_cost=rng.choice([math.inf, 5, 40]),
        )
        for at in range(rng.integers(1, 4))
    )
    return replace(case, reserves=tuple(products))


def _with_network(case: Case, **changes: Any) -> Case:
    return replace(case, network=case.network and replace(case.network, **changes))


def _bus_loads(case: Case, rng: Rng) -> Case:
    buses = case.network.buses if case.network else ()
    size = 0.1 * min(case.demand)
    return _with_network(case, buses=[replace(bus, loads_mw=_varied(rng, case, size, -0.3)) for bus in buses])


def _line_limits(case: Case, rng: Rng) -> Case:
    lines = [replace(line, limits_mw=_varied(rng, case, line.limit_mw, 0.8)) for line in case.lines]
    return _with_network(case, lines=lines)


def _soft_lines(case: Case, rng: Rng) -> Case:
    prices = [(math.inf,), _varied(rng, case, 10), (500.0,)]
    lines = [replace(line, overload_cost=prices[rng.integers(3)]) for line in case.lines]
    return _with_network(case, lines=lines)


def _contingencies(case: Case, rng: Rng) -> Case:
    lines = [replace(line, emergency_mw=_varied(rng, case, line.limit_mw, 1.4, 2.5)) for line in case.lines]
    outages = case.network.bearable_outages() if case.network else ()
    return _with_network(case, lines=lines, contingencies=[name for name in outages if rng.random() < 0.7])


def _cut_off(case: Case, rng: Rng) -> Case:
    """With a weak line, so that some factors are small enough to be cut."""
    weak = replace(case.lines[-1], name="weak", x=rng.uniform(10, 60))
    return _with_network(case, lines=[*case.lines, weak]).with_rules(flow_factors="cut-off")


_NEED_A_NETWORK = {
    "links": _link,
    "loads-by-period": _bus_loads,
    "line-limits-by-period": _line_limits,
    "soft-lines": _soft_lines,
    "contingencies": _contingencies,
    "cut-off-factors": _cut_off,
}
_ADDITIONS: dict[str, Callable[[Case, Rng], Case]] = _NEED_A_NETWORK | {
    "period-lengths": lambda case, rng: replace(case, period_hours=rng.choice([0.25, 1, 2], case.hours)),
    "limits-by-period": _by_period(_limits),
    "fixed-status": _by_period(_status),
    "costs-by-period": _by_period(_costs),
    "ramps-by-period": _by_period(_ramps),
    "start-and-stop-minimums": _by_period(_minimums),
    "priced-renewables": lambda case, rng: replace(
        case,
        renewables=tuple(replace(each, cost_linear=_varied(rng, case, 20, -1)) for each in case.renewables),
    ),
    "flexible-loads": _flexible_load,
    "storage": _storage,
    "storage-modes": _modes,
    "soft-balance": lambda case, rng: replace(
        case,
        shortage_cost=_varied(rng, case, rng.choice([40, 1000])),
        surplus_cost=rng.choice([math.inf, 30]),
    ),
    "reserve-products": _products,
    "ramp-up-reserve": lambda case, _: case.with_rules(reserve="ramp-up"),
    "ramp-both-reserve": lambda case, _: case.with_rules(reserve="ramp-both"),
}
