"""What the feasible schedules near a printed one cost."""

from typing import NamedTuple

import numpy as np

from ucverify.audit.costs import fuel_cost, hourly_costs, knots, marginal_costs
from ucverify.audit.judge import check_constraints
from ucverify.audit.output import output_range
from ucverify.audit.reading import Operation, reading_of
from ucverify.harness.verify.nearby import Moves
from ucverify.harness.verify.rounding import PrintedTable
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case

_CHORDS = 8  # along a quadratic cost, within the rounding of one cell


def printed_schedule(
    case: Case, on: Bools, output: Floats, rounding: Floats | float, forgiven: Floats
) -> PrintedTable:
    return PrintedTable(
        case,
        output,
        movable(on, output, rounding),
        forgiven,
        lambda ledger, table: check_constraints(ledger, Operation(reading_of(case), on, table)),
    )


def movable(on: Bools, output: Floats, rounding: Floats | float) -> Floats:
    """The 0 of a unit that is off is exact."""
    is_off = np.vstack([~on, np.zeros((len(output) - len(on), on.shape[1]), dtype=bool)])
    return np.where(is_off & (output == 0), 0.0, rounding)


class Dearest(NamedTuple):
    found: float
    at_most: float


class NearbyCosts:
    """Each cost that it returns is that of a schedule which the audit has seen."""

    def __init__(self, printed: PrintedTable, on: Bools) -> None:
        self._printed, self._on, self._case, self._output = printed, on, printed.case, printed.table
        least, most = output_range(printed.case, on, on)
        # A move that only takes an output further beyond its limits is of no use.
        self._low = np.maximum(-printed.reach, np.minimum(least - self._output, 0.0))
        self._high = np.minimum(printed.reach, np.maximum(most - self._output, 0.0))

    def _cost(self, output: Floats) -> float:
        return float(np.sum(hourly_costs(self._case, self._on, output)))

    def widest_change(self) -> float:
        """No schedule within the rounding differs in cost by more."""
        ends = (marginal_costs(self._case, self._on, self._output + end) for end in (self._low, self._high))
        return float((np.maximum(*map(np.abs, ends)) * self._printed.reach).sum())

    def nearest(self) -> float:
        """Of those that differ by the fewest MW, a cheap one."""
        cells = np.flatnonzero(self._high > self._low)
        slopes = marginal_costs(self._case, self._on, self._output).flat[cells]
        tilt, zeros = slopes / (4 * np.abs(slopes).max(initial=0.0) or 1.0), np.zeros(len(cells))
        moves = Moves(
            np.tile(cells, 2),
            np.append(self._low.flat[cells], zeros),
            np.append(zeros, self._high.flat[cells]),
            np.append(tilt - 1, tilt + 1),
        )
        return self._cost(self._printed.best(moves).table)

    def cheapest(self) -> float:
        return self._cost(self._printed.best(self._chords(fine=True)).table)

    def dearest(self) -> Dearest:
        """A chord lies above a convex cost, so the dearest by the chords bounds them all."""
        chords = self._chords(fine=False)
        found = self._printed.best(chords._replace(cost=-chords.cost))
        at_low = self._cost(self._output + self._low) - chords.cost @ chords.low
        return Dearest(self._cost(found.table), float(at_low - found.cost))

    def _chords(self, *, fine: bool) -> Moves:
        """The first move of a cell starts at its lowest output; each later one adds a piece from 0."""
        parts, hours = [], np.arange(self._output.shape[1])
        for at, (mw, low, high) in enumerate(zip(self._output, self._low, self._high)):
            unit = self._case.units[at] if at < len(self._on) else None
            edges = np.linspace(low, high, 1 + (_CHORDS if fine and unit and unit.cost_quadratic else 1))
            if fine and unit:
                edges = np.sort(np.vstack([edges, np.clip(knots(unit)[:, None] - mw, low, high)]), axis=0)
            widths = np.diff(edges, axis=0)
            rises = np.diff(fuel_cost(unit, mw + edges) * self._on[at], axis=0) if unit else 0 * widths
            start = np.zeros(widths.shape)
            start[0] = low
            kept = (widths > 0) | (start != 0)
            cells = np.broadcast_to(at * len(hours) + hours, widths.shape)
            slopes = rises / np.where(widths > 0, widths, 1.0)
            parts.append([each[kept] for each in (cells, start, start + widths, slopes)])
        return Moves(*map(np.concatenate, zip(*parts)))
