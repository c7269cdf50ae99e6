"""One unit's cheapest plan, its row and outputs together, by dynamic programming with the ramps.

For each run that may still be going on, a curve gives the least cost so far by the present output. A run
is dropped once an older one is as cheap, or once it cannot beat the present plan even without ramps.
"""

import math

import numpy as np

from ucverify.ga.market.curves import add_curves, after_ramp, cheapest_output, set_piece, value_at
from ucverify.ga.market.hour_costs import in_hour, reserve_cost
from ucverify.ga.market.outlook import present_cost, run_future, set_outlook
from ucverify.ga.market.state import Market
from ucverify.ga.switching import FIRST_START, RESTART
from ucverify.jit.decorators import kernel, small_kernel

_INITIAL = -1  # stands for the start or stop before hour 1


@kernel
def replan(market: Market, unit: int) -> None:
    """From the hours' curves. The unit keeps its plan unless a cheaper one is found."""
    data, stages, hours = market.units[unit], market.stages, len(market.constraints)
    set_outlook(market, unit)
    to_beat = present_cost(market, unit)
    slots, stops = int(data.initially_on), int(not data.initially_on)
    stages[0].stops = _INITIAL
    if data.initially_on:
        _open_initial_run(market, unit)
    for hour in range(hours):
        stage, gate, is_free = stages[hour], market.gates[unit, hour], hour >= data.held
        stage.stop_value = start_value = np.inf
        if is_free and not gate.must_run:
            _best_stop(market, unit, hour, slots)
        if is_free and gate.can_start and not gate.is_out and stops:
            start_value = _best_start(market, unit, hour, stops)
        stops *= not gate.must_run
        if stage.stop_value + stages[min(hour + data.down, hours)].off_future < to_beat:
            stages[stops].stops = hour
            stops += 1
        for slot in range(slots * gate.is_out):
            market.runs[slot].pieces = 0
        slots = _advance_runs(market, unit, hour, slots, start_value, to_beat)
    end, slot = hours, -1
    for k in range(slots):
        if market.runs[k].pieces and market.runs[k].least < to_beat:
            slot, to_beat = k, market.runs[k].least
            stages[hours].stop_after, stages[hours].last_output = (
                market.runs[k].start,
                market.runs[k].cheapest,
            )
    stages[hours].stop_slot, found = slot, slot >= 0
    for k in range(stops):
        stop = stages[k].stops
        value = 0.0 if stop == _INITIAL else stages[stop].stop_value
        if value < to_beat:
            end, to_beat, found = stop, value, True
    if found:
        _trace_back(market, unit, end)


@small_kernel
def _open_initial_run(market: Market, unit: int) -> None:
    generator, run = market.generators[unit], market.runs[0]
    is_free = math.isnan(generator.initial_mw)
    run.start, run.pieces = _INITIAL, 1
    run.cheapest = generator.p_max if is_free else generator.initial_mw
    run.least = reserve_cost(market.stages[0], market.boxes[0, unit].ceiling)
    set_piece(
        market.run_curves[0, 0],
        generator.p_min if is_free else run.cheapest,
        run.cheapest,
        run.least,
        0.0,
        0.0,
    )


@small_kernel
def _output_before(market: Market, unit: int, hour: int, slot: int, mw: float) -> float:
    """The best output of the hour before, in a run that gives `mw` in this one."""
    generator = in_hour(market, unit, hour)
    return min(max(market.cheapest[hour - 1, slot], mw - generator.ramp_up), mw + generator.ramp_down)


@small_kernel
def _best_stop(market: Market, unit: int, hour: int, slots: int) -> None:
    """For a first off-hour. The curves have counted on more reserve than a unit that stops can give."""
    data, generator, stage = market.units[unit], in_hour(market, unit, hour), market.stages[hour]
    for slot in range(slots):
        run = market.runs[slot]
        if not run.pieces or (run.start != _INITIAL and hour - run.start < data.up):
            continue
        mw, value = min(run.cheapest, generator.last_mw), market.gates[unit, hour].stop_cost
        if hour:
            value += value_at(market.run_curves[slot, : run.pieces], mw)
            value -= reserve_cost(stage, min(generator.p_max, mw + generator.reserve_ramp))
            earlier = in_hour(market, unit, hour - 1)
            if run.start == hour - 1:
                counted = earlier.first_ceiling
            elif hour == 1:
                counted = market.boxes[0, unit].ceiling
            else:
                before = _output_before(market, unit, hour - 1, slot, mw)
                counted = min(earlier.p_max, before + earlier.reserve_ramp)
            last = market.stages[hour - 1]
            value += reserve_cost(last, min(counted, generator.last_ceiling)) - reserve_cost(last, counted)
        if value < stage.stop_value:
            stage.stop_value, stage.stop_after, stage.stop_slot, stage.last_output = (
                value,
                run.start,
                slot,
                mw,
            )


@small_kernel
def _start_cost(market: Market, unit: int, stop: int, start: int) -> float:
    costs = market.start_costs
    own = costs[unit, FIRST_START, start] if stop == _INITIAL else costs[unit, RESTART, start - stop]
    return own + market.gates[unit, start].dearer_start


@small_kernel
def _best_start(market: Market, unit: int, hour: int, stops: int) -> float:
    stages, least = market.stages, np.inf
    for k in range(stops):
        stop = stages[k].stops
        if stop == _INITIAL or hour - stop >= market.units[unit].down:
            value = _start_cost(market, unit, stop, hour) + (
                0.0 if stop == _INITIAL else stages[stop].stop_value
            )
            if value < least:
                least, stages[hour].start_after = value, stop
    return least + reserve_cost(stages[hour], in_hour(market, unit, hour).first_ceiling)


@small_kernel
def _advance_runs(
    market: Market, unit: int, hour: int, slots: int, start_value: float, to_beat: float
) -> int:
    """Takes the open runs through the hour, and opens a new one. Returns how many slots are in use."""
    generator, runs, up = in_hour(market, unit, hour), market.runs, market.units[unit].up
    hour_curve = market.hour_curves[hour, : market.stages[hour].pieces]
    new = -1
    if start_value + run_future(market.stages, hour, hour + up) < to_beat:
        new = 0
        while new < slots and runs[new].pieces:
            new += 1
        slots = min(max(slots, new + 1), len(runs))
    loosest = market.generators[unit]
    widest, leader = 2 * max(loosest.p_max, loosest.p_max - loosest.p_min), -1
    down = min(generator.ramp_down, widest)
    rise = max(min(generator.ramp_up, widest), -down)
    for slot in range(slots):
        run, curve = runs[slot], market.run_curves[slot]
        if slot == new:
            run.start, count = hour, 1
            set_piece(market.ramped[0], generator.p_min, generator.first_mw, start_value, 0.0, 0.0)
        elif run.pieces:
            count = after_ramp(curve[: run.pieces], run.cheapest, down, rise, market.ramped)
        else:
            continue
        run.pieces = add_curves(market.ramped[:count], hour_curve, curve)
        market.work[0] += 60 + 15 * run.pieces
        if run.pieces:
            run.cheapest = market.cheapest[hour, slot] = cheapest_output(curve[: run.pieces])
            run.least = value_at(curve[: run.pieces], run.cheapest)
            may_stop = 0 if run.start == _INITIAL else run.start + up
            if run.least + run_future(market.stages, hour + 1, may_stop) >= to_beat:
                run.pieces = 0
            elif may_stop <= hour + 1 and (leader < 0 or run.least < runs[leader].least):
                leader = slot
    for slot in range(slots if leader >= 0 else 0):
        if slot != leader and runs[slot].pieces and _is_dominated(market, slot, leader):
            runs[slot].pieces = 0
    while slots and not runs[slots - 1].pieces:
        slots -= 1
    return slots


@small_kernel
def _is_dominated(market: Market, slot: int, leader: int) -> bool:
    """By a run that is free to stop. Three outputs stand for the whole curve."""
    own = market.run_curves[slot, : market.runs[slot].pieces]
    other = market.run_curves[leader, : market.runs[leader].pieces]
    for mw in (own[0].start, market.runs[slot].cheapest, own[-1].end):
        if value_at(own, mw) < value_at(other, mw):
            return False
    return True


@small_kernel
def _trace_back(market: Market, unit: int, end: int) -> None:
    """`end` is the first hour after the last run."""
    plan = market.plans[unit]
    for cell in plan:
        cell.on, cell.output, cell.available = False, 0.0, 0.0
    switching = 0.0
    while end != _INITIAL:
        stage = market.stages[end]
        start, mw = stage.stop_after, stage.last_output
        for hour in range(end - 1, max(start, 0) - 1, -1):
            cell, generator = plan[hour], in_hour(market, unit, hour)
            cell.on, cell.output, cell.available = True, mw, market.boxes[hour, unit].ceiling
            if hour == start:
                cell.available = min(cell.available, generator.first_ceiling)
            elif hour:
                mw = _output_before(market, unit, hour, stage.stop_slot, mw)
                cell.available = min(cell.available, mw + generator.reserve_ramp)
            if hour + 1 == end < len(plan):
                cell.available = min(cell.available, in_hour(market, unit, end).last_ceiling)
            elif hour + 1 < end:
                following = plan[hour + 1].output + in_hour(market, unit, hour + 1).reserve_fall
                cell.available = min(cell.available, following)
            if not generator.gives_reserve:
                cell.available = cell.output
        switching += market.gates[unit, end].stop_cost if end < len(plan) else 0.0
        end = _INITIAL if start == _INITIAL else market.stages[start].start_after
        switching += 0.0 if start == _INITIAL else _start_cost(market, unit, end, start)
    market.switching[unit] = switching
