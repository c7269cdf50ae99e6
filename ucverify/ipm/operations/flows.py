"""Flows as linear functions of the injections, before and after outages."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.rules import LEAST_OUTAGE_FACTOR, LEAST_SHIFT_FACTOR

_AT_ONCE = 256  # lines, which bounds the memory
_NOISE = 1e-13  # in a factor


class Flows:
    def __init__(self, case: Case) -> None:
        self._case, self.network = case, Kirchhoff(case)
        self._cuts_off = "cut-off-factors" in case.features and bool(case.lines)
        position = {line.name: at for at, line in enumerate(case.lines)}
        names = case.network.contingencies if case.network and case.lines else ()
        self.lost = np.array([position[name] for name in names], dtype=int)

    def at(self, injections: Floats) -> tuple[Floats, Floats]:
        """The flows under the case's rule, and Kirchhoff's v, which sets the angles."""
        v = self.network.responses(injections, with_shifts=True)
        if not self._cuts_off:
            return v * self.network.carries[:, None], v
        shifted = self.network.responses(np.zeros((len(injections), 1)), with_shifts=True)
        return self._cut_factors @ injections + shifted * self.network.carries[:, None], v

    def v_factors(self, lines: Ints) -> Floats:
        """Line by bus."""
        factors = self.network.shift_factors(lines)
        return np.where(np.abs(factors) < _NOISE, 0.0, factors)

    def flow_factors(self, lines: Ints) -> Floats:
        factors = self.v_factors(lines) * self.network.carries[lines, None]
        return np.where(np.abs(factors) < LEAST_SHIFT_FACTOR, 0.0, factors) if self._cuts_off else factors

    @cached_property
    def _cut_factors(self) -> sparse.csr_array:
        blocks = [sparse.csr_array(self.flow_factors(each)) for each in _blocks(len(self._case.lines))]
        return sparse.vstack(blocks, format="csr")

    @cached_property
    def shares(self) -> Floats:
        """Line by outage: what each line takes over of the lost one's flow.

        An outage is a phase shift in the line, just large enough to stop its flow.
        """
        carries, least = self.network.carries, LEAST_OUTAGE_FACTOR if self._cuts_off else _NOISE
        shares = np.zeros((len(carries), len(self.lost)))
        for block in _blocks(len(self.lost)):
            outages = block[carries[self.lost[block]]]
            around = self.network.circulations(self.lost[outages]) * carries[:, None]
            own = around[self.lost[outages], np.arange(len(outages))]
            for line in self.lost[outages][np.abs(own) <= _NOISE * np.abs(around).max(axis=0)]:
                name = self._case.lines[line].name
                raise InputError(f"case {self._case.name}: the outage of line {name} would split the network")
            shares[:, outages] = np.where(np.abs(around / own) < least, 0.0, -around / own)
        return shares


def _blocks(count: int) -> list[Ints]:
    return [np.arange(first, min(first + _AT_ONCE, count)) for first in range(0, count, _AT_ONCE)]
