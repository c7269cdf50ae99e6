"""Repairs outputs: first which units run, then the hours one by one, each within the ramps from the last."""

import numpy as np

from ucverify.ga.fitness.outputs.balancing import balance
from ucverify.ga.fitness.outputs.plant import Plant, stops_next
from ucverify.model.arrays import Bools, Floats

_SWEEPS = 8


def mended(plant: Plant, mw: Floats) -> Floats:
    """An hour that the ramps keep from balancing leads the next sweep, which runs the other way."""
    on = _states(plant, mw)
    low, high = _reach(plant, on)
    best, least_missed = mw.copy(), np.full(len(mw), np.inf)
    unsolved = np.arange(len(mw))
    for sweep in range(_SWEEPS if mw.shape[2] > 1 else 1):
        mw, missed = _sweep(plant, mw, on[unsolved], low[unsolved], high[unsolved], -1 if sweep % 2 else 1)
        better = missed < least_missed[unsolved]
        best[unsolved[better]], least_missed[unsolved[better]] = mw[better], missed[better]
        goes_on = missed > plant.case.scale.round_off * mw.shape[2]
        unsolved, mw = unsolved[goes_on], mw[goes_on]
        if not len(unsolved):
            break
    return best


def _sweep(plant: Plant, mw: Floats, on: Bools, low: Floats, high: Floats, way: int) -> tuple[Floats, Floats]:
    hours, mw, missed = range(mw.shape[2])[::way], mw.copy(), np.zeros(len(mw))
    rise, fall = (plant.ramps.up[:, 0], plant.ramps.down[:, 0])[::way]
    for hour in hours:
        least, most = low[..., hour], high[..., hour]
        if hour != hours[0]:
            last = np.where(on[..., hour] & on[..., hour - way], mw[..., hour - way], np.nan)
            least, most = np.fmax(least, last - fall), np.fmin(most, last + rise)
        mw[..., hour], left = balance(plant, hour, mw[..., hour], least, np.maximum(least, most))
        missed += left
    return mw, missed


def _least_running(plant: Plant) -> Floats:
    """A unit that may stop would read as off at 0 MW."""
    return np.where(plant.must_run, plant.low, np.clip(2 * plant.allowed, plant.low, plant.high))


def _states(plant: Plant, mw: Floats) -> Bools:
    """A unit runs if its output is nearer to its minimum than to 0, as far as its times and limits allow.

    Where the running units lack capacity, more start or do not stop, in the order of the case.
    """
    case, units, times, ramps = plant.case, plant.units, plant.times, plant.ramps
    on = plant.must_run | (mw > np.maximum(plant.low / 2, plant.allowed))
    p_min = plant.past_zones(_least_running(plant)[:units, 0], upward=True)
    p_max = np.minimum(plant.high[:units, 0], 1e100)
    down, first, last, initial = (each[:units, 0] for each in (*ramps[1:4], ramps.initial_mw))
    needs = np.add(case.demand, case.reserve) - plant.high[units:].sum(axis=0)
    state = np.tile(times["initially_on"], (len(mw), 1))
    free_from, least = np.tile(times["held"], (len(mw), 1)), np.where(state, np.fmax(initial, p_min), p_min)
    stopped = np.full(state.shape, case.hours)  # the first hour off, once a unit has stopped
    for hour in range(case.hours):
        wanted = on[:, :units, hour]
        is_held = (hour < free_from) | (np.where(state, least - last, p_min - first) > plant.allowed)
        wanted = np.where(is_held, state, wanted)
        idle = np.where(wanted | (is_held & (stopped > hour)), 0.0, p_max)
        lack = needs[hour] - wanted @ p_max - plant.allowed
        wanted |= (idle > 0) & (np.cumsum(np.pad(idle, ((0, 0), (1, 0)))[:, :-1], axis=1) < lack[:, None])
        if (runs_on := wanted & is_held & ~state).any():
            on[:, :units, :hour] |= runs_on[..., None] & (np.arange(hour) >= stopped[..., None])
            state, free_from = state | runs_on, np.where(runs_on, hour, free_from)
        stopped = np.where(state & ~wanted, hour, stopped)
        free_from = np.where(wanted == state, free_from, hour + np.where(wanted, times["up"], times["down"]))
        on[:, :units, hour], state = wanted, wanted
        least = plant.past_zones(np.maximum(least - down, p_min), upward=True)
    return on


def _reach(plant: Plant, on: Bools) -> tuple[Floats, Floats]:
    """Limits from which the initial output, every start and every stop are within the ramps."""
    ramps, was_on = plant.ramps, plant.before(on)
    low = np.tile(_least_running(plant), (len(on), 1, 1))
    high = np.where(on & ~was_on, np.minimum(plant.high, ramps.first_mw), plant.high)
    high = np.where(stops_next(on), np.minimum(high, ramps.last_mw), high)
    linked, up, down = on & was_on, ramps.up[:, 0], ramps.down[:, 0]
    least = most = ramps.initial_mw[:, 0]
    for hour in range(on.shape[2]):
        least = np.fmax(low[..., hour], np.where(linked[..., hour], least - down, np.nan))
        most = np.fmin(high[..., hour], np.where(linked[..., hour], most + up, np.nan))
        least = low[..., hour] = plant.past_zones(least, upward=True)
        most = high[..., hour] = plant.past_zones(most, upward=False)
    for hour in range(on.shape[2] - 1, 0, -1):
        reach = np.where(linked[..., hour], high[..., hour] + down, np.inf)
        high[..., hour - 1] = plant.past_zones(np.minimum(high[..., hour - 1], reach), upward=False)
    return np.where(on, low, 0.0), np.where(on, high, 0.0)
