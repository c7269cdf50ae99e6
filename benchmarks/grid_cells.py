"""One hour of a tiny case on a grid: balanced points, and cells that cover every balanced dispatch."""

from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.unit import Renewable, Unit

ROUND_OFF = 1e-9  # MW
_MOST_CELLS = 100_000  # before the unbalanced ones are dropped


class Boxes(NamedTuple):
    """A row for each box and a column for each generator. A point is a box of no width."""

    low: Floats
    high: Floats
    cost: Floats  # nothing in the box costs less

    def where(self, kept: Bools) -> "Boxes":
        return Boxes(*(each[kept] for each in self))


class GridHour:
    """About `size` boxes of each kind, for the units in `running`."""

    def __init__(self, case: Case, hour: int, running: tuple[bool, ...], size: int) -> None:
        self._case, self._hour, self._demand = case, hour, case.demand[hour]
        count, units = len(case.generators), len(case.units)
        self._active = np.flatnonzero([*running, *[True] * len(case.renewables)])
        free = max(len(self._active), 2)
        steps = int(min(_MOST_CELLS ** (1 / free), (size / free) ** (1 / (free - 1))))
        self._marks = [
            _marks(each, hour, steps) if at in self._active else np.zeros(1)
            for at, each in enumerate(case.generators)
        ]
        self._b, self._b0, self._b00 = np.zeros((count, count)), np.zeros(count), 0.0
        if losses := case.losses:
            self._b[:units, :units] = (np.array(losses.b) + np.transpose(losses.b)) / 2
            self._b0[:units], self._b00 = losses.b0, losses.b00

    def points(self) -> Boxes:
        """All generators but one stand on the grid. That one takes each root of the balance."""
        found = [_product(self._marks)] if len(self._active) < 2 else []
        for at in self._active:
            mw = _product([np.zeros(1) if k == at else marks for k, marks in enumerate(self._marks)])
            a, b, c = -self._b[at, at], self._delivery_slopes(mw)[:, at], self._surplus(mw)
            with np.errstate(all="ignore"):
                q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
                for root in (c / q, q / a):
                    mw[:, at] = root
                    found.append(mw[np.isfinite(root)])
        mw = np.vstack(found)
        kept, cost = np.abs(self._surplus(mw)) <= ROUND_OFF, np.zeros(len(mw))
        for at in self._active:
            kept &= _is_allowed(self._case.generators[at], self._hour, mw[:, at])
            cost += _fuel(self._case.generators[at], mw[:, at])
        return self._within_ratings(Boxes(mw, mw, cost).where(kept))

    def cells(self) -> Boxes:
        sides = [
            _sides(each, self._hour, marks) if at in self._active else np.zeros((3, 1))
            for at, (each, marks) in enumerate(zip(self._case.generators, self._marks))
        ]
        low, high, costs = (_product([side[part] for side in sides]) for part in range(3))
        middle, radius = (low + high) / 2, (high - low) / 2
        reach = (radius * (np.abs(self._delivery_slopes(middle)) + radius @ np.abs(self._b))).sum(axis=1)
        may_balance = np.abs(self._surplus(middle)) <= reach + ROUND_OFF
        return self._within_ratings(Boxes(low, high, costs.sum(axis=1)).where(may_balance))

    def _surplus(self, mw: Floats) -> Floats:
        return (mw * (1 - mw @ self._b - self._b0)).sum(axis=1) - self._b00 - self._demand

    def _delivery_slopes(self, mw: Floats) -> Floats:
        return 1 - 2 * mw @ self._b - self._b0

    def _within_ratings(self, boxes: Boxes) -> Boxes:
        network = self._case.network
        if network is None:
            return boxes
        names = [bus.name for bus in network.buses]
        ends = np.array(
            [[(name == line.from_bus) - (name == line.to_bus) for name in names] for line in network.lines]
        )
        by_angle = ends / [[line.x] for line in network.lines]
        by_bus = by_angle @ np.linalg.pinv(ends.T @ by_angle)
        shares = np.array([bus.load_share for bus in network.buses])
        factors = by_bus[:, [names.index(str(each.bus)) for each in self._case.generators]].T
        flows = (boxes.low + boxes.high) / 2 @ factors - by_bus @ shares * self._demand / shares.sum()
        least = np.abs(flows) - (boxes.high - boxes.low) / 2 @ np.abs(factors)
        return boxes.where((least <= [line.limit_mw + ROUND_OFF for line in network.lines]).all(axis=1))


def _product(axes: list[Floats]) -> Floats:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def _marks(generator: Unit | Renewable, hour: int, steps: int) -> Floats:
    """Even steps, and every output at which the cost bends or a limit lies."""
    if isinstance(generator, Renewable):
        return np.unique(np.linspace(generator.min_mw[hour], generator.max_mw[hour], steps + 1))
    unit = generator
    marks = [*np.linspace(unit.p_min, unit.p_max, steps + 1), *np.ravel(unit.zones)]
    marks += [mw for mw, _ in unit.cost_points] + [unit.start_limit, unit.stop_limit]
    if unit.valve_f:
        marks += list(np.arange(unit.p_min, unit.p_max, np.pi / abs(unit.valve_f)))
    if unit.initial_mw is not None and hour == 0:
        marks += [unit.initial_mw - unit.ramp_down, unit.initial_mw + unit.ramp_up]
    mw = np.unique(marks)
    return mw[_is_allowed(unit, hour, mw)]


def _sides(generator: Unit | Renewable, hour: int, marks: Floats) -> Floats:
    """The ends and the least cost of each allowed step, and of each mark that stands alone.

    Within a step the cost is concave but for a·P², which dips a·width²/4 below its chord.
    """
    joined = _is_allowed(generator, hour, (marks[:-1] + marks[1:]) / 2)
    alone = np.setdiff1d(marks, [marks[:-1][joined], marks[1:][joined]])
    low, high = np.append(marks[:-1][joined], alone), np.append(marks[1:][joined], alone)
    dip = getattr(generator, "cost_quadratic", 0.0) * (high - low) ** 2 / 4
    return np.array([low, high, np.minimum(_fuel(generator, low), _fuel(generator, high)) - dip])


def _is_allowed(generator: Unit | Renewable, hour: int, mw: Floats) -> Bools:
    if isinstance(generator, Renewable):
        return (generator.min_mw[hour] - ROUND_OFF <= mw) & (mw <= generator.max_mw[hour] + ROUND_OFF)
    allowed = (generator.p_min - ROUND_OFF <= mw) & (mw <= generator.p_max + ROUND_OFF)
    for low, high in generator.zones:
        allowed &= (mw <= low + ROUND_OFF) | (mw >= high - ROUND_OFF)
    return allowed


def _fuel(unit: Unit | Renewable, mw: Floats) -> Floats:
    if isinstance(unit, Renewable):
        return np.zeros(len(mw))
    ripple = np.abs(unit.valve_e * np.sin(unit.valve_f * (unit.p_min - mw)))
    if unit.cost_points:
        return ripple + np.interp(mw, *np.transpose(unit.cost_points))
    return ripple + unit.cost_quadratic * mw**2 + unit.cost_linear * mw + unit.cost_fixed
