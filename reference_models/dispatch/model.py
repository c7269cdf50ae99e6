"""The DC optimal power flow of a fixed commitment in cvxpy, in voltage angles."""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from reference_models.physics import branches_of, cost_lines, ramps_of
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.schedule import Multipliers, Weights


class DcOpf:
    """One output variable for each generator and hour in which it runs. Tables are flattened, hour last."""

    def __init__(self, case: Case, on: Bools, weights: Weights) -> None:
        self._case = case
        self._running = np.vstack([on, np.ones((len(case.renewables), case.hours), dtype=bool)])
        self._owner, self._hour = np.nonzero(self._running)
        self._thermal = self._owner < len(on)
        # The spare entry keeps the model well formed when nothing runs.
        self._variables = cp.Variable(len(self._owner) + 1)
        self._constraints = [self._variables[-1] == 0]
        self._limits: dict[str, tuple[Any, Any]] = {}
        self.contradictory = False
        self._add_unit_constraints(on)
        losses = self._add_network()
        objective = weights.fuel * self._fuel() + (weights.losses * losses if weights.losses else 0)
        self.problem = cp.Problem(cp.Minimize(objective), self._constraints)

    def _at_most(self, name: str, expression: Any, limit: Floats, places: Ints) -> None:
        finite = np.flatnonzero(np.isfinite(limit))
        if len(finite):
            self._constraints.append(expression[finite] <= limit[finite])
            self._limits[name] = (self._constraints[-1], places[finite])

    def _sum_by(self, group: Ints, groups: int, cells: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(cells)), (group, cells)), shape=(groups, len(self._owner) + 1))

    def _add_unit_constraints(self, on: Bools) -> None:
        case, output = self._case, self._variables
        count = int(self._thermal.sum())
        cells, owner, hour = np.arange(count), self._owner[:count], self._hour[:count]
        ramps = [ramps_of(unit, case.rules) for unit in case.units]
        up, down, start, stop, stop_total = np.array(ramps, dtype=float)[owner].T
        data = [
            (unit.p_min, unit.p_max, np.nan if unit.initial_mw is None else unit.initial_mw)
            for unit in case.units
        ]
        p_min, p_max, initial = np.array(data, dtype=float)[owner].T
        padded = np.column_stack(
            [[unit.initially_on for unit in case.units], on, np.ones(len(on), dtype=bool)]
        )
        starts, stops = ~padded[owner, hour], ~padded[owner, hour + 2]
        from_initial = np.where((hour == 0) & ~starts, initial, np.nan)
        self.contradictory = any(
            (unit.initial_mw or 0) > ramp.stop + 1e-9 and not first
            for unit, ramp, first in zip(case.units, ramps, on[:, 0])
        )

        total = np.fmin(
            np.minimum(np.where(starts, start, p_max), np.where(stops, stop_total, p_max)), from_initial + up
        )
        low = np.concatenate(
            [np.fmax(p_min, from_initial - down), *(each.min_mw for each in case.renewables)]
        )
        high = np.concatenate(
            [np.minimum(total, np.where(stops, stop, np.inf)), *(each.max_mw for each in case.renewables)]
        )
        self._at_most("low", -output, -low, np.arange(len(low)))
        self._at_most("high", output, high, np.arange(len(low)))

        reserve_required = np.array(case.reserve)
        spinning = output
        if case.rules.reserve == "ramp-limited" and reserve_required.any():
            reserve = cp.Variable(len(self._owner) + 1, nonneg=True)
            spinning = output + reserve
            self._at_most("total", spinning, total, cells)
            self._at_most(
                "reserve",
                -self._sum_by(hour, case.hours, cells) @ reserve,
                -reserve_required,
                np.arange(case.hours),
            )
        elif case.renewables:
            capacity = np.bincount(hour, p_max, case.hours)
            spare = np.where(reserve_required > 0, capacity - reserve_required, np.inf)
            self._at_most(
                "reserve", self._sum_by(hour, case.hours, cells) @ output, spare, np.arange(case.hours)
            )
        later = cells[~starts & (hour > 0)]
        if len(later):
            places = owner[later] * case.hours + hour[later]
            span = (p_max - p_min)[later]
            self._at_most(
                "rise",
                spinning[later] - output[later - 1],
                np.where(up[later] < span, up[later], np.inf),
                places,
            )
            self._at_most(
                "fall",
                output[later - 1] - output[later],
                np.where(down[later] < span, down[later], np.inf),
                places,
            )

    def _fuel(self) -> Any:
        units, output = self._case.units, self._variables
        lines = [cost_lines(unit) for unit in units]
        cells = np.flatnonzero(self._thermal)
        owner = self._owner[cells]
        slopes = np.array([own[0][1] if len(own) == 1 else 0.0 for own in lines])[owner]
        fuel = np.append(slopes, np.zeros(output.size - len(cells))) @ output
        quadratic = np.array([unit.cost_quadratic for unit in units], dtype=float)[owner]
        if quadratic.any():
            fuel += quadratic[quadratic > 0] @ cp.square(output[cells[quadratic > 0]])
        curved = [cell for cell in cells if len(lines[owner[cell]]) > 1]
        if curved:
            above = cp.Variable(len(curved))
            which, cell, intercept, slope = map(
                np.array,
                zip(*((at, cell, *line) for at, cell in enumerate(curved) for line in lines[owner[cell]])),
            )
            self._constraints.append(above[which] >= intercept + cp.multiply(slope, output[cell]))
            fuel += cp.sum(above)
        return fuel

    def _add_network(self) -> Any:
        """Returns the losses in MW.

        Angles are in radians times the MVA base, which keeps them near MW in size.
        """
        case, hours = self._case, self._case.hours
        buses = len(case.bus_index)
        supply = (
            self._sum_by(
                case.generator_buses()[self._owner] * hours + self._hour,
                buses * hours,
                np.arange(len(self._owner)),
            )
            @ self._variables
        )
        self._flows, losses = None, 0
        if case.lines:
            branches = branches_of(case)
            across = sparse.kron(branches.incidence, sparse.eye_array(hours), format="csr")
            impedance, shift, angle_min, angle_max = (
                case.base_mva * np.repeat(each, hours)
                for each in (branches.impedance, branches.shift, branches.angle_min, branches.angle_max)
            )
            shorted = np.flatnonzero(impedance == 0)
            angles = cp.Variable(buses * hours)
            difference = across @ angles
            self._flows = cp.multiply(1 / np.where(impedance == 0, np.inf, impedance), difference - shift)
            self._constraints.append(angles[self._first_of_each(branches.island)] == 0)
            if len(shorted):
                # A second potential shares the flow equally among parallel lines without impedance.
                potential, shorts = cp.Variable(buses * hours), branches.incidence[branches.impedance == 0]
                self._flows += cp.multiply((impedance == 0).astype(float), across @ potential)
                self._constraints += [
                    difference[shorted] == 0,
                    potential[self._first_of_each(connected_components(shorts.T @ shorts)[1])] == 0,
                ]
            rating, places = np.repeat(branches.rating, hours), np.arange(len(impedance))
            self._at_most("forward", self._flows, rating, places)
            self._at_most("backward", -self._flows, rating, places)
            self._at_most("leading", difference, angle_max, places)
            self._at_most("lagging", -difference, -angle_min, places)
            supply -= across.T @ self._flows
            losses = np.repeat([max(line.r, 0) / case.base_mva for line in case.lines], hours) @ cp.square(
                self._flows
            )
        self._balance = supply == case.bus_loads().ravel()
        self._constraints.append(self._balance)
        return losses

    def _first_of_each(self, groups: Ints) -> Ints:
        hours = self._case.hours
        return (np.unique(groups, return_index=True)[1][:, None] * hours + np.arange(hours)).ravel()

    def output(self) -> Floats:
        table = np.zeros(self._running.shape)
        table[self._running] = self._variables.value[:-1]
        return table

    def flows(self) -> Floats:
        return np.reshape([] if self._flows is None else self._flows.value, (-1, self._case.hours))

    def multipliers(self) -> Multipliers | None:
        case = self._case
        if self._balance.dual_value is None:
            return None

        def duals(name: str, rows: int) -> Floats:
            table = np.zeros((rows, case.hours))
            if name in self._limits:
                constraint, places = self._limits[name]
                table.flat[places] = constraint.dual_value
            return table

        lines, units, reserve = len(case.lines), len(case.units), duals("reserve", 1)[0]
        # Up to the reserve price, the multiplier of output + reserve ≤ previous + ramp is the reserve's.
        rise = np.maximum(duals("rise", units) - reserve * (case.rules.reserve == "ramp-limited"), 0.0)
        return Multipliers(
            prices=-np.reshape(self._balance.dual_value, (-1, case.hours)),
            lines=duals("forward", lines) - duals("backward", lines),
            angles=case.base_mva * (duals("leading", lines) - duals("lagging", lines)),
            ramps=rise - duals("fall", units),
            reserve=reserve,
        )
