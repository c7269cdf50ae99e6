"""The DC power flow, from the bus susceptance matrix."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.network import Line


class PowerFlow:
    """Flows and angle differences as linear functions of the injections, all hours at once.

    Lines of zero impedance hold their ends at one angle. They carry the difference of a second
    potential, so that parallel ones share a flow equally.
    """

    def __init__(
        self, case: Case, position: dict[str, int], lines: tuple[Line, ...], base_mva: float
    ) -> None:
        buses = len(position)
        ends = np.array(
            [[position[line.from_bus], position[line.to_bus]] for line in lines], dtype=int
        ).reshape(-1, 2)
        self.incidence = sparse.csr_array(
            (np.tile([1.0, -1.0], len(lines)), (np.repeat(np.arange(len(lines)), 2), ends.ravel())),
            shape=(len(lines), buses),
        )
        r, x, tap, shift = (
            np.array([[line.r, line.x, line.tap, line.shift_deg] for line in lines], dtype=float)
            .reshape(-1, 4)
            .T
        )
        in_matpower = case.rules.dc_model == "matpower"
        numerator, denominator = (np.ones(len(lines)), x * tap) if in_matpower else (x, r**2 + x**2)
        shorted = denominator == 0
        self.susceptance = base_mva * np.divide(
            numerator, denominator, out=np.zeros(len(lines)), where=~shorted
        )
        self._shift_flow = (self.susceptance * np.radians(shift) * in_matpower)[:, None]
        self.island = self._components(self.incidence[(self.susceptance != 0) | shorted])
        within_island = self.island[ends[:, 0]] == self.island[ends[:, 1]]
        self.has_angle = within_island
        zero = sparse.csr_array((len(lines), buses))
        self._to_flows = sparse.hstack(
            [self.incidence.multiply(self.susceptance[:, None]), self.incidence.multiply(shorted[:, None])]
        ).tocsr()
        self._to_angles = sparse.hstack([self.incidence.multiply(within_island[:, None]), zero]).tocsr()
        shorts = self.incidence[shorted]
        system = sparse.vstack(
            [
                self.incidence.T @ self._to_flows,
                sparse.hstack([shorts.T @ shorts, sparse.csr_array((buses, buses))]),
            ]
        )
        self._unknown = np.ones(2 * buses, dtype=bool)
        self._unknown[np.unique(self.island, return_index=True)[1]] = False
        self._unknown[buses + np.unique(self._components(shorts), return_index=True)[1]] = False
        try:
            self._factor = (
                splu(system.tocsr()[self._unknown][:, self._unknown].tocsc()) if self._unknown.any() else None
            )
        except RuntimeError:
            raise InputError(
                f"case {case.name}: the reactances around a loop cancel, so the flows are undetermined"
            ) from None

    @staticmethod
    def _components(incidence: sparse.csr_array) -> Ints:
        return connected_components(abs(incidence).T @ abs(incidence), directed=False)[1]

    def island_sums(self, by_bus: Floats) -> Floats:
        sums = np.zeros((self.island.max() + 1, by_bus.shape[1]))
        np.add.at(sums, self.island, by_bus)
        return sums

    def island_means(self, by_bus: Floats) -> Floats:
        """For each bus, the mean over its island."""
        return (self.island_sums(by_bus) / np.bincount(self.island)[:, None])[self.island]

    def solve(self, injections: Floats) -> tuple[Floats, Floats]:
        """Flows in MW and angle differences in radians. An imbalance is spread evenly over its island."""
        balanced = injections - self.island_means(injections) + self.incidence.T @ self._shift_flow
        potentials = self._potentials(np.vstack([balanced, np.zeros_like(balanced)]))
        return self._to_flows @ potentials - self._shift_flow, self._to_angles @ potentials

    def transfer(self, injections: Floats) -> Floats:
        """The change in the flows, for columns of injections that balance."""
        return self._to_flows @ self._potentials(np.vstack([injections, np.zeros_like(injections)]))

    def sensitivity(self, flow_weights: Floats, angle_weights: Floats) -> Floats:
        """The gradient of Σ weight·flow + Σ weight·angle in the injections. The system is symmetric."""
        gradient = self._potentials(self._to_flows.T @ flow_weights + self._to_angles.T @ angle_weights)[
            : len(self.island)
        ]
        return gradient - self.island_means(gradient)

    def flow_response(self, line: int) -> Floats:
        """MW on the line for each MW injected at a bus."""
        chosen = (np.arange(len(self.susceptance)) == line).astype(float)[:, None]
        return self.sensitivity(chosen, 0 * chosen)[:, 0]

    def angle_response(self, line: int) -> Floats:
        """Radians across the line for each MW injected at a bus."""
        chosen = (np.arange(len(self.susceptance)) == line).astype(float)[:, None]
        return self.sensitivity(0 * chosen, chosen)[:, 0]

    def _potentials(self, right_side: Floats) -> Floats:
        potentials = np.zeros_like(right_side)
        if self._factor is not None:
            potentials[self._unknown] = self._factor.solve(right_side[self._unknown])
        return potentials
