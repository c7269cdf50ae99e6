"""Ring mutation, aimed at the hours and units where a change is most likely to pay."""

import numpy as np

from ucverify.ga.memetic.levels import FULL
from ucverify.ga.memetic.moves import net_cost, repair_row
from ucverify.ga.memetic.state import COUPLED, TRIAL, Search, Span
from ucverify.ga.random_numbers import random_below, uniform
from ucverify.jit.decorators import inlined_kernel, kernel
from ucverify.model.arrays import Floats

_FORCED_WEIGHT = 1e3  # of the preference for the mutated hours; the others have about 1
_ONE_HOUR, _FEW_HOURS, _FROM_LAST_SWITCH, _TO_NEXT_SWITCH, _BETWEEN_SWITCHES = range(5)
# Each entry is as likely as any other.
_ARCS = (
    *[_ONE_HOUR] * 2,
    *[_FEW_HOURS] * 2,
    _FROM_LAST_SWITCH,
    _TO_NEXT_SWITCH,
    *[_BETWEEN_SWITCHES] * 2,
    *[_ONE_HOUR] * 10,
)


@kernel
def pick_hour(search: Search) -> int:
    """Any hour; but while some are infeasible, mostly one near those."""
    hours = search.state.hours[COUPLED]
    hour = random_below(len(hours))
    if uniform() < 0.7:
        for step in range(len(hours)):
            if hours[(hour + step) % len(hours)].broken:
                return min(max((hour + step) % len(hours) + random_below(4) - 2, 0), len(hours) - 1)
    return hour


@kernel
def _pick_unit(search: Search, hour: int) -> int:
    """A tournament of random size, won by a unit that switches near the hour or barely breaks even."""
    tables, cells = search.tables, search.state.cells
    winner, least = -1, np.inf
    for _ in range(int((2 + len(tables.units) / 2) ** uniform())):
        unit = random_below(len(tables.units))
        if (
            tables.gates[unit, hour].must_run
            or tables.gates[unit, hour].is_out
            or tables.units[unit].held > hour
            or search.state.rows[TRIAL, unit].fixed
        ):
            continue
        profit = -net_cost(search.system, tables, hour, unit, FULL, cells[COUPLED, hour, unit].price)[0]
        running = cells[TRIAL, hour, unit].level > 0
        margin = (
            max(profit if running else -profit, 0.0) / (1 + search.system.generators[unit].p_max)
            + 1e-4 * tables.usual_penalty * uniform()
        )
        for neighbour in (max(hour - 1, 0), min(hour + 1, len(tables.needs) - 1)):
            margin *= 0.1 if running != (cells[TRIAL, neighbour, unit].level > 0) else 1.0
        if margin < least:
            winner, least = unit, margin
    return winner


@inlined_kernel
def mutate(search: Search, hour: int, preference: Floats, ring: bool) -> Span:
    """Turns an arc of one unit to the state that the unit is not in at `hour`, and fixes the unit.

    Two times in three, and always without `ring`, the arc is one gene, which the repair may widen.
    Otherwise it is a few hours, or reaches to the unit's last or next switch, or both. Returns the
    hours that changed.
    """
    hours, unit = len(preference), _pick_unit(search, hour)
    if unit < 0:
        return Span(hours, 0)
    cells = search.state.cells[TRIAL, :, unit]
    running = cells[hour].level > 0
    first, end, arc = hour, hour + 1, _ARCS[random_below(len(_ARCS))] if ring else _ONE_HOUR
    if arc == _FEW_HOURS:
        length = 2 + random_below(max(hours // 4, 1))
        first = max(hour - random_below(length), 0)
        end = min(first + length, hours)
    while (
        arc in (_FROM_LAST_SWITCH, _BETWEEN_SWITCHES)
        and first > 0
        and (cells[first - 1].level > 0) == running
    ):
        first -= 1
    while arc in (_TO_NEXT_SWITCH, _BETWEEN_SWITCHES) and end < hours and (cells[end].level > 0) == running:
        end += 1
    if end - first > 6 and uniform() < 0.7 * (not running or end - first == hours):
        first, end = hour, hour + 1
    for other in range(hours):
        preference[other] = (0.5 + uniform()) * (1 if cells[other].level else -1)
        if first <= other < end:
            preference[other] = -_FORCED_WEIGHT if running else _FORCED_WEIGHT
    repair_row(search, unit, preference, Span(0, hours), True)
    search.state.rows[TRIAL, unit].fixed = 1
    first, end = hours, 0
    for other in range(hours):
        if (cells[other].level > 0) != (search.state.cells[COUPLED, other, unit].level > 0):
            first, end = min(first, other), other + 1
    return Span(first, end)
