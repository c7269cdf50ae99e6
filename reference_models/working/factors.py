"""Shift factors and outage factors, under the case's rule on small ones."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.rules import LEAST_OUTAGE_FACTOR, LEAST_SHIFT_FACTOR

if TYPE_CHECKING:
    from reference_models.working.grid import Grid

_BLOCK = 512  # columns solved at once
_ONLY_PATH = 1e-6


class Factors:
    def __init__(self, case: Case, grid: "Grid") -> None:
        self._case, self._grid = case, grid
        self.cuts_off = bool(case.lines) and case.rules.flow_factors == "cut-off"
        place = {line.name: at for at, line in enumerate(case.lines)}
        named = case.network.contingencies if case.network and case.lines else ()
        self.outages = np.array([place[name] for name in named], dtype=int)  # the lines that may be lost

    def flows(self, injections: Floats) -> Floats:
        """Line by hour, from injections by bus and hour."""
        if self.cuts_off:
            return self.shift_factors @ injections + self.driven[:, None]
        return self._grid.respond(injections, np.ones(injections.shape[1]))[0]

    @cached_property
    def driven(self) -> Floats:
        """What the phase shifters alone make each line carry."""
        return self._grid.respond(np.zeros((len(self._grid.node), 1)), np.ones(1))[0][:, 0]

    @cached_property
    def driven_angles(self) -> Floats:
        return self._grid.respond(np.zeros((len(self._grid.node), 1)), np.ones(1))[1][:, 0]

    @cached_property
    def angle_factors(self) -> Floats:
        """Line by bus. They are never cut off."""
        buses = len(self._grid.node)
        return self._grid.respond(np.eye(buses), np.zeros(buses))[1]

    @cached_property
    def shift_factors(self) -> Floats:
        """Line by bus, against the first bus of each island."""
        lines, buses = self._grid.incidence.shape
        factors = np.zeros((lines, buses))
        for first in range(0, buses, _BLOCK):
            block = _moved(self._grid, np.eye(buses, min(_BLOCK, buses - first), -first))
            block[np.abs(block) < LEAST_SHIFT_FACTOR * self.cuts_off] = 0.0
            factors[:, first : first + _BLOCK] = block
        return factors

    @cached_property
    def outage_factors(self) -> Floats:
        """Line by outage: after it, a line carries its own flow plus this share of the lost line's."""
        grid = self._grid
        factors = np.zeros((len(grid.rating), len(self.outages)))
        for first in range(0, len(self.outages), _BLOCK):
            lost = self.outages[first : first + _BLOCK]
            own = lost, np.arange(len(lost))
            block = _moved(grid, grid.incidence[lost].T.toarray())
            elsewhere = 1 - block[own]
            is_short = np.abs(elsewhere) <= _ONLY_PATH
            block /= np.where(is_short, 1.0, elsewhere)
            for column in np.flatnonzero(is_short):
                block[:, column] = self._detour(lost[column])
            block[own] = -1.0
            block[np.abs(block) < LEAST_OUTAGE_FACTOR * self.cuts_off] = 0.0
            factors[:, first : first + _BLOCK] = block
        return factors

    def _detour(self, lost: int) -> Floats:
        """A line without impedance lets nothing go round it until it is really gone."""
        rest = self._grid.without(lost)
        if rest.island.max() > self._grid.island.max():
            name = self._case.lines[lost].name
            raise InputError(f"case {self._case.name}: the outage of line {name} would split the network")
        return _moved(rest, self._grid.incidence[[lost]].T.toarray())[:, 0]


def _moved(grid: "Grid", injections: Floats) -> Floats:
    return grid.respond(injections, np.zeros(injections.shape[1]))[0]
