"""Flows under the rule on flow factors, and how the outage of a line moves its flow to the others."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ucverify.audit.power_flow import PowerFlow
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.network import Line
from ucverify.model.rules import LEAST_OUTAGE_FACTOR, LEAST_SHIFT_FACTOR

FEATURES = {"cut-off-factors"}

_BLOCK = 256  # columns solved at once, which bounds the memory
_NO_OTHER_PATH = 1e-6


class Factors:
    def __init__(
        self, case: Case, position: dict[str, int], lines: tuple[Line, ...], base_mva: float
    ) -> None:
        self._case, self._position, self._lines, self._base_mva = case, position, lines, base_mva
        self.grid = PowerFlow(case, position, lines, base_mva)
        self.cuts_off = bool(lines) and case.rules.flow_factors == "cut-off"
        named = {line.name: at for at, line in enumerate(lines)}
        self.outages = [named[name] for name in case.network.contingencies] if lines and case.network else []

    def flows_and_angles(self, injections: Floats) -> tuple[Floats, Floats]:
        flows, angles = self.grid.solve(injections)
        if self.cuts_off:
            flows = self._cut_shift_factors @ injections + self.grid.solve(0 * injections[:, :1])[0]
        return flows, angles

    def flow_response(self, line: int) -> Floats:
        """MW on the line for each MW injected at a bus."""
        return (
            self._cut_shift_factors[[line]].toarray()[0] if self.cuts_off else self.grid.flow_response(line)
        )

    @cached_property
    def _cut_shift_factors(self) -> sparse.csr_array:
        """Against the first bus of each island, since which factors are small depends on that choice."""
        island, blocks = self.grid.island, []
        first_bus = np.unique(island, return_index=True)[1][island]
        for start in range(0, len(island), _BLOCK):
            buses = np.arange(start, min(start + _BLOCK, len(island)))
            transfers = np.zeros((len(island), len(buses)))
            transfers[buses, buses - start] = 1.0
            transfers[first_bus[buses], buses - start] -= 1.0
            factors = self.grid.transfer(transfers)
            blocks.append(sparse.csc_array(np.where(np.abs(factors) < LEAST_SHIFT_FACTOR, 0.0, factors)))
        return sparse.hstack(blocks, format="csr")

    @cached_property
    def after_outages(self) -> Floats:
        """Line by outage: the share of the lost line's flow that each line takes over.

        A transfer between the ends of a line, so large that the line carries all of it, is the same to the
        rest of the network as the line's absence.
        """
        shares = np.zeros((len(self._lines), len(self.outages)))
        for start in range(0, len(self.outages), _BLOCK):
            lost = self.outages[start : start + _BLOCK]
            flows = self.grid.transfer(self.grid.incidence[lost].T.toarray())
            for column, (line, response) in enumerate(zip(lost, flows.T), start):
                around = 1 - response[line]
                shares[:, column] = response / around if abs(around) > _NO_OTHER_PATH else self._without(line)
                shares[line, column] = -1.0
        if self.cuts_off:
            shares[(shares < LEAST_OUTAGE_FACTOR) & (shares > -LEAST_OUTAGE_FACTOR)] = 0.0
        return shares

    def _without(self, line: int) -> Floats:
        """A line with no impedance carries any transfer between its ends, so the network is built anew."""
        rest = PowerFlow(
            self._case, self._position, self._lines[:line] + self._lines[line + 1 :], self._base_mva
        )
        if rest.island.max() > self.grid.island.max():
            raise InputError(
                f"case {self._case.name}: the outage of line {self._lines[line].name} would split the network"
            )
        return np.insert(rest.transfer(self.grid.incidence[[line]].T.toarray())[:, 0], line, 0.0)
