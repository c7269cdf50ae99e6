"""Moves each commitment to one nearby that keeps the minimum times and, where it can, the reserve."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.fitness.commitment import limits_when_on
from ucverify.ga.fitness.nearest_row import Program, nearest_row
from ucverify.ga.fitness.tables import Tables
from ucverify.ipm.compiled.arrays import generators_in
from ucverify.jit.decorators import entry_kernel, kernel, small_kernel
from ucverify.model.arrays import Bools, Floats

_LAST_RESORT = 1e-9  # the merit left to a unit whose least output would overshoot the demand


class Bench(NamedTuple):
    program: Program
    offers: Floats  # unit by hour: the most output plus reserve that its row allows
    short: Floats  # by hour: MW of reserve
    room: Floats  # by hour: the demand above the least outputs
    trial: Bools  # one unit's row
    trial_offers: Floats


def new_bench(units: int, hours: int) -> Bench:
    program = Program(np.zeros((2, hours + 1)), np.zeros((2, hours + 1)))
    short, room, trial_offers = np.zeros((3, hours))
    return Bench(program, np.zeros((units, hours)), short, room, np.zeros(hours, bool), trial_offers)


@entry_kernel
def repair_in_place(tables: Tables, bench: Bench, population: Bools) -> None:
    """Only what every feasible commitment keeps is asked for, so a feasible one stays as it is."""
    for at in range(len(population)):
        on = population[at]
        for hour in range(on.shape[1]):
            bench.short[hour], bench.room[hour] = tables.needs[hour], tables.rooms[hour]
        for unit in range(len(on)):
            nearest_row(tables, unit, on[unit], False, bench.program, on[unit])
            _set_offers(tables, unit, on[unit], bench.offers[unit])
            for hour in range(on.shape[1]):
                bench.short[hour] -= bench.offers[unit, hour]
                bench.room[hour] -= _least(tables, unit, hour) * on[unit, hour]
        for hour in range(on.shape[1]):
            while bench.short[hour] > tables.allowed and _add_best_unit(tables, bench, on, hour):
                pass


@small_kernel
def _least(tables: Tables, unit: int, hour: int) -> float:
    return generators_in(tables.system.by_period, hour)[unit].p_min


@kernel
def _set_offers(tables: Tables, unit: int, row: Bools, offers: Floats) -> None:
    most = np.inf
    for hour in range(len(row)):
        if row[hour]:
            _, high, ceiling = limits_when_on(tables, unit, row, hour)
            generator = generators_in(tables.system.by_period, hour)[unit]
            offers[hour] = min(ceiling, most + generator.reserve_ramp)
            most = min(high, most + generator.ramp_up)
        else:
            offers[hour], most = 0.0, np.inf


@kernel
def _add_best_unit(tables: Tables, bench: Bench, on: Bools, hour: int) -> bool:
    """The one that covers most for each hour added, and of equals the cheapest. False if none helps."""
    best, best_merit = -1, 0.0
    for unit in range(len(on)):
        if _extend(tables, bench, unit, on[unit], hour):
            merit = _merit_of_trial(tables, bench, unit, on[unit])
            is_cheaper = best < 0 or tables.full_load_prices[unit] < tables.full_load_prices[best]
            if merit > best_merit * (1 - 1e-9 if is_cheaper else 1 + 1e-9):
                best, best_merit = unit, merit
    if best < 0:
        return False
    _extend(tables, bench, best, on[best], hour)
    for each in range(on.shape[1]):
        bench.short[each] -= bench.trial_offers[each] - bench.offers[best, each]
        if bench.trial[each] and not on[best, each]:
            bench.room[each] -= _least(tables, best, each)
        on[best, each], bench.offers[best, each] = bench.trial[each], bench.trial_offers[each]
    return True


@kernel
def _extend(tables: Tables, bench: Bench, unit: int, row: Bools, hour: int) -> bool:
    """Makes the trial a longer row that offers more in this hour, if there is one.

    A unit that is on already offers more when it starts sooner or stops later.
    """
    offered, radius = bench.offers[unit, hour], 0
    while offered < generators_in(tables.system.by_period, hour)[unit].p_max and radius < 2 * len(row):
        for each in range(len(row)):
            bench.trial[each] = row[each] or abs(each - hour) <= radius
        nearest_row(tables, unit, bench.trial, True, bench.program, bench.trial)
        if not bench.trial[hour]:
            return False
        _set_offers(tables, unit, bench.trial, bench.trial_offers)
        if bench.trial_offers[hour] > offered:
            return True
        radius = max(2 * radius, 1)
    return False


@kernel
def _merit_of_trial(tables: Tables, bench: Bench, unit: int, row: Bools) -> float:
    covered, added, overshoots = 0.0, 0, False
    for hour in range(len(row)):
        covered += max(min(bench.trial_offers[hour] - bench.offers[unit, hour], bench.short[hour]), 0.0)
        if bench.trial[hour] and not row[hour]:
            added += 1
            overshoots |= _least(tables, unit, hour) > bench.room[hour] + tables.allowed
    return covered / added * (_LAST_RESORT if overshoots else 1.0)
