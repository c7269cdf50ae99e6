"""A linear program that is written down a row at a time, and handed to HiGHS."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from reference_models.commitment.milp import RefusedError
from reference_models.nonconvex.frame import Frame

Status = highspy.HighsModelStatus


class Linear:
    """A frame's columns and rows come first."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self.cost, self.lower, self.upper = frame.cost.tolist(), frame.lower.tolist(), frame.upper.tolist()
        self.integers: list[int] = frame.integers.tolist()
        self._low, self._high = frame.low.tolist(), frame.high.tolist()
        self._starts = [0]
        self._columns: list[int] = []
        self._weights: list[float] = []

    def column(self, cost: float, lower: float, upper: float, *, integer: bool = False) -> int:
        if integer:
            self.integers.append(len(self.cost))
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        return len(self.cost) - 1

    def row(self, columns: Sequence[int], weights: Sequence[float], low: float, high: float) -> int:
        self._columns += columns
        self._weights += weights
        self._starts.append(len(self._columns))
        self._low.append(low)
        self._high.append(high)
        return len(self._low) - 1

    def load(self, *, integer: bool, **options: Any) -> Any:
        highs, count, given = highspy.Highs(), len(self.cost), self._frame.rows
        highs.silent()
        for name, value in options.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refused the option {name}={value}")
        rows = sparse.csr_array(
            (
                np.append(given.data, self._weights),
                np.append(given.indices, np.array(self._columns, dtype=int)),
                np.append(given.indptr[:-1], given.nnz + np.array(self._starts)),
            ),
            shape=(len(self._low), count),
        )
        rows.sum_duplicates()
        outcomes = (
            highs.addCols(count, self.cost, self.lower, self.upper, 0, [], [], []),
            highs.addRows(
                len(self._low), self._low, self._high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
            ),
        )
        if highspy.HighsStatus.kError in outcomes:
            raise RefusedError("the case's figures are too far apart in size for HiGHS")
        highs.changeObjectiveOffset(self._frame.offset)
        if integer:
            chosen = np.array(self.integers, dtype=np.int32)
            highs.changeColsIntegrality(len(chosen), chosen, np.ones(len(chosen), dtype=np.uint8))
        return highs
