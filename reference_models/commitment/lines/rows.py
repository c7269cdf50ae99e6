"""Writes the limits of lines and angles, before and after outages, once a solution breaks them."""

import math

import numpy as np
from scipy import sparse

from reference_models.commitment.lines.injections import Injections, values_of
from reference_models.commitment.lines.loading import NO_OUTAGE, Limit, Loading, Stress
from reference_models.commitment.lines.matrix import Matrix
from reference_models.commitment.supply import Supply
from ucverify.model.answers import Shortfall
from ucverify.model.arrays import Floats

_LINES_AT_ONCE = 30  # the worst; mending them usually mends most others
_NEAR = 0.1  # of its limit: an overloaded line also gets rows for the hours in which it is this near
_ROUND_OFF = 1e-12  # in a shift factor


class LineRows:
    """A soft line has one column for its overload in an hour, which all its rows share.

    In an elastic model the hard limits are soft at a price of 1, and the soft ones are none.
    """

    def __init__(self, supply: Supply, matrix: Matrix) -> None:
        self._problem, self._matrix = supply.problem, matrix
        self._loading, self._injections = Loading(supply.problem), Injections(supply, matrix)
        self._price = 1.0 * np.isinf(self._loading.price) if supply.elastic else self._loading.price
        self._overload = np.full(self._price.shape, -1)
        self._written: set[Limit] = set()

    def are_met(self, solution: Floats) -> bool:
        return bool(self._unpaid(solution)[1].max() <= self._problem.tolerance)

    def add_violated(self, solution: Floats) -> bool:
        """True if the matrix changed."""
        stress, unpaid = self._unpaid(solution)
        is_broken = unpaid > self._problem.negligible
        hours = np.flatnonzero(is_broken.any(axis=0)).tolist()
        split = {hour for hour in hours if self._injections.split_pools(solution, hour)}
        limits = sorted(each for each in self._written if each.hour in split)
        worst: dict[int, float] = {}
        for quantity, hour in np.argwhere(is_broken).tolist():
            if stress.limit(quantity, hour) not in self._written:
                worst[quantity] = max(worst.get(quantity, 0.0), unpaid[quantity, hour])
        for quantity in sorted(worst, key=lambda each: -worst[each])[:_LINES_AT_ONCE]:
            near = np.flatnonzero(unpaid[quantity] > -_NEAR * self._loading.size[quantity]).tolist()
            limits += [each for hour in near if (each := stress.limit(quantity, hour)) not in self._written]
        self._write(limits)
        return bool(limits or split)

    def add_more(self) -> bool:
        """For a model without a least cost: every normal limit or, once those are in, every other."""
        for after_outages in (False, True):
            every = self._loading.every_limit(after_outages=after_outages)
            if limits := [each for each in every if each not in self._written]:
                self._write(limits)
                return True
        return False

    def shortfalls(self, solution: Floats) -> list[Shortfall]:
        """Of an elastic model."""
        problem, grid, found = self._problem, self._problem.grid, []
        stress, lines = self._unpaid(solution)[0], problem.case.lines
        for quantity, hour in np.argwhere(
            values_of(solution, self._overload) > problem.tolerance / 10
        ).tolist():
            line, outage = self._loading.line[quantity], stress.outage[quantity, hour]
            kind, unit, lost = "line", problem.power, ""
            if quantity >= len(lines):
                kind, unit = "angle", math.degrees(grid.radians_per_flow[line])
            elif outage != NO_OUTAGE:
                kind, lost = "contingency", lines[grid.factors.outages[outage]].name
            amount = float(solution[self._overload[quantity, hour]]) * unit
            found.append(Shortfall(kind, lines[line].name, hour + 1, amount, lost))
        return found

    def _unpaid(self, solution: Floats) -> tuple[Stress, Floats]:
        stress = self._loading.stress(self._injections.of(solution), _NEAR)
        return stress, np.where(self._price > 0, stress.excess - values_of(solution, self._overload), -np.inf)

    def _write(self, limits: list[Limit]) -> None:
        if not limits:
            return
        self._written.update(limits)
        cells = sorted({(each.quantity, each.hour) for each in limits})
        if soft := [cell for cell in cells if self._overload[cell] < 0 and self._price[cell] < math.inf]:
            where, zeros = tuple(np.transpose(soft)), np.zeros(len(soft))
            self._overload[where] = self._matrix.add_columns(self._price[where], zeros, zeros + np.inf)
        all_columns, all_values, high = [], [], []
        for limit in limits:
            factors, most = self._loading.inequality(limit)
            columns, values, constant = self._injections.at_least(factors, limit.hour)
            if (overload := self._overload[limit.quantity, limit.hour]) >= 0:
                columns, values = np.append(columns, overload), np.append(values, -1.0)
            counts = np.abs(values) > _ROUND_OFF
            all_columns.append(columns[counts])
            all_values.append(values[counts])
            high.append(most - constant)
        columns, starts = np.concatenate(all_columns), np.cumsum([0, *map(len, all_columns)])
        shape = len(limits), columns.max(initial=0) + 1
        rows = sparse.csr_array((np.concatenate(all_values), columns, starts), shape=shape)
        rows.sum_duplicates()  # a link is at two buses
        self._matrix.add_rows(rows, np.full(len(limits), -np.inf), np.array(high))
