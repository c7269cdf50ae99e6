"""The dispatch of a whole horizon as one sparse QP, in the thesis's form (3.30).

The variables are pieces of output, line flows, and the change of each unit whose ramp can bind.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ucverify.ipm.fleet import ROUND_OFF, Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.sparse.problem import Problem
from ucverify.model.arrays import Floats, Ints
from ucverify.model.schedule import Multipliers


class Horizon:
    """Arrays that run over generator and hour are flattened with the hour last."""

    def __init__(self, fleet: Fleet, network: Kirchhoff, limits: Limits) -> None:
        self._fleet, self._network, self._limits = fleet, network, limits
        self._hours = fleet.case.hours
        self._linked = limits.running & np.roll(limits.running, 1, axis=1)
        self._linked[:, 0] = False
        base = np.clip(0.0, limits.low, limits.high)
        self._base = base.ravel()
        self.size = max(fleet.peak, np.abs(base).sum(axis=0).max())  # what loads and minimum outputs force
        self._round_off = max(ROUND_OFF, 1e-14 * self.size)
        self._cut_into_pieces()
        self.pieces = len(self._hour)
        self._lines = slice(self.pieces, self.pieces + len(network.low) * self._hours)
        self._ramp_cells, self._fall, self._rise = self._ramps()
        self._reserve_rows, self._spare, self._reserve_hours = self._reserve()

    def _cut_into_pieces(self) -> None:
        """Output is base + Σ pieces. Both count from the point nearest to 0, so a far limit costs no digits.

        Cost segments are cut at the kink below which a unit holds back its reserve in the next hour; the
        lower piece fills first, so the reserve needs no variables.
        """
        limits, segments = self._limits, self._fleet.segments
        reach = self._fleet.generators["reserve_ramp"][:, None]
        limited = self._linked & np.isfinite(reach)
        kink = np.roll(np.where(limited, limits.ceiling - np.where(limited, reach, 0.0), -np.inf), -1, axis=1)
        middle, owner = np.clip(kink, limits.low, limits.high), segments["owner"]
        start = np.maximum(segments["start"][:, None], np.stack([limits.low[owner], middle[owner]]))
        end = np.minimum(segments["end"][:, None], np.stack([middle[owner], limits.high[owner]]))
        half, segment, self._hour = exists = np.nonzero((end > start) & limits.running[owner])
        start, end = start[exists], end[exists]
        anchor = np.clip(0.0, start, end)
        self._below_kink, self._owner = half == 0, owner[segment]
        self._piece_bounds = (start - anchor, end - anchor)
        self._curvature = segments["curvature"][segment]
        self._slope = segments["slope"][segment] + self._curvature * anchor
        cell = self._owner * self._hours + self._hour
        self._to_output = sparse.csr_array(
            (np.ones(len(cell)), (cell, np.arange(len(cell)))), shape=(limits.low.size, len(cell))
        )

    def _ramps(self) -> tuple[Any, Floats, Floats]:
        """The cells whose change from the hour before can reach a limit, and those limits."""
        limits, generators = self._limits, self._fleet.generators[:, None]
        can_bind = (limits.high - np.roll(limits.low, 1, axis=1) > generators["ramp_up"]) | (
            np.roll(limits.high, 1, axis=1) - limits.low > generators["ramp_down"]
        )
        cells = np.flatnonzero(self._linked & can_bind)
        units = self._fleet.generators[cells // self._hours]
        return cells, -units["ramp_down"], units["ramp_up"]

    def _reserve(self) -> tuple[Any, Floats, Ints]:
        """Σ min(ceiling, previous output + ramp) + renewable output ≥ demand + reserve.

        Returns the rows, their limits, and the hours that have one.
        """
        fleet, limits = self._fleet, self._limits
        renewable = ~fleet.generators["thermal"]
        counts = np.flatnonzero(renewable[self._owner] | self._below_kink)
        rows = sparse.csr_array(
            (-np.ones(len(counts)), ((self._hour + self._below_kink)[counts], counts)),
            shape=(self._hours, len(self._hour)),
        )
        base = self._base.reshape(limits.low.shape)
        reach = np.where(
            self._linked, np.roll(base, 1, axis=1) + fleet.generators["reserve_ramp"][:, None], np.inf
        )
        available = np.minimum(limits.ceiling, reach).sum(axis=0) + base[renewable].sum(axis=0)
        hours = np.flatnonzero((fleet.reserve > 0) & fleet.reserve_in_dispatch & np.isfinite(available))
        return rows[hours], (available - fleet.demand - fleet.reserve)[hours], hours

    def problem(self, fuel_weight: float, loss_weight: float) -> Problem:
        case, network, hours, cells = self._fleet.case, self._network, self._hours, self._ramp_cells
        each_hour, buses = sparse.eye_array(hours), case.generator_buses()
        at_bus = sparse.csr_array(
            (np.ones(len(buses)), (buses, np.arange(len(buses)))), shape=(len(case.bus_index), len(buses))
        )
        to_bus = sparse.kron(at_bus, each_hour, format="csr")
        rows = sparse.block_array(
            [
                [to_bus @ self._to_output, -sparse.kron(network.node_law, each_hour), None],
                [None, sparse.kron(network.loop_law, each_hour), None],
                [self._to_output[cells] - self._to_output[cells - 1], None, -sparse.eye_array(len(cells))],
                [self._reserve_rows, None, None],
            ],
            format="csr",
        )
        rows.eliminate_zeros()
        targets = [
            self._fleet.bus_loads.ravel() - to_bus @ self._base,
            np.repeat(network.loop_target, hours),
            self._base[cells - 1] - self._base[cells],
        ]
        limits = np.concatenate([*targets, self._spare])
        limits[np.abs(limits) <= self._round_off] = 0.0  # as 30.3 − 10.1 − 20.2 is
        losses = np.repeat(2 * loss_weight * network.loss_factor, hours)
        hessian = sparse.diags_array(
            np.concatenate([fuel_weight * self._curvature, losses, np.zeros(len(cells))])
        ).tocsr()
        hessian.eliminate_zeros()
        return Problem(
            hessian,
            np.append(fuel_weight * self._slope, np.zeros(len(losses) + len(cells))),
            rows,
            limits,
            sum(map(len, targets)),
            np.concatenate([self._piece_bounds[0], np.repeat(network.low, hours), self._fall]),
            np.concatenate([self._piece_bounds[1], np.repeat(network.high, hours), self._rise]),
        )

    def outputs(self, x: Floats) -> Floats:
        """Generator by hour. Adding up the pieces can miss a limit by round-off, which is taken out."""
        limits = self._limits
        output = (self._base + self._to_output @ x[: self.pieces]).reshape(limits.low.shape)
        for limit in (limits.low, limits.high):
            output = np.where(np.abs(output - limit) <= self._round_off, limit, output)
        return output

    def flows(self, x: Floats) -> Floats:
        return x[self._lines].reshape(-1, self._hours) * self._network.carries[:, None]

    def multipliers(self, row_duals: Floats, bound_duals: Floats, money: float) -> Multipliers:
        """For each MW and radian of the case, if one unit of the objective is `money`."""
        case, hours, per_mw = self._fleet.case, self._hours, money / self._fleet.working_units.power
        reserve, ramps = np.zeros(hours), np.zeros(self._limits.low.shape)
        reserve[self._reserve_hours] = row_duals[len(row_duals) - len(self._reserve_hours) :]
        ramps.flat[self._ramp_cells] = bound_duals[self._lines.stop :]
        rating, angle = self._network.split_multipliers(bound_duals[self._lines].reshape(-1, hours))
        # The reserve row holds the demand too, so one more MW of load also pays the reserve price.
        prices = reserve - row_duals[: len(case.bus_index) * hours].reshape(-1, hours)
        return Multipliers(
            prices=prices * per_mw,
            lines=rating * per_mw,
            angles=angle * money,
            ramps=ramps[: len(case.units)] * per_mw,
            reserve=reserve * per_mw,
        )
