"""What outputs cost as they stand, and what their starts and stops cost and break."""

import math

import numpy as np

from ucverify.ga.fitness.outputs.plant import Plant
from ucverify.ga.switching import FIRST_START, RESTART, start_costs
from ucverify.ipm.fleet import FAR
from ucverify.ipm.unit_data import stated_pieces
from ucverify.model.arrays import Bools, Floats


class Costs:
    def __init__(self, plant: Plant) -> None:
        self._plant, units = plant, plant.case.units
        curves = [stated_pieces(unit, -math.inf, math.inf) for unit in units]
        pieces = np.array([piece for curve in curves for piece in curve])
        self._constant, self._slope, self._square = pieces[:, 2], pieces[:, 3], pieces[:, 4] / 2
        self._first_piece = np.cumsum([0, *map(len, curves[:-1])])[:, None]
        self._knots = np.full((max(map(len, curves)) - 1, len(units), 1), np.inf)
        for at, curve in enumerate(curves):
            self._knots[: len(curve) - 1, at, 0] = [piece[0] for piece in curve[1:]]
        self._rippling = np.flatnonzero([unit.has_valve_points for unit in units])
        valves = [(abs(units[at].valve_e), units[at].valve_f, units[at].p_min) for at in self._rippling]
        self._height, self._frequency, self._origin = np.reshape(valves, (-1, 3)).T[:, :, None]
        self._start_costs = start_costs(plant.case, 1.0)

    def fuel(self, mw: Floats, on: Bools) -> Floats:
        units = self._plant.units
        hourly = self._without_ripple(mw[:, :units])
        if len(self._rippling):
            angle = self._frequency * (mw[:, self._rippling] - self._origin)
            hourly[:, self._rippling] += self._height * np.abs(np.sin(angle))
        return (hourly * on[:, :units]).sum(axis=(1, 2))

    def switching(self, on: Bools) -> tuple[Floats, Floats]:
        """The cost of all starts and stops, and the hours by which minimum times and must-run are missed."""
        plant, count = self._plant, len(on)
        if plant.initially_on.all() and on.all():
            return np.zeros(count), np.zeros(count)
        individual, unit, hour = switches = np.nonzero(on != plant.before(on))
        starts, times = on[switches], plant.times[unit]
        is_first = np.diff(individual * plant.units + unit, prepend=-1) != 0
        lasted = np.where(is_first, hour, np.diff(hour, prepend=0))
        needed = np.where(is_first, times["held"], np.where(starts, times["down"], times["up"]))
        start_cost = self._start_costs[unit, np.where(is_first, FIRST_START, RESTART), lasted]
        cost = np.bincount(individual, np.where(starts, start_cost, times["stop_cost"]), count)
        too_short = np.bincount(individual, np.maximum(needed - lasted, 0), count)
        return cost.astype(float), too_short + (plant.must_run & ~on).sum(axis=(1, 2))

    def above_any_cost(self) -> float:
        """A power of ten, at least twice the cost of any schedule within limits that are not far."""
        plant, scale = self._plant, self._plant.case.scale
        low, high = plant.low[: plant.units, :1], plant.high[: plant.units, :1]
        far = FAR * scale.power - low[np.isfinite(low) & (low < 0)].sum()
        low, high = np.maximum(low, np.minimum(-far, high)), np.minimum(high, np.maximum(far, low))
        corners = np.clip([low, high, *self._knots], low, high)
        fuel = self._without_ripple(corners).max(axis=0, initial=0.0).sum() + self._height.sum()
        hourly = fuel + self._start_costs.max(axis=(1, 2)).sum() + plant.times["stop_cost"].sum()
        return 10.0 ** math.ceil(math.log10(2 * max(hourly * plant.case.hours, scale.money)))

    def _without_ripple(self, mw: Floats) -> Floats:
        piece = sum((mw > knots for knots in self._knots), self._first_piece)
        return (self._square[piece] * mw + self._slope[piece]) * mw + self._constant[piece]
