"""The same case in other units, or with limits that are wider but change nothing."""

from dataclasses import replace

import numpy as np

from ucverify import Unit

_POWERS = ("p_min", "p_max", "ramp_up", "ramp_down", "start_limit", "stop_limit")
_COSTS = ("cost_fixed", "start_cost", "cooling_cost", "hot_start_cost", "cold_start_cost", "stop_cost")


def rescaled(case, power, money):
    """Every MW figure times `power`, and every total cost times `money`."""
    units = [
        replace(
            unit,
            **{field: getattr(unit, field) * power for field in _POWERS},
            **{field: getattr(unit, field) * money for field in _COSTS},
            initial_mw=unit.initial_mw and unit.initial_mw * power,
            cost_linear=unit.cost_linear * money / power,
            cost_quadratic=unit.cost_quadratic * money / power**2,
            cost_points=[(mw * power, cost * money) for mw, cost in unit.cost_points],
            start_categories=[(hours, cost * money) for hours, cost in unit.start_categories],
        )
        for unit in case.units
    ]
    renewables = [
        replace(each, min_mw=np.multiply(each.min_mw, power), max_mw=np.multiply(each.max_mw, power))
        for each in case.renewables
    ]
    network = case.network and replace(
        case.network,
        lines=[replace(line, limit_mw=line.limit_mw * power) for line in case.network.lines],
        buses=[replace(bus, load_mw=bus.load_mw * power) for bus in case.network.buses],
        base_mva=case.network.base_mva * power,
    )
    demand, reserve = np.multiply(case.demand, power), np.multiply(case.reserve, power)
    return replace(case, units=units, renewables=renewables, network=network, demand=demand, reserve=reserve)


def with_units(case, *fields):
    """More must-run units, at the first buses."""
    added = [
        Unit(name=f"added {at}", initial_hours=1, must_run=True, bus=case.network and str(at), **each)
        for at, each in enumerate(fields, 1)
    ]
    return replace(case, units=[*case.units, *added])


def with_grids(case, limit, count):
    """Connections that buy and sell. With rising prices, none trades anywhere near 5,000 MW."""
    costs = [{"cost_linear": 22, "cost_quadratic": 0.05}, {"cost_linear": 35}]
    return with_units(case, *({"p_min": -limit, "p_max": limit} | each for each in costs[:count]))


def with_shedding(case, price, limit):
    return with_units(case, {"p_min": 0, "p_max": limit, "cost_linear": price})
