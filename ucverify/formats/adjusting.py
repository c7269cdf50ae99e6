"""What the flags change in a case of any kind once it is read: demand, reserve, must-run units, outages."""

import math
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.series import Series, UnitSeries
from ucverify.model.unit import Unit


def with_reserve(case: Case, percent: float) -> Case:
    reserve = tuple(max(mw, 0.0) * percent / 100 for mw in case.demand)
    replaced = ", in place of the case's own" if any(case.reserve) and reserve != case.reserve else ""
    note = f"The reserve is {percent:g}% of the demand (--reserve-percent){replaced}."
    return replace(case, reserve=reserve, notes=(*case.notes, note))


def with_all_on(case: Case) -> Case:
    note = "Every unit must run (--all-on)."
    if off := [unit.name for unit in case.units if not unit.initially_on]:
        note += f" The case has {len(off)} of them off before hour 1, so those make a start."
    units = tuple(map(_always_on, case.units))
    if not all(unit.must_run for unit in units):
        note += " The case's outages stay."
    return replace(case, units=units, notes=(*case.notes, note))


def _always_on(unit: Unit) -> Unit:
    if not (unit.by_period and False in unit.by_period.status):
        return replace(unit, must_run=True)
    status = tuple(each is not False for each in unit.by_period.status)
    return replace(unit, by_period=replace(unit.by_period, status=status))


def with_every_outage(case: Case) -> Case:
    if not (case.network and case.lines):
        cause = "is solved as a single bus" if case.network and case.network.lines else "has no lines"
        raise InputError(f"--n-1: needs a network, and case {case.name} {cause}")
    own, bearable = case.network.contingencies, case.network.bearable_outages(case.rules.dc_model)
    note = f"Outages of single lines (--n-1): {len(bearable) - len(own):,} added"
    note += f" to the case's own {len(own):,}" * bool(own)
    note += f", and {len(case.lines) - len(bearable):,} left out because they would split the network."
    if all(min(line.emergency_mw or line.limits_mw or (line.limit_mw,)) == math.inf for line in case.lines):
        note += " No line is limited after an outage, so these outages constrain nothing."
    elif not any(line.emergency_mw for line in case.lines):
        note += " No line has an emergency limit, so the normal limits hold after an outage too."
    network = replace(case.network, contingencies=(*own, *bearable))
    return replace(case, network=network, notes=(*case.notes, note))


def with_one_hour(case: Case, demand: float, *, keeps_reserve: bool) -> Case:
    """Whatever else changes by the hour must be the same in every hour, since none of them is chosen."""
    if varying := [each.name for each in case.renewables if len({*zip(each.min_mw, each.max_mw)}) > 1]:
        raise InputError(f"--demand: gives one hour, but the limits of {varying[0]} change by the hour")
    if varying := list(_changing(case)):
        raise InputError(f"--demand: gives one hour, but {varying[0]} changes by the period")
    note = f"The demand is {demand:g} MW for one hour (--demand)"
    if case.demand != (demand,):
        own = f"{case.demand[0]:g} MW" if case.hours == 1 else f"{case.hours} hours"
        note += f", in place of the case's {own}"
    reserve = _reserve_at(case, demand) if keeps_reserve else 0.0
    if reserve:
        note += f", with a reserve of {reserve:g} MW as in the case"
    network = case.network
    if network and not any(bus.load_share for bus in network.buses) and case.demand != (demand,):
        if (total := sum(bus.load_mw + sum(bus.loads_mw) for bus in network.buses)) <= 0:
            raise InputError("--demand: the case has no bus loads by which to share it out")
        buses = tuple(
            replace(
                bus,
                load_mw=bus.load_mw * demand / total,
                loads_mw=tuple(mw * demand / total for mw in bus.loads_mw),
            )
            for bus in network.buses
        )
        network, note = replace(network, buses=buses), f"{note}; every bus load is scaled alike"
    return replace(
        case,
        demand=(demand,),
        reserve=(reserve,),
        renewables=tuple(replace(x, min_mw=x.min_mw[:1], max_mw=x.max_mw[:1]) for x in case.renewables),
        network=network,
        notes=(*case.notes, f"{note}."),
    )


def _changing(case: Case) -> Iterator[str]:
    elements: list[Any] = [case, *case.renewables, *case.flexible_loads, *case.links, *case.storage]
    elements += [*case.reserves, *((*case.network.buses, *case.network.lines) if case.network else ())]
    holders = [(each.name, each) for each in elements]
    for name, holder in holders + [(unit.name, unit.by_period) for unit in case.units if unit.by_period]:
        for field in fields(holder):
            is_series = field.type == Series or isinstance(holder, UnitSeries)
            if is_series and len(getattr(holder, field.name)) > 1:
                yield f"the {field.name} of {name}"


def _reserve_at(case: Case, demand: float) -> float:
    if len(set(case.reserve)) == 1:
        return case.reserve[0]
    shares = [reserve / mw if mw else math.nan for reserve, mw in zip(case.reserve, case.demand)]
    if all(math.isclose(share, shares[0], rel_tol=1e-9) for share in shares):
        return shares[0] * demand
    raise InputError(
        "--demand: gives one hour, but the case's reserve changes by the hour; "
        "say which holds, as in --reserve-percent 0"
    )
