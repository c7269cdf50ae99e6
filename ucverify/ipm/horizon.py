"""The dispatch of a whole horizon as one sparse QP, in the thesis's form (3.30).

The variables are pieces of output, line flows, and the change of each unit whose ramp can bind.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.problem import Problem
from ucverify.ipm.sparse.solver import QPResult, solve_problem
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Floats
from ucverify.model.schedule import Multipliers, Weights


class Horizon:
    """Arrays that run over generator and hour are flattened with the hour last."""

    def __init__(self, fleet: Fleet, network: Kirchhoff, limits: Limits, weights: Weights) -> None:
        self._fleet, self._network, self._limits, self._weights = fleet, network, limits, weights
        self._hours = fleet.case.hours
        self._linked = limits.running & np.roll(limits.running, 1, axis=1)
        self._linked[:, 0] = False
        self._reserve_hours = np.flatnonzero(
            np.array(fleet.case.reserve) * fleet.reserve_in_dispatch * np.isfinite(limits.ceiling.sum(axis=0))
        )
        self._cut_into_pieces()

    def _cut_into_pieces(self) -> None:
        """Output is base + Σ pieces. Cost segments are cut at the kink below which a unit holds back
        its reserve in the next hour; the lower piece fills first, so the reserve needs no variables.
        """
        limits, segments = self._limits, self._fleet.segments
        reach = self._fleet.generators["reserve_ramp"][:, None]
        limited = self._linked & np.isfinite(reach) & np.isfinite(limits.ceiling)
        self._kink = np.roll(
            np.where(limited, limits.ceiling - np.where(limited, reach, 0.0), -np.inf), -1, axis=1
        )
        middle, owner = np.clip(self._kink, limits.low, limits.high), segments["owner"]
        start = np.maximum(segments["start"][:, None], np.stack([limits.low[owner], middle[owner]]))
        end = np.minimum(segments["end"][:, None], np.stack([middle[owner], limits.high[owner]]))
        half, segment, self._hour = exists = np.nonzero((end > start) & limits.running[owner])
        start, end = start[exists], end[exists]
        anchor = np.where(np.isfinite(start), start, np.where(np.isfinite(end), end, 0.0))
        self._below_kink, self._owner = half == 0, owner[segment]
        self._piece_bounds = (start - anchor, end - anchor)
        self._curvature = segments["curvature"][segment]
        self._slope = segments["slope"][segment] + self._curvature * anchor
        cell = self._owner * self._hours + self._hour
        self._to_output = sparse.csr_array(
            (np.ones(len(cell)), (cell, np.arange(len(cell)))), shape=(limits.low.size, len(cell))
        )
        self._base = np.where(np.isfinite(limits.low), limits.low, 0.0).ravel() + self._to_output @ (
            anchor * np.isinf(start)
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

    def _reserve(self) -> tuple[Any, Floats]:
        """Σ ceiling + renewable output − Σ max(0, kink − previous output) ≥ demand + reserve."""
        case, limits = self._fleet.case, self._limits
        renewable = ~self._fleet.generators["thermal"]
        counts = np.flatnonzero(renewable[self._owner] | self._below_kink)
        rows = sparse.csr_array(
            (-np.ones(len(counts)), ((self._hour + self._below_kink)[counts], counts)),
            shape=(self._hours, len(self._hour)),
        )
        held_back = np.roll(np.maximum(self._kink - self._base.reshape(limits.low.shape), 0.0).sum(axis=0), 1)
        spare = (
            limits.ceiling.sum(axis=0)
            + limits.low[renewable].sum(axis=0)
            - held_back
            - case.demand
            - np.array(case.reserve)
        )
        return rows[self._reserve_hours], spare[self._reserve_hours]

    def solve(self, settings: Settings) -> DispatchAnswer:
        case, network, hours = self._fleet.case, self._network, self._hours
        each_hour, buses = sparse.eye_array(hours), case.generator_buses()
        at_bus = sparse.csr_array(
            (np.ones(len(buses)), (buses, np.arange(len(buses)))), shape=(len(case.bus_index), len(buses))
        )
        to_bus = sparse.kron(at_bus, each_hour, format="csr")
        cells, fall, rise = self._ramps()
        reserve_rows, spare = self._reserve()
        rows = sparse.block_array(
            [
                [to_bus @ self._to_output, -sparse.kron(network.node_law, each_hour), None],
                [None, sparse.kron(network.loop_law, each_hour), None],
                [self._to_output[cells] - self._to_output[cells - 1], None, -sparse.eye_array(len(cells))],
                [reserve_rows, None, None],
            ],
            format="csr",
        )
        rows.eliminate_zeros()
        targets = [
            case.bus_loads().ravel() - to_bus @ self._base,
            np.repeat(network.loop_target, hours),
            self._base[cells - 1] - self._base[cells],
        ]
        losses = np.repeat(2 * self._weights.losses * network.loss_factor, hours)
        hessian = sparse.diags_array(
            np.concatenate([self._weights.fuel * self._curvature, losses, np.zeros(len(cells))])
        ).tocsr()
        hessian.eliminate_zeros()
        problem = Problem(
            hessian,
            np.append(self._weights.fuel * self._slope, np.zeros(len(losses) + len(cells))),
            rows,
            np.concatenate([*targets, spare]),
            sum(map(len, targets)),
            np.concatenate([self._piece_bounds[0], np.repeat(network.low, hours), fall]),
            np.concatenate([self._piece_bounds[1], np.repeat(network.high, hours), rise]),
        )
        return self._answer(solve_problem(problem, settings), cells)

    def _answer(self, result: QPResult, ramp_cells: Any) -> DispatchAnswer:
        if result.x is None or result.y is None or result.z_box is None:
            message = "the interior-point method did not converge" if result.status == "failed" else ""
            return DispatchAnswer(status=result.status, solver="ipm", history=result.history, message=message)
        case, network, hours, shape = self._fleet.case, self._network, self._hours, self._limits.low.shape
        lines = slice(len(self._hour), len(self._hour) + len(network.low) * hours)
        reserve, ramps = np.zeros(hours), np.zeros(shape)
        reserve[self._reserve_hours], ramps.flat[ramp_cells] = result.z, result.z_box[lines.stop :]
        rating, angle = network.split_multipliers(result.z_box[lines].reshape(-1, hours))
        # The reserve row holds the demand too, so one more MW of load also pays the reserve price.
        prices = reserve - result.y[: len(case.bus_index) * hours].reshape(-1, hours)
        return DispatchAnswer(
            status="optimal",
            solver="ipm",
            output=(self._base + self._to_output @ result.x[: lines.start]).reshape(shape),
            flows=result.x[lines].reshape(-1, hours) * network.carries[:, None],
            multipliers=Multipliers(
                prices=prices, lines=rating, angles=angle, ramps=ramps[: len(case.units)], reserve=reserve
            ),
            history=result.history,
        )
