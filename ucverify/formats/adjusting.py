"""What the flags change in a case of any kind once it is read: its demand, reserve and must-run units."""

import math
from dataclasses import replace

from ucverify.model.case import Case
from ucverify.model.errors import InputError


def with_reserve(case: Case, percent: float) -> Case:
    reserve = tuple(max(mw, 0.0) * percent / 100 for mw in case.demand)
    replaced = ", in place of the case's own" if any(case.reserve) and reserve != case.reserve else ""
    note = f"The reserve is {percent:g}% of the demand (--reserve-percent){replaced}."
    return replace(case, reserve=reserve, notes=(*case.notes, note))


def with_all_on(case: Case) -> Case:
    note = "Every unit must run (--all-on)."
    if off := [unit.name for unit in case.units if not unit.initially_on]:
        note += f" The case has {len(off)} of them off before hour 1, so those make a start."
    units = tuple(replace(unit, must_run=True) for unit in case.units)
    return replace(case, units=units, notes=(*case.notes, note))


def with_one_hour(case: Case, demand: float, *, keeps_reserve: bool) -> Case:
    """Whatever else changes by the hour must be the same in every hour, since none of them is chosen."""
    if varying := [each.name for each in case.renewables if len({*zip(each.min_mw, each.max_mw)}) > 1]:
        raise InputError(f"--demand: gives one hour, but the limits of {varying[0]} change by the hour")
    note = f"The demand is {demand:g} MW for one hour (--demand)"
    if case.demand != (demand,):
        own = f"{case.demand[0]:g} MW" if case.hours == 1 else f"{case.hours} hours"
        note += f", in place of the case's {own}"
    reserve = _reserve_at(case, demand) if keeps_reserve else 0.0
    if reserve:
        note += f", with a reserve of {reserve:g} MW as in the case"
    network = case.network
    if network and not any(bus.load_share for bus in network.buses) and case.demand != (demand,):
        if (total := sum(bus.load_mw for bus in network.buses)) <= 0:
            raise InputError("--demand: the case has no bus loads by which to share it out")
        buses = tuple(replace(bus, load_mw=bus.load_mw * demand / total) for bus in network.buses)
        network, note = replace(network, buses=buses), f"{note}; every bus load is scaled alike"
    return replace(
        case,
        demand=(demand,),
        reserve=(reserve,),
        renewables=tuple(replace(x, min_mw=x.min_mw[:1], max_mw=x.max_mw[:1]) for x in case.renewables),
        network=network,
        notes=(*case.notes, f"{note}."),
    )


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
