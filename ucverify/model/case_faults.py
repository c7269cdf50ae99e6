"""What can be wrong with a case as a whole, once each of its elements is sound."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from ucverify.model.series import Series, in_periods, missing_faults, range_faults

if TYPE_CHECKING:
    from ucverify.model.case import Case

Faults = Iterator[tuple[str, str]]

MAX_HOURS = 8_784
MAX_GENERATORS = 20_000
MAX_GENERATOR_HOURS = 5_000_000


def size_fault(generators: int, hours: int) -> str | None:
    """Why a case of this size is refused, if it is."""
    if hours > MAX_HOURS or generators > MAX_GENERATORS or generators * hours > MAX_GENERATOR_HOURS:
        return (
            f"{generators:,} generators over {hours:,} hours is too large: "
            f"the limits are {MAX_HOURS:,} hours, "
            f"{MAX_GENERATORS:,} generators and {MAX_GENERATOR_HOURS:,} generator-hours"
        )
    return None


def faults_of(case: "Case") -> list[tuple[str, str]]:
    lengths = list(_length_faults(case))
    return [*_faults(case), *lengths, *_network_faults(case), *(() if lengths else _load_faults(case))]


def _faults(case: "Case") -> Faults:
    if not case.units:
        yield "units", "there is no unit"
    if not case.demand:
        yield "demand", "there is no hour"
    named = (*case.generators, *case.flexible_loads, *case.links, *case.storage)
    if fault := size_fault(len(named), case.hours):
        yield "size", fault
    for field, elements in (("units", named), ("reserves", case.reserves)):
        for name, count in Counter(each.name for each in elements).items():
            if count > 1:
                yield field, f"the name '{name}' appears {count} times"
    names = {each.name for each in named}
    for name in case.rows.names[case.rows.charge.start :]:
        if name in names:
            yield "units", f"the name '{name}' is taken by a row of the schedule; choose another"
    for hour, (demand, reserve) in enumerate(zip(case.demand, case.reserve), 1):
        if not math.isfinite(demand):
            yield "demand", f"{demand} in hour {hour} is not a finite number"
        if not 0 <= reserve < math.inf:
            yield "reserve", f"{reserve} in hour {hour} is negative or not finite"
    if case.losses and len(case.losses.b) != len(case.units):
        yield "losses", f"B has {len(case.losses.b)} rows, but there are {len(case.units)} units"
    yield from missing_faults(case, "period_hours shortage_cost surplus_cost")
    yield from range_faults(case, "period_hours", 1e-6)
    yield from range_faults(case, "shortage_cost surplus_cost", 0, finite=False)
    units = {unit.name for unit in case.units}
    for product in case.reserves:
        for name in sorted(set(product.units or ()) - units):
            yield "reserves", f"{product.name} names the unknown unit {name}"


def _length_faults(case: "Case") -> Faults:
    if len(case.reserve) != case.hours:
        yield "reserve", f"has {len(case.reserve)} hours where the demand has {case.hours}"
    for renewable in case.renewables:
        if not len(renewable.min_mw) == len(renewable.max_mw) == case.hours:
            yield "renewables", f"{renewable.name} needs limits for exactly {case.hours} hours"
    elements: list[Any] = [case, *case.renewables, *case.flexible_loads, *case.links, *case.storage]
    elements += [*case.reserves, *((*case.network.buses, *case.network.lines) if case.network else ())]
    holders = [(each.name, each) for each in elements]
    holders += [(unit.name, unit.by_period) for unit in case.units if unit.by_period]
    for name, holder in holders:
        for field in fields(holder):
            if field.type == Series or field.name in ("status", "cost_points"):
                length = len(getattr(holder, field.name))
                if length not in (0, 1, case.hours):
                    yield field.name, f"{name} has {length} periods where the demand has {case.hours}"


def _network_faults(case: "Case") -> Faults:
    if case.links and not case.network:
        yield "links", "a link needs a network, which names the buses"
    if not (case.network and case.rules.network):
        return
    if case.losses:
        yield "losses", "a loss matrix stands for the network; drop one of them, or give --no-network"
    for field, elements in (
        ("units", case.generators),
        ("storage", case.storage),
        ("flexible_loads", case.flexible_loads),
    ):
        for each in elements:
            if each.bus not in case.bus_index:
                yield field, f"{each.name} stands at unknown bus {each.bus}"
    for link in case.links:
        for end in (link.from_bus, link.to_bus):
            if end not in case.bus_index:
                yield "links", f"{link.name} ends at unknown bus {end}"
    # Where every reactance is positive, the network's own check of its outages is the whole answer.
    if case.network.contingencies and any(line.x <= 0 for line in case.lines):
        bearable = set(case.network.bearable_outages(case.rules.dc_model))
        for name in (name for name in case.network.contingencies if name not in bearable):
            yield (
                "contingencies",
                f"the outage of line {name} would split the network: under the DC model "
                f"'{case.rules.dc_model}', the lines that remain there have no susceptance, or theirs cancel",
            )


def _load_faults(case: "Case") -> Faults:
    if not (case.network and case.rules.network) or sum(bus.load_share for bus in case.network.buses) > 0:
        return
    buses = case.network.buses
    fixed = sum(bus.load_mw + in_periods(bus.loads_mw, case.hours, 0.0) for bus in buses)
    if (np.abs(np.array(case.demand) - fixed) > 0.1 * case.scale.tolerance).any():
        by_period = "the demand must be the sum of the buses' loads, or " * any(bus.loads_mw for bus in buses)
        yield "network", f"{by_period}the load shares must have a positive sum"
