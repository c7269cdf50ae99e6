"""Bounds a horizon by blocks of hours, in which a price stands for each ramp that links two blocks."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from reference_models.commitment.deadline import Deadline
from reference_models.nonconvex.branching import BreakdownError
from reference_models.nonconvex.fixed import FixedCommitment
from reference_models.nonconvex.mesh import Mesh
from reference_models.nonconvex.polish import Polisher
from reference_models.nonconvex.search import Search
from ucverify.model.arrays import Floats


class Blocks:
    """They begin as single hours. Their bounds add up to one for the `whole`, whatever the prices are."""

    def __init__(self, fixed: FixedCommitment, whole: Search, mesh: Mesh, deadline: Deadline) -> None:
        self._fixed, self._whole, self._mesh, self._deadline = fixed, whole, mesh, deadline
        frame, (first, last) = fixed.frame, fixed.hours_of_rows
        self._limits = np.where(whole.prices > 0, frame.low, frame.high)
        self._prices = np.where((first < last) & np.isfinite(self._limits), whole.prices, 0.0)
        self._limits[self._prices == 0] = 0.0
        self._blocks = [self._block(range(hour, hour + 1)) for hour in frame.hours if not deadline.passed]
        self.work = 0

    def _block(self, hours: range) -> Search:
        fixed, frame, (first, last) = self._fixed, self._fixed.frame, self._fixed.hours_of_rows
        inside = (first >= hours.start) & (last < hours.stop)
        prices = np.where(inside, 0.0, self._prices)
        lower, upper = frame.lower.copy(), frame.upper.copy()
        lower[frame.output], upper[frame.output] = frame.reach.T
        priced = replace(frame, cost=frame.cost - prices @ frame.rows, lower=lower, upper=upper)
        part = priced.part(hours, fixed.columns_of(hours), inside, np.zeros(len(frame.cost)))
        part = replace(part, offset=float((prices * self._limits)[last == hours.stop].sum()))
        return Search(
            fixed.plant, part, self._mesh, Polisher(fixed.plant, part, self._deadline), self._deadline
        )

    def close(self, allowed: float) -> Iterator[None]:
        """Each block to its share of `allowed`, with a pause after each."""
        hours = len(self._fixed.frame.hours)
        for block in self._blocks:
            share, before = allowed * len(block.frame.hours) / hours, block.work
            if block.gap <= share:
                continue
            if (best := self._whole.best) is not None:
                block.settle(best.x[self._fixed.columns_of(block.frame.hours)])
            with suppress(BreakdownError):  # its bound stands, and the whole search has the last word
                block.close(lambda: share)  # noqa: B023
            self.work += block.work - before
            if block.bound == math.inf:
                self._whole.raise_bound(math.inf)
            elif self._blocks[-1].frame.hours.stop == hours:
                self._whole.raise_bound(sum(each.bound for each in self._blocks))
            yield

    def joined(self) -> Floats | None:
        """The blocks' best points side by side, which may break the ramps between them."""
        x = np.zeros(len(self._fixed.frame.cost))
        for block in self._blocks:
            if block.best is None:
                return None
            x[self._fixed.columns_of(block.frame.hours)] = block.best.x
        return x

    def merge(self, x: Floats) -> bool:
        """Joins the shortest neighbours that disagree in `x`. False if none do, or only two are left."""
        frame, (first, last) = self._fixed.frame, self._fixed.hours_of_rows
        # A ramp that has a price must be met with no room to spare, or the bound falls short.
        unused = np.abs(frame.rows @ x - self._limits) * (self._prices != 0)
        misses = np.maximum(frame.excess(x), unused) * (first < last)
        miss_before = np.bincount(last, misses, len(frame.hours))
        pairs = [
            (len(left.frame.hours) + len(right.frame.hours), -miss_before[right.frame.hours.start], at)
            for at, (left, right) in enumerate(pairwise(self._blocks))
            if miss_before[right.frame.hours.start] > self._fixed.plant.problem.negligible
        ]
        if not pairs or len(self._blocks) == 2:
            return False
        shortest, chosen = min(pairs)[0], set[int]()
        for length, _, at in sorted(pairs):
            if length <= 1.25 * shortest and not {at - 1, at + 1} & chosen:
                chosen.add(at)
        for at in sorted(chosen, reverse=True):
            left, right = self._blocks[at : at + 2]
            merged = self._block(range(left.frame.hours.start, right.frame.hours.stop))
            merged.raise_bound(left.bound + right.bound)
            self._blocks[at : at + 2] = [merged]
        return True
