"""The lines in working units, and how their flows follow the injections."""

import math
from copy import copy

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from reference_models.working.factors import Factors
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.series import Series, in_periods

_LARGEST_LOOP_FLOW = 1e11  # for each MW injected; only round-off keeps such reactances from cancelling


class Grid:
    """Angle difference = shift + impedance·flow, in radians. An infinite impedance carries nothing.

    `limits`, `emergency` and `overload_price` are by line and hour, and `rating` is a line's loosest limit.
    The price is infinite where the limits are hard. It is paid once in a period, on the worst overload.
    """

    def __init__(self, case: Case, power: float, money: float = 1.0) -> None:
        lines, buses = case.lines, len(case.bus_index)
        ends = [case.bus_index[bus] for line in lines for bus in (line.from_bus, line.to_bus)]
        self.incidence = sparse.csr_array(
            (np.tile([1.0, -1.0], len(lines)), (np.repeat(np.arange(len(lines)), 2), np.array(ends, int))),
            shape=(len(lines), buses),
        )
        if case.rules.dc_model == "matpower":
            per_unit = [line.x * line.tap for line in lines]
            self.shift = np.radians([line.shift_deg for line in lines])
        else:
            per_unit = [
                line.x + line.r**2 / line.x if line.x else math.inf if line.r else 0.0 for line in lines
            ]
            self.shift = np.zeros(len(lines))
        self.impedance = np.array(per_unit, dtype=float) * power / case.base_mva
        self.resistance = np.array([max(line.r, 0.0) for line in lines]) * power / case.base_mva
        normal = [line.limits_mw or (line.limit_mw,) for line in lines]
        self.limits = _hourly(normal, case.hours) / power
        self.emergency = _hourly([a.emergency_mw or b for a, b in zip(lines, normal)], case.hours) / power
        self.overload_price = _hourly([line.overload_cost for line in lines], case.hours) * power / money
        self.overload_price *= in_periods(case.period_hours, case.hours)
        self.rating = self.limits.max(axis=1)
        self.factors = Factors(case, self)
        self.find_islands()
        spans_islands = self.incidence @ self.island != 0
        self.angle_min = np.where(spans_islands, -np.inf, np.radians([line.angle_min_deg for line in lines]))
        self.angle_max = np.where(spans_islands, np.inf, np.radians([line.angle_max_deg for line in lines]))
        sizes = np.abs(self.impedance[self.ordinary])
        self.typical_impedance = float(np.median(sizes)) if len(sizes) else power / case.base_mva
        # Dividing an angle by this turns it into the flow that it takes, so one tolerance serves for both.
        self.radians_per_flow = np.where(self.ordinary, np.abs(self.impedance), self.typical_impedance)
        if (self.impedance < 0).any() and self._reactances_cancel():
            raise InputError(
                f"case {case.name}: the reactances around a loop cancel, so the flows are undetermined"
            )

    def find_islands(self) -> None:
        self.shorted = self.impedance == 0
        self.ordinary = np.isfinite(self.impedance) & ~self.shorted
        self.island = _components(self.incidence[self.ordinary | self.shorted])
        self.node = _components(self.incidence[self.shorted])  # buses that shorts hold at one angle

    def only_hours(self, only: slice) -> "Grid":
        part = copy(self)
        for name in ("limits", "emergency", "overload_price"):
            setattr(part, name, getattr(self, name)[:, only])
        return part

    def without(self, line: int) -> "Grid":
        """For `respond` only."""
        rest = copy(self)
        rest.impedance = np.where(np.arange(len(self.impedance)) == line, np.inf, self.impedance)
        rest.find_islands()
        return rest

    def respond(self, injections: Floats, shifted: Floats) -> tuple[Floats, Floats]:
        """Flows and angle differences for each column of injections, with `shifted` times the phase shifts.

        The first bus of an island takes up its imbalance. Shorts carry the difference of a second
        potential, so that parallel ones share a flow equally.
        """
        buses = len(self.node)
        at_node = sparse.csr_array((np.ones(buses), (np.arange(buses), self.node)))
        across = (self.incidence @ at_node)[
            :, _all_but(self.node[first_of_each(self.island)], at_node.shape[1])
        ]
        within_node = self.incidence[:, _all_but(first_of_each(self.node), buses)]
        conductance = 1 / np.where(self.ordinary, self.impedance, np.inf)[:, None]
        to_flows = sparse.hstack([across.multiply(conductance), within_node.multiply(self.shorted[:, None])])
        driven = -conductance * np.outer(self.shift, shifted)
        free = _all_but(first_of_each(self.island), buses)
        potentials = (injections - self.incidence.T @ driven)[free]
        if len(free):
            potentials = splu((self.incidence.T @ to_flows).tocsr()[free].tocsc()).solve(potentials)
        return to_flows @ potentials + driven, across @ potentials[: across.shape[1]]

    def _reactances_cancel(self) -> bool:
        uneven_injections = np.cos(np.arange(len(self.node)))[:, None]
        try:
            return bool(np.abs(self.respond(uneven_injections, np.zeros(1))[0]).max() > _LARGEST_LOOP_FLOW)
        except RuntimeError:  # the matrix is singular
            return True


def _hourly(series: list[Series], hours: int) -> Floats:
    table = np.zeros((len(series), hours))
    for row, figures in zip(table, series):
        row[:] = figures
    return table


def first_of_each(groups: Ints) -> Ints:
    return np.unique(groups, return_index=True)[1]


def _all_but(left_out: Ints, count: int) -> Ints:
    return np.setdiff1d(np.arange(count), left_out)


def _components(incidence: sparse.csr_array) -> Ints:
    return connected_components(incidence.T @ incidence, directed=False)[1]
