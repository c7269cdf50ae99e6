"""What the feasible schedules near a printed one cost."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ucverify.audit.costs import hourly_costs, marginal_costs, resource_prices, steepest_costs
from ucverify.audit.judge import audit, check_constraints
from ucverify.audit.output import output_range
from ucverify.audit.reading import Operation, reading_of
from ucverify.audit.zones import joined_zones
from ucverify.harness.verify.cost_chords import chords_above, chords_below, most_above_chords
from ucverify.harness.verify.nearby import Moves
from ucverify.harness.verify.rounding import PrintedTable
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import UndecidedError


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


def spans_a_zone(printed: PrintedTable) -> bool:
    """Whether the rounding of an output reaches both ends of a zone. The search looks at only one."""
    return any(
        ((output - reach <= low) & (high <= output + reach)).any()
        for unit, output, reach in zip(printed.case.units, printed.table, printed.reach)
        for low, high in joined_zones(unit)
    )


class Extreme(NamedTuple):
    """The cost of a schedule that was found, and a limit that no schedule passes."""

    found: float
    limit: float


class NearbyCosts:
    """Each cost that it returns is that of a schedule which the audit has seen."""

    def __init__(self, printed: PrintedTable, on: Bools) -> None:
        self._printed, self._on, self._case, self._output = printed, on, printed.case, printed.table
        least, most = output_range(printed.case, on, on)
        # A move that only takes an output further beyond its limits is of no use.
        self._low = np.maximum(-printed.reach, np.minimum(least - self._output, 0.0))
        self._high = np.minimum(printed.reach, np.maximum(most - self._output, 0.0))

    def _cost(self, output: Floats) -> float:
        if self._printed.soft:
            return audit(self._case, self._on, output).cost
        return self._cost_of_rows(output)

    def _cost_of_rows(self, output: Floats) -> float:
        """All but the penalties on soft lines and reserves."""
        others = resource_prices(reading_of(self._case)) * output[len(self._on) :]
        return float(np.sum(hourly_costs(self._case, self._on, output)) + others.sum())

    @cached_property
    def _penalties(self) -> tuple[float, float]:
        """Those of the table, and the most by which its rounding can change them."""
        soft, reach = self._printed.soft, self._printed.reach.ravel()
        moves = (max((abs(t.slopes) @ reach[t.cells] for t in each.tangents), default=0.0) for each in soft)
        paid = sum(each.price * max(each.excess, 0.0) for each in soft)
        return paid, float(sum(each.price * move for each, move in zip(soft, moves)))

    def widest_change(self) -> float:
        """No schedule within the rounding differs in cost by more."""
        slopes = steepest_costs(self._case, self._on, self._output + self._low, self._output + self._high)
        return float((slopes * self._printed.reach).sum()) + self._penalties[1]

    def nearest(self, *, exactly: bool = False) -> float:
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
        table = self._printed.best(moves, exactly=exactly).table
        if exactly and not audit(self._case, self._on, table).feasible:
            raise UndecidedError("no feasible schedule was found near the table")
        return self._cost(table)

    @cached_property
    def cheapest(self) -> Extreme:
        chords = chords_below(self._case, self._on, self._output, self._low, self._high)
        found = self._printed.best(chords, priced=True)
        cost = self._cost(found.table)
        return Extreme(cost, min(cost, self._cost_of_no_move(chords) + found.cost))

    @cached_property
    def dearest(self) -> Extreme:
        chords = chords_above(self._case, self._on, self._output, self._low, self._high)
        found = self._printed.best(chords._replace(cost=-chords.cost))
        unseen = most_above_chords(self._case, self._high - self._low) + sum(self._penalties)
        cost = self._cost(found.table)
        if self._printed.soft and not self._printed.as_given.violations():  # the chords see no penalty
            cost = max(cost, self._cost(self._output))
        return Extreme(cost, self._cost_of_no_move(chords) - found.cost + unseen)

    def _cost_of_no_move(self, chords: Moves) -> float:
        """By the chords, which meet the true cost at the lowest outputs."""
        return self._cost_of_rows(self._output + self._low) - float(chords.cost @ chords.low)
