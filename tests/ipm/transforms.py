"""A case with limits that are wide but change nothing."""

from dataclasses import replace

from ucverify import Unit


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
