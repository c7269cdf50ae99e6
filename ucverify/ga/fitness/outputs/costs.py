"""What outputs cost as they stand, and what their starts and stops cost and break."""

import math

import numpy as np

from ucverify.ga.fitness.outputs.plant import Plant
from ucverify.ga.switching import FIRST_START, RESTART, start_costs
from ucverify.ipm.by_period import by_period, dearer_starts, pieces_in_period, unit_figures
from ucverify.ipm.fleet import FAR
from ucverify.model.arrays import Bools, Floats


class Costs:
    def __init__(self, plant: Plant) -> None:
        self._plant, case, units = plant, plant.case, plant.case.units
        periods = case.hours if "costs-by-period" in case.features else 1
        curves = [
            pieces_in_period(unit, period, -math.inf, math.inf, convex=False)
            for unit in units
            for period in range(periods)
        ]
        pieces = np.array([piece for curve in curves for piece in curve])
        self._constant, self._slope, self._square = pieces[:, 2], pieces[:, 3], pieces[:, 4] / 2
        self._first_piece = np.cumsum([0, *map(len, curves[:-1])]).reshape(-1, periods)
        knots = np.full((max(map(len, curves)) - 1, len(curves)), np.inf)
        for at, curve in enumerate(curves):
            knots[: len(curve) - 1, at] = [piece[0] for piece in curve[1:]]
        self._knots = knots.reshape(len(knots), len(units), periods)
        self._rippling = np.flatnonzero([unit.has_valve_points for unit in units])
        valves = [(abs(units[at].valve_e), units[at].valve_f, units[at].p_min) for at in self._rippling]
        self._height, self._frequency, self._origin = np.reshape(valves, (-1, 3)).T[:, :, None]
        self._start_costs, self._stop_costs = start_costs(case, 1.0), unit_figures(case, "stop_cost")
        self._dearer_starts = dearer_starts(case)
        renewables = by_period((each.cost_linear for each in case.renewables), case.hours)
        self._prices = np.vstack([renewables, plant.bus_rows.price]) * plant.lengths  # of the other rows
        self._has_prices, self._has_outages = self._prices.any(), plant.is_out.any()
        self._has_lengths = "period-lengths" in case.features

    def running(self, mw: Floats, on: Bools) -> Floats:
        """The fuel, and the prices of the rows that follow the units."""
        units = self._plant.units
        hourly = self._without_ripple(mw[:, :units])
        if len(self._rippling):
            angle = self._frequency * (mw[:, self._rippling] - self._origin)
            hourly[:, self._rippling] += self._height * np.abs(np.sin(angle))
        if self._has_lengths:
            hourly *= self._plant.lengths
        fuel = (hourly * on[:, :units]).sum(axis=(1, 2))
        return fuel + (mw[:, units:] * self._prices).sum(axis=(1, 2)) if self._has_prices else fuel

    def switching(self, on: Bools) -> tuple[Floats, Floats]:
        """The cost of all starts and stops, and the hours by which minimum times and status are missed."""
        plant, count = self._plant, len(on)
        if not self._has_outages and plant.initially_on.all() and on.all():
            return np.zeros(count), np.zeros(count)
        individual, unit, hour = switches = np.nonzero(on != plant.before(on))
        starts, times = on[switches], plant.times[unit]
        is_first = np.diff(individual * plant.units + unit, prepend=-1) != 0
        lasted = np.where(is_first, hour, np.diff(hour, prepend=0))
        needed = np.where(is_first, times["held"], np.where(starts, times["down"], times["up"]))
        start_cost = self._start_costs[unit, np.where(is_first, FIRST_START, RESTART), lasted]
        start_cost += self._dearer_starts[unit, hour]
        cost = np.bincount(individual, np.where(starts, start_cost, self._stop_costs[unit, hour]), count)
        too_short = np.bincount(individual, np.maximum(needed - lasted, 0), count)
        wrong = plant.must_run & ~on
        if self._has_outages:
            wrong |= plant.is_out & on
        return cost.astype(float), too_short + wrong.sum(axis=(1, 2))

    def extremes(self) -> tuple[float, Floats]:
        """The most that a balanced schedule costs, and each row holds, within limits that are not far."""
        plant, units, others = self._plant, self._plant.units, self._plant.bus_rows
        low, high = plant.low[:units], plant.high[:units]
        far = FAR * plant.case.scale.power - np.where(np.isfinite(low) & (low < 0), low, 0.0).sum(axis=0)
        far += np.where(others.is_flexible, others.high, 0.0).sum(axis=0)
        low, high = np.maximum(low, np.minimum(-far, high)), np.minimum(high, np.maximum(far, low))
        corners = np.clip(np.broadcast_arrays(low, high, *self._knots), low, high)
        fuel = self._without_ripple(corners).max(axis=0, initial=0.0).sum(axis=0) + self._height.sum()
        starts = self._start_costs.max(axis=(1, 2))[:, None] + self._dearer_starts
        generated = np.vstack([np.maximum(-low, high), plant.high[units:]])
        surplus = generated.sum(axis=0) + np.maximum(-plant.case.bus_loads(), 0.0).sum(axis=0)
        largest = np.vstack([generated, np.where(np.isinf(others.high), surplus, others.high)])
        priced = np.maximum(self._prices, 0.0) * largest[units:]
        return float(fuel @ plant.lengths + (starts + self._stop_costs).sum() + priced.sum()), largest

    def _without_ripple(self, mw: Floats) -> Floats:
        piece = sum((mw > knots for knots in self._knots), self._first_piece)
        return (self._square[piece] * mw + self._slope[piece]) * mw + self._constant[piece]
