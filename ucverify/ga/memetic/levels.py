"""A running unit is at a *level*: the limits on its output and reserve that follow from how near it is
to a start or a stop. With levels, an hour's cost depends on that hour alone, and is a lower bound on its
cost under the full ramp constraints.
"""

from typing import Any, NamedTuple

import numpy as np

from ucverify.ga.hashing import random_codes
from ucverify.ipm.compiled.arrays import PowerSystem
from ucverify.model.arrays import Ints, Records

REACH = 12  # hours after a start and before a stop that levels tell apart
OFF, FULL = range(2)  # the first two levels; FULL is far from any start or stop
LEVELS = 1 + (REACH + 1) ** 2

CAP = np.dtype([("high", "f8"), ("ceiling", "f8"), ("code", "u8")])


class Levels(NamedTuple):
    level_of: Ints  # unit, hours since the start, hours to the stop
    caps: Records  # by level: a row for each generator, then one for each hour of a unit that needs them
    cap_rows: Ints  # hour by generator


def build_levels(system: PowerSystem, units: int, hours: int, kinds: Ints) -> Levels:
    """`kinds` has, for each generator, the first that is identical to it."""
    generators = system.generators
    level_of = np.ones((units, REACH + 1, REACH + 1), dtype=np.int16)
    caps = np.zeros((len(generators), LEVELS), CAP)
    caps["code"][:, 1:] = random_codes((len(kinds), LEVELS - 1), 2)[kinds]
    caps["high"][units:, FULL] = np.inf
    changes = _switch_limits_change(system)
    for at in range(units):
        _set_levels(generators[at], level_of[at], caps[at], marks_switches=bool(changes[at]))
    blocks, cap_rows = [caps[:, : level_of.max() + 1]], np.tile(np.arange(len(generators)), (hours, 1))
    for count, at in enumerate(np.flatnonzero(changes[:units]).tolist()):
        blocks.append(_caps_by_hour(system.by_period[:, at], level_of[at], blocks[0][at]))
        cap_rows[:, at] = len(generators) + count * hours + np.arange(hours)
    return Levels(level_of, np.concatenate(blocks), cap_rows)


def _switch_limits_change(system: PowerSystem) -> Ints:
    """By generator: whether some first or last hour is limited more than by the loosest limit and `p_max`."""
    periods, loosest = system.by_period, system.generators
    now, changes = periods["p_max"], np.zeros(len(loosest), dtype=int)
    for field in ("first_mw", "first_ceiling"):
        changes += (periods[field] < np.minimum(loosest[field], now)).any(axis=0)
    for field in ("last_mw", "last_ceiling"):
        changes += (periods[field][1:] < np.minimum(loosest[field], now[:-1])).any(axis=0)
    return changes


def _set_levels(generator: Any, level_of: Ints, caps: Records, *, marks_switches: bool) -> None:
    """With `marks_switches`, no first or last hour shares its level with any other kind of hour."""
    p_min, p_max = generator["p_min"], generator["p_max"]

    def trajectory(start: float, ramp: float) -> list[float]:
        return [*(min(p_max, max(start, p_min) + (k * ramp if k else 0)) for k in range(REACH)), p_max]

    rising, falling = (
        trajectory(generator["first_mw"], generator["ramp_up"]),
        trajectory(generator["last_mw"], generator["ramp_down"]),
    )
    ceiling_rising = trajectory(generator["first_ceiling"], generator["reserve_ramp"])
    ceiling_falling = trajectory(generator["last_mw"], generator["reserve_fall"])
    ceiling_falling[0] = max(generator["last_ceiling"], p_min)
    levels = {(p_max, p_max, False, False): FULL}
    # Beyond the hour at which a trajectory reaches the maximum, the levels repeat.
    rows, columns = (
        1 + max(marks_switches, *(each.index(p_max) for each in pair))
        for pair in ((rising, ceiling_rising), (falling, ceiling_falling))
    )
    for since, until in np.ndindex(rows, columns):
        limits = (min(rising[since], falling[until]), min(ceiling_rising[since], ceiling_falling[until]))
        marks = (marks_switches and not since, marks_switches and not until)
        level_of[since:, until:] = levels.setdefault((*limits, *marks), len(levels) + 1)
    for (high, ceiling, _, _), level in levels.items():
        caps["high"][level], caps["ceiling"][level] = high, ceiling


def _caps_by_hour(periods: Records, level_of: Ints, loosest: Records) -> Records:
    caps = np.tile(loosest, (len(periods), 1))
    first_hours, last_hours = np.unique(level_of[0]), np.unique(level_of[:, 0])
    for cap, first, last in (("high", "first_mw", "last_mw"), ("ceiling", "first_ceiling", "last_ceiling")):
        table = caps[cap]
        table[:, first_hours] = np.minimum(table[:, first_hours], periods[first][:, None])
        table[:-1, last_hours] = np.minimum(table[:-1, last_hours], periods[last][1:, None])
    return caps
