"""Local search: re-optimise one unit's row at a time, exactly, over the hourly costs.

By duality, what a unit would earn at an hour's present prices bounds what its switching can save. The
program runs on those bounds first, and only the hours that it wants to change are really dispatched.
"""

from typing import NamedTuple

import numpy as np

from ucverify.ga.hashing import slot_of
from ucverify.ga.memetic.hourly import cost_with_level
from ucverify.ga.memetic.moves import adopt_row, ceiling_at, net_cost, save_row
from ucverify.ga.memetic.needs import reserve_bias
from ucverify.ga.memetic.row_program import best_row
from ucverify.ga.memetic.state import ACCEPTED, COUPLED, TRIAL, Search, Span
from ucverify.ga.random_numbers import random_below
from ucverify.jit.decorators import inlined_kernel, kernel, small_kernel

_MOST_PASSES = 200


class Descent(NamedTuple):
    free: Span
    reserve_price: float  # first price of missing reserve; it rises until none is missing
    coupled_weight: float  # of the coupled dispatch's prices against the hourly ones, from 0 to 1
    steepest: bool  # take only the best move of each pass, or every move that helps


@kernel
def descend(search: Search, descent: Descent) -> None:
    """Starting with cheap reserve lets the units that give most of it for the money go first."""
    reserve_price, limit = descent.reserve_price, 1e3 * search.tables.penalty
    for _ in range(_MOST_PASSES):
        if search.stop[0]:
            return
        if _pass(search, descent, reserve_price):
            continue
        could_rise = False
        for hour in range(descent.free.first, descent.free.end):
            summary, need = search.state.hours[TRIAL, hour], search.tables.needs[hour]
            bias = reserve_bias(need, summary.ceiling, summary.floor, reserve_price)
            could_rise |= reserve_bias(need, summary.ceiling, summary.floor, limit) > bias * (1 + 1e-9)
        if not could_rise or reserve_price >= limit:
            return
        reserve_price = reserve_price * 6 if reserve_price < 0.01 * search.tables.penalty else limit


@inlined_kernel
def _pass(search: Search, descent: Descent, reserve_price: float) -> bool:
    rows, seen, counters = search.state.rows[TRIAL], search.scratch.seen, search.state.counters[0]
    least_gain = 1e-8 * search.tables.usual_hour_cost
    best_unit, best_gain, best_switching, moved = -1, least_gain, 0.0, False
    counters.stamp += np.uint64(1)
    offset = random_below(len(rows))
    for step in range(len(rows)):
        unit = (offset + step) % len(rows)
        data, mark = search.tables.units[unit], rows[unit].signature + counters.stamp
        if (
            rows[unit].fixed
            or data.must_run
            or data.held >= descent.free.end
            or seen[slot_of(mark, len(seen))] == mark
        ):
            continue
        seen[slot_of(mark, len(seen))] = mark  # an identical unit with the same row has the same moves
        gain, switching = _best_move(search, descent, unit, reserve_price, best_gain)
        if gain > best_gain:
            save_row(search)
            if descent.steepest:
                best_unit, best_gain, best_switching = unit, gain, switching
            else:
                adopt_row(search, unit, switching, True)
                moved = True
    if best_unit >= 0:
        adopt_row(search, best_unit, best_switching, True)
    return moved or best_unit >= 0


@inlined_kernel
def _best_move(
    search: Search, descent: Descent, unit: int, reserve_price: float, gain_to_beat: float
) -> tuple[float, float]:
    """The gain of the unit's best row and its switching cost; a gain of 0 if it cannot beat the given one."""
    cells, choices = search.state.cells[TRIAL, :, unit], search.scratch.choices
    switching_now = search.state.rows[TRIAL, unit].switching
    if switching_now - _estimate(search, descent, unit, reserve_price) <= gain_to_beat:
        return 0.0, 0.0
    while True:
        least, switching = best_row(search.tables, search.scratch, unit, cells, descent.free, 1.0)
        search.state.counters[0].work += 60 * len(cells) + 10 * (descent.free.end - descent.free.first) ** 2
        if switching_now - least <= gain_to_beat:
            return 0.0, 0.0
        settled = True
        for hour in range(len(cells)):
            level = search.scratch.stages[hour].level
            choice = choices[hour, level]
            if level != cells[hour].level and not choice.exact:
                choice.value = (
                    choice.bias
                    + cost_with_level(search, hour, unit, level)
                    - search.state.hours[TRIAL, hour].cost
                )
                choice.exact, settled = 1, False
        if settled:
            return switching_now - least, switching


@small_kernel
def _estimate(search: Search, descent: Descent, unit: int, reserve_price: float) -> float:
    """Fills the choices with lower bounds on the change in each hour's cost.

    Returns the least possible sum.
    """
    system, tables, state, choices = search.system, search.tables, search.state, search.scratch.choices
    levels, reach = tables.units[unit].levels, tables.units[unit].reach
    total, gives_reserve = 0.0, tables.units[unit].gives_reserve
    for hour in range(len(choices)):
        if not descent.free.first - reach <= hour < descent.free.end + reach:
            for level in range(levels):
                choices[hour, level].value = 0.0
            continue
        cell, summary, need = state.cells[TRIAL, hour, unit], state.hours[TRIAL, hour], tables.needs[hour]
        coupled_price, hourly_price = (
            state.cells[COUPLED, hour, unit].price,
            state.cells[ACCEPTED, hour, unit].price,
        )
        coupled_reserve_price = state.hours[COUPLED, hour].reserve_price
        uses_coupled = descent.coupled_weight > 0 and (
            coupled_price != hourly_price or coupled_reserve_price > 0
        )
        low, own_ceiling = tables.boxes[hour, unit].low, ceiling_at(tables, hour, unit, cell.level)
        others_ceiling = summary.ceiling - own_ceiling
        others_floor = summary.floor - (low * (cell.level > 0) if gives_reserve else own_ceiling)
        for level in range(levels):
            choice, ceiling = choices[hour, level], ceiling_at(tables, hour, unit, level)
            floor = others_floor + (low * (level > 0) if gives_reserve else ceiling)
            choice.bias = reserve_bias(need, others_ceiling + ceiling, floor, reserve_price)
            if uses_coupled:
                shift = (
                    net_cost(system, tables, hour, unit, level, coupled_price)[0]
                    - net_cost(system, tables, hour, unit, level, hourly_price)[0]
                )
                choice.bias += descent.coupled_weight * (shift - coupled_reserve_price * ceiling)
            choice.value, choice.exact = (
                choice.bias + net_cost(system, tables, hour, unit, level, cell.price)[0],
                0,
            )
        value_now, bias_now, lowest = choices[hour, cell.level].value, choices[hour, cell.level].bias, 0.0
        for level in range(levels):
            choice = choices[hour, level]
            choice.bias -= bias_now
            choice.value -= value_now + tables.hour_penalty * (summary.broken and level != cell.level)
            lowest = min(lowest, choice.value)
        total += lowest
        state.counters[0].work += 40 * levels
    return total
