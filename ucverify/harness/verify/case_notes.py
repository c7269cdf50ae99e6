"""What every output says about a case: how it was read, and data that can never work as presumably meant."""

from collections import Counter
from collections.abc import Iterator

from ucverify.audit.fuel import dent
from ucverify.audit.lines import line_title
from ucverify.audit.ramps import ramp_limits
from ucverify.audit.zones import joined_zones
from ucverify.formats.case_tables.losses.scale import doubts_about
from ucverify.model.case import Case
from ucverify.model.curves import is_convex
from ucverify.model.words import money, mw

_MOST_OF_A_KIND = 5


def notes_on(case: Case) -> list[str]:
    notes = list(case.notes)
    for found in map(
        list, (_stuck_units(case), _dents(case), _odd_zones(case), doubts_about(case), _dead_ends(case))
    ):
        notes += found[:_MOST_OF_A_KIND]
        if len(found) > _MOST_OF_A_KIND:
            notes[-1] += f" (and {len(found) - _MOST_OF_A_KIND} more like it)"
    return notes


def _stuck_units(case: Case) -> Iterator[str]:
    for unit in case.units:
        limits = ramp_limits(unit, case.rules)
        for verb, limit, title in (("start", limits.first, "start-up"), ("stop", limits.last, "shut-down")):
            if limit < unit.p_min - case.scale.round_off and not (unit.must_run and unit.initially_on):
                yield (
                    f"unit {unit.name} can never {verb}: its {title} limit of {mw(limit)} "
                    f"is below its minimum output of {mw(unit.p_min)}"
                )


def _dents(case: Case) -> Iterator[str]:
    for unit in case.units:
        if (depth := dent(unit)) and depth > 1e-6 * max(case.scale.money, abs(unit.cost_points[0][1])):
            consequence = (
                "but the IPM and the GAs may miss the best by that much"
                if is_convex(unit.cost_points)
                else "and `exact` finds the best, but the GAs refuse such a case"
            )
            yield (
                f"the cost curve of unit {unit.name} is not convex, by up to {money(depth)} an hour: "
                f"schedules are priced as stated, {consequence}"
            )


def _odd_zones(case: Case) -> Iterator[str]:
    for unit in case.units:
        ramps = ramp_limits(unit, case.rules)
        limits = f"its limits of {mw(unit.p_min)} and {mw(unit.p_max)}"
        if unit.zones and all(high <= unit.p_min or unit.p_max <= low for low, high in unit.zones):
            yield f"the prohibited zones of unit {unit.name} change nothing: they lie outside {limits}"
        for low, high in joined_zones(unit):
            zone = f"its prohibited zone from {mw(low)} to {mw(high)}"
            if low < unit.p_min and unit.p_max < high:
                yield f"unit {unit.name} can never run: {zone} leaves it no output between {limits}"
            elif (
                unit.initially_on
                and unit.initial_mw is not None
                and low < max(unit.p_min, unit.initial_mw - ramps.down)
                and min(unit.p_max, unit.initial_mw + ramps.up) < high
            ):
                yield f"unit {unit.name} cannot run in hour 1: {zone} covers all that its ramps reach"


def _dead_ends(case: Case) -> Iterator[str]:
    """Case tables list no buses, so a misprinted bus in lines.csv shows only as a line to nowhere."""
    buses = case.network.buses if case.network and case.rules.network else ()
    if any(bus.load_share for bus in buses):
        lines_at = Counter(end for line in case.lines for end in (line.from_bus, line.to_bus))
        used = {each.bus for each in case.generators} | {
            bus.name for bus in buses if bus.load_share or bus.load_mw
        }
        for line in case.lines:
            for end in (line.from_bus, line.to_bus):
                if lines_at[end] == 1 and end not in used:
                    yield f"{line_title(line)} can carry nothing: bus {end} has no load, unit or other line"
