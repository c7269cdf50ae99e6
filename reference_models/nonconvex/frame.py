"""The linear part of a problem: everything but the fuel costs, the zones and the loss formula."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ucverify.model.arrays import Bools, Floats, Ints

_PASSES = 6
_MARGIN = 1e-4  # keeps a row that is only just met from pinning the outputs to its round-off


@dataclass(frozen=True, kw_only=True)
class Frame:
    """Minimise offset + cost·x + fuel, with low ≤ rows·x ≤ high and lower ≤ x ≤ upper.

    A cell is a unit in an hour in which it may run. `unit`, `hour`, `output` and `on` run over the cells, and
    the last two hold columns. `loss` has the column of each of `hours`, if the case has losses.
    """

    rows: sparse.csr_array
    low: Floats
    high: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    offset: float
    integers: Ints
    unit: Ints
    hour: Ints
    output: Ints
    on: Ints
    hours: range
    loss: Ints

    def part(self, hours: range, columns: Bools, rows: Bools, rest: Floats) -> "Frame":
        """Of a fixed commitment: some columns and rows, with the other columns held at `rest`."""
        place, cells = np.cumsum(columns) - 1, columns[self.output]
        chosen = self.rows[rows]
        held = chosen @ np.where(columns, 0.0, rest)
        return replace(
            self,
            rows=chosen[:, columns],
            low=self.low[rows] - held,
            high=self.high[rows] - held,
            lower=self.lower[columns],
            upper=self.upper[columns],
            cost=self.cost[columns],
            offset=0.0,
            unit=self.unit[cells],
            hour=self.hour[cells],
            output=place[self.output[cells]],
            on=place[self.on[cells]],
            hours=hours,
            loss=place[self.loss[columns[self.loss]]],
        )

    def excess(self, x: Floats) -> Floats:
        """By row."""
        activity = self.rows @ x
        return np.maximum(self.low - activity, activity - self.high)

    @cached_property
    def reach(self) -> Floats:
        """By cell, the least and the most output that the rows leave, each row taken by itself."""
        entries = sparse.coo_array(self.rows)
        kept = entries.data != 0
        row, column, weight = entries.row[kept], entries.col[kept], entries.data[kept]
        lower, upper = self.lower.copy(), self.upper.copy()
        for _ in range(_PASSES):
            for sign, limit in ((1.0, self.high), (-1.0, -self.low)):
                rising = sign * weight > 0
                least = sign * weight * np.where(rising, lower[column], upper[column])
                endless = np.isinf(least)
                least[endless] = 0.0
                room = (limit + _MARGIN - np.bincount(row, least, len(limit)))[row] + least
                room[np.bincount(row, endless, len(limit))[row] > endless] = np.inf
                ends = room / (sign * weight)
                np.minimum.at(upper, column[rising], np.maximum(ends, lower[column])[rising])
                np.maximum.at(lower, column[~rising], np.minimum(ends, upper[column])[~rising])
        return np.column_stack([lower[self.output], upper[self.output]])
