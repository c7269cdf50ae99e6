"""What every output says about a case: how it was read, and data that can never work as presumably meant."""

from collections import Counter
from collections.abc import Iterator

from ucverify.audit.costs import dent
from ucverify.audit.network import line_title
from ucverify.audit.ramps import ramp_limits
from ucverify.model.case import Case
from ucverify.model.words import money, mw

_MOST_OF_A_KIND = 5


def notes_on(case: Case) -> list[str]:
    notes = list(case.notes)
    for found in map(list, (_stuck_units(case), _dents(case), _dead_ends(case))):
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
            yield (
                f"the cost curve of unit {unit.name} is not convex, by up to {money(depth)} an hour: "
                "schedules are priced as stated, but the IPM and the GAs may miss the best by that much"
            )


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
