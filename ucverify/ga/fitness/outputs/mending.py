"""Repairs outputs: first which units run, then the hours one by one, each within the ramps from the last."""

import numpy as np

from ucverify.ga.fitness.outputs.balancing import balance
from ucverify.ga.fitness.outputs.plant import Plant, stops_next
from ucverify.ga.fitness.outputs.states import open_choices, states
from ucverify.model.arrays import Bools, Floats

_SWEEPS = 8
_UNPRICED = 1e6  # what a MW that nothing can make up weighs beside one that the rows of the buses can


class Mender:
    def __init__(self, plant: Plant, reserve: Floats) -> None:
        self._plant, self._choices = plant, open_choices(plant)
        self._needs = np.add(plant.case.demand, reserve) - plant.high[plant.units :].sum(axis=0)

    def mended(self, schedules: Floats) -> Floats:
        """An hour that the ramps keep from balancing leads the next sweep, which runs the other way."""
        plant, others = self._plant, self._plant.bus_rows
        mw, served = schedules[:, : plant.generators], schedules[:, plant.generators :]
        on = states(plant, self._choices, mw, self._needs)
        low, high = _reach(plant, on)
        loads = np.tile(plant.island_loads, (len(mw), 1, 1))
        if others:
            capacity = np.where(on, plant.high, 0.0)[:, : plant.units].sum(axis=1)
            served = others.served(served, capacity - self._needs)
            loads -= others.given(served)
        best, least_missed = schedules.copy(), np.full(len(mw), np.inf)
        unsolved = np.arange(len(mw))
        for sweep in range(_SWEEPS if mw.shape[2] > 1 else 1):
            way = -1 if sweep % 2 else 1
            mw, missed = _sweep(plant, loads[unsolved], mw, on[unsolved], low[unsolved], high[unsolved], way)
            whole, goes_on = mw, missed > plant.case.scale.round_off * mw.shape[2]
            if others:
                made_up, left = others.making_up(served[unsolved], plant.lack(mw, loads[unsolved]))
                whole = np.concatenate([mw, made_up], axis=1)
                missed += _UNPRICED * np.abs(left).sum(axis=(1, 2))
            better = missed < least_missed[unsolved]
            best[unsolved[better]], least_missed[unsolved[better]] = whole[better], missed[better]
            unsolved, mw = unsolved[goes_on], mw[goes_on]
            if not len(unsolved):
                break
        return best


def _sweep(
    plant: Plant, loads: Floats, mw: Floats, on: Bools, low: Floats, high: Floats, way: int
) -> tuple[Floats, Floats]:
    hours, mw, missed = range(mw.shape[2])[::way], mw.copy(), np.zeros(len(mw))
    rise, fall = (plant.ramps.up, plant.ramps.down)[::way]
    for hour in hours:
        least, most = low[..., hour], high[..., hour]
        if hour != hours[0]:
            last = np.where(on[..., hour] & on[..., hour - way], mw[..., hour - way], np.nan)
            into = max(hour, hour - way)
            least, most = np.fmax(least, last - fall[:, into]), np.fmin(most, last + rise[:, into])
        mw[..., hour], left = balance(
            plant, loads[..., hour].T, mw[..., hour], least, np.maximum(least, most)
        )
        missed += left
    return mw, missed


def _reach(plant: Plant, on: Bools) -> tuple[Floats, Floats]:
    """Limits from which the initial output, every start and every stop are within the ramps."""
    ramps, was_on = plant.ramps, plant.before(on)
    low = np.tile(plant.least_running, (len(on), 1, 1))
    high = np.where(on & ~was_on, np.minimum(plant.high, ramps.first_mw), plant.high)
    high = np.where(stops_next(on), np.minimum(high, plant.mw_before_stop), high)
    linked, up, down = on & was_on, ramps.up.T, ramps.down.T
    least = most = ramps.initial_mw[:, 0]
    for hour in range(on.shape[2]):
        least = np.fmax(low[..., hour], np.where(linked[..., hour], least - down[hour], np.nan))
        most = np.fmin(high[..., hour], np.where(linked[..., hour], most + up[hour], np.nan))
        least = low[..., hour] = plant.past_zones(least, upward=True)
        most = high[..., hour] = plant.past_zones(most, upward=False)
    low_may_rise = any(unit.by_period for unit in plant.case.units)
    for hour in range(on.shape[2] - 1, 0, -1):
        reach = np.where(linked[..., hour], high[..., hour] + down[hour], np.inf)
        high[..., hour - 1] = plant.past_zones(np.minimum(high[..., hour - 1], reach), upward=False)
        if low_may_rise:
            reach = np.where(linked[..., hour], low[..., hour] - up[hour], -np.inf)
            low[..., hour - 1] = plant.past_zones(np.maximum(low[..., hour - 1], reach), upward=True)
    return np.where(on, low, 0.0), np.where(on, high, 0.0)
