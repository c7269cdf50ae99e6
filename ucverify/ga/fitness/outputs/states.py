"""The first step of a repair: which units run."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.fitness.outputs.plant import Plant
from ucverify.model.arrays import Bools, Floats


class Choices(NamedTuple):
    """Unit by hour: whether a choice leaves a way to keep the fixed status and the limits that lie ahead."""

    stay_on: Bools
    stop: Bools
    stay_off: Bools
    start: Bools


def open_choices(plant: Plant) -> Choices:
    """Worked out backwards from the last hour. A unit with no figures by period has nothing to foresee."""
    hours, ramps, allowed = plant.case.hours, plant.ramps, plant.allowed
    choices = Choices(*np.ones((4, plant.units, hours), bool))
    for at in (at for at, unit in enumerate(plant.case.units) if unit.by_period):
        low, high, must_run = plant.least_running[at], plant.high[at], plant.must_run[at]
        is_out = plant.is_out[at] | ((high <= 0) & ~must_run)
        low_before, high_before = np.append(-np.inf, low[:-1]), np.append(np.inf, high[:-1])
        is_cut = (low > high_before + ramps.up[at] + allowed) | (low_before > high + ramps.down[at] + allowed)
        no_start, no_stop = low > ramps.first_mw[at] + allowed, low_before > ramps.last_mw[at] + allowed
        stay_on, stop, stay_off, start = (each[at] for each in choices)
        ends_run = is_out | is_cut
        on_goes_on, off_goes_on = np.ones((2, hours + 1), bool)  # for a unit that is free to switch
        for hour in reversed(range(hours)):
            up, down = (min(hour + plant.times[name][at], hours) for name in ("up", "down"))
            start[hour] = on_goes_on[up] and not (
                no_start[hour] or is_out[hour] or ends_run[hour + 1 : up].any()
            )
            stop[hour] = off_goes_on[down] and not (no_stop[hour] or must_run[hour:down].any())
            stay_on[hour] = on_goes_on[hour + 1] and not ends_run[hour]
            stay_off[hour] = off_goes_on[hour + 1] and not must_run[hour]
            on_goes_on[hour], off_goes_on[hour] = stay_on[hour] or stop[hour], stay_off[hour] or start[hour]
    return choices


def states(plant: Plant, choices: Choices, mw: Floats, needs: Floats) -> Bools:
    """A unit runs if its output is nearer to its minimum than to 0, as far as its times and limits allow.

    Where the running units have less capacity than `needs`, more start or do not stop, in the case's order.
    """
    case, units, times, ramps = plant.case, plant.units, plant.times, plant.ramps
    on = plant.must_run | (mw > np.maximum(plant.low / 2, plant.allowed))
    p_min = plant.past_zones(plant.least_running[:units].T, upward=True)
    p_max = np.minimum(plant.high[:units].T, 1e100)
    down, first, last = (each[:units].T for each in ramps[1:4])
    state = np.tile(times["initially_on"], (len(mw), 1))
    free_from = np.tile(times["held"], (len(mw), 1))
    least = np.where(state, np.fmax(ramps.initial_mw[:units, 0], p_min[0]), p_min[0])
    stopped = np.full(state.shape, case.hours)  # the first hour off, while the stop can be taken back
    is_limited = not np.all(choices)
    for hour in range(case.hours):
        is_held = (hour < free_from) | (
            np.where(state, least - last[hour], p_min[hour] - first[hour]) > plant.allowed
        )
        wanted, capacity = on[:, :units, hour], p_max[hour]
        if is_limited:
            stay_on, stop, stay_off, start = (each[:, hour] for each in choices)
            may_switch = np.where(state, stop, start) & (hour >= free_from)
            must_switch = may_switch & ~np.where(state, stay_on, stay_off)
            wanted, is_held = np.where(must_switch, ~state, wanted), (is_held | ~may_switch) & ~must_switch
            capacity, stopped = capacity * (stay_on | ~state), np.where(stay_on, stopped, case.hours)
        wanted = np.where(is_held, state, wanted)
        idle = np.where(wanted | (is_held & (stopped > hour)), 0.0, capacity)
        lack = needs[hour] - wanted @ p_max[hour] - plant.allowed
        wanted |= (idle > 0) & (np.cumsum(np.pad(idle, ((0, 0), (1, 0)))[:, :-1], axis=1) < lack[:, None])
        if (runs_on := wanted & is_held & ~state).any():
            on[:, :units, :hour] |= runs_on[..., None] & (np.arange(hour) >= stopped[..., None])
            state, free_from = state | runs_on, np.where(runs_on, hour, free_from)
        stopped = np.where(state & ~wanted, np.where(choices.stay_on[:, hour], hour, case.hours), stopped)
        free_from = np.where(wanted == state, free_from, hour + np.where(wanted, times["up"], times["down"]))
        on[:, :units, hour], state = wanted, wanted
        least = plant.past_zones(np.maximum(least - down[hour], p_min[hour]), upward=True)
    return on
