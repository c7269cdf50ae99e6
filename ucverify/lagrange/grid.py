"""The DC network: angles from injections, and the prices that limits on them put on the buses."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case

_SHORT_CIRCUIT = 1e6  # a line of no impedance is this much stiffer than any other


class Grid:
    """A line's angle is counted in MW, as `stiffness` times the radians, so that all prices are per MWh."""

    def __init__(self, case: Case, *, limits_flows: bool = True) -> None:
        lines, buses = case.lines, len(case.bus_index)

        def column(name: str) -> Floats:
            return np.array([getattr(line, name) for line in lines], dtype=float).reshape(-1, 1)

        x, in_matpower = column("x"), case.rules.dc_model == "matpower"
        top, bottom = (1.0, x * column("tap")) if in_matpower else (x, x**2 + column("r") ** 2)
        susceptance = case.base_mva * top / np.where(bottom == 0, np.inf, bottom)
        stiffest = np.abs(susceptance).max(initial=0.0) or case.base_mva
        self._susceptance = np.where(bottom == 0, _SHORT_CIRCUIT * stiffest, susceptance)
        self._shift = self._susceptance * np.radians(column("shift_deg")) * in_matpower
        ends = np.array([case.bus_index[bus] for line in lines for bus in (line.from_bus, line.to_bus)], int)
        self.ends = ends.reshape(-1, 2)
        self._incidence = sparse.csr_array(
            (np.tile([1.0, -1.0], len(lines)), (np.arange(len(ends)) // 2, ends)), (len(lines), buses)
        )
        self._transposed = self._incidence.T.tocsr()
        live = abs(self._incidence[np.flatnonzero(self._susceptance)])
        self.islands, self.island = connected_components(live.T @ live, directed=False)
        self._free = np.setdiff1d(np.arange(buses), np.unique(self.island, return_index=True)[1])
        matrix = (self._transposed @ self._incidence.multiply(self._susceptance)).tocsr()
        self._factor = splu(matrix[self._free][:, self._free].tocsc()) if len(self._free) else None
        self._members = sparse.csr_array((np.ones(buses), (self.island, np.arange(buses))))
        self._sizes = np.bincount(self.island)[:, None]

        self.stiffness = np.where(susceptance == 0, case.base_mva, np.abs(susceptance))
        is_split = (self.island[ends[::2]] != self.island[ends[1::2]])[:, None]
        lowest = np.where(is_split, -np.inf, np.radians(column("angle_min_deg")) * self.stiffness)
        highest = np.where(is_split, np.inf, np.radians(column("angle_max_deg")) * self.stiffness)
        rating = column("limit_mw") + (0.0 if limits_flows else np.inf)
        self.limits = np.array([rating, rating, highest, -lowest])
        if not limits_flows and np.isinf(self.limits).all():
            self.limits = self.limits[:, :0]

    def island_sums(self, by_bus: Floats) -> Floats:
        return self._members @ by_bus

    def loadings(self, injections: Floats) -> Floats:
        """What `limits` limit: the flow, minus the flow, the angle and minus the angle."""
        angles = self._incidence @ self._solve(self.centred(injections) + self._transposed @ self._shift)
        flows = self._susceptance * angles - self._shift
        return np.array([flows, -flows, self.stiffness * angles, -self.stiffness * angles])

    def congestion(self, prices: Floats) -> Floats:
        """The gradient of Σ prices·loadings in the injections."""
        on_angles = self._susceptance * (prices[0] - prices[1]) + self.stiffness * (prices[2] - prices[3])
        return self.centred(self._solve(self._transposed @ on_angles))

    def shift_factors(self, lines: Ints) -> Floats:
        """Line by bus: the flow for each MW that goes from the bus to the first bus of its island."""
        return self._solve(self._incidence[lines].T.toarray()).T * self._susceptance[lines]

    def transfer(self, injections: Floats) -> Floats:
        """The change in the flows, if the first bus of each island takes what is left over."""
        return self._susceptance * (self._incidence @ self._solve(injections))

    def centred(self, by_bus: Floats) -> Floats:
        return by_bus - (self.island_sums(by_bus) / self._sizes)[self.island]

    def _solve(self, injections: Floats) -> Floats:
        angles = np.zeros_like(injections)
        if self._factor is not None:
            angles[self._free] = self._factor.solve(injections[self._free])
        return angles
