"""A linear Pyomo model inside HiGHS.

The model is compiled to a matrix once. Later rounds add rows to HiGHS directly, which Pyomo's own
interface would make slower than the solves.
"""

from collections.abc import Callable, Iterable
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.standard_form import standard_form
from ucverify.model.arrays import Floats, Ints

Status = highspy.HighsModelStatus
_TIGHTEST_TOLERANCE = 1e-9
LEAST_SECONDS = 0.01


class RefusedError(RuntimeError):
    """HiGHS does not take a number this large."""


class Milp:
    def __init__(self, model: Any, objective: Any, withheld: dict[Any, int]) -> None:
        """Rows in `withheld` stay out until `add_violated_rows` finds one with the same number violated."""
        form = standard_form(model, objective)
        self._column = {id(variable): at for at, variable in enumerate(form.variables)}
        self._rows, self._low, self._high, self.integers = form.rows, form.low, form.high, form.integers
        self._family = np.array([withheld.get(constraint, -1) for constraint in form.constraints])
        self._row_tolerance = 1e-7
        self.highs = highspy.Highs()
        self.highs.silent()
        self.add_columns(form.cost, form.lower, form.upper)
        self.highs.changeObjectiveOffset(form.offset)
        present = self._family < 0
        self.add_rows(self._rows[present], self._low[present], self._high[present])

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._column[id(variable)] for variable in variables], dtype=int)

    def reader(self, solution: Floats) -> Callable[[Any], float]:
        return lambda variable: solution[self._column[id(variable)]]

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats) -> Ints:
        first = self.highs.getNumCol()
        self.highs.addCols(len(cost), cost, lower, upper, 0, [], [], [])
        return np.arange(first, first + len(cost))

    def add_rows(self, rows: sparse.csr_array, low: Floats, high: Floats) -> None:
        if (
            self.highs.addRows(len(low), low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
            == highspy.HighsStatus.kError
        ):
            raise RefusedError("the case's figures are too far apart in size for HiGHS")

    def rows(self) -> sparse.csr_array:
        """Those that HiGHS has."""
        count = self.highs.getNumRow()
        _, starts, columns, values = self.highs.getRowsEntries(count, np.arange(count, dtype=np.int32))
        shape = count, self.highs.getNumCol()
        return sparse.csr_array((values, columns, np.append(starts, len(values))), shape=shape)

    def violated_families(self, solution: Floats) -> Ints:
        activity = self._rows @ solution[: self._rows.shape[1]]
        violated = np.maximum(self._low - activity, activity - self._high) > self._row_tolerance
        return np.unique(self._family[(self._family >= 0) & violated])

    def add_violated_rows(self, solution: Floats) -> bool:
        entering = np.isin(self._family, self.violated_families(solution))
        self.add_rows(self._rows[entering], self._low[entering], self._high[entering])
        self._family[entering] = -1
        return bool(entering.any())

    def make_integer(self) -> None:
        self.highs.changeColsIntegrality(
            len(self.integers), self.integers, np.ones(len(self.integers), dtype=np.uint8)
        )
        self.highs.clearSolver()

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refused the option {name}={value}")

    def prefer(self, options: dict[str, Any]) -> None:
        """For speed only, so an option that this release of HiGHS lacks is left out."""
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def tighten_tolerances(self) -> bool:
        """True if they were loose. A unit that is on by a millionth gives a millionth of its range."""
        was_loose, self._row_tolerance = self._row_tolerance > _TIGHTEST_TOLERANCE, _TIGHTEST_TOLERANCE
        self.set_options(
            mip_feasibility_tolerance=_TIGHTEST_TOLERANCE, primal_feasibility_tolerance=_TIGHTEST_TOLERANCE
        )
        return was_loose

    def run(self, deadline: Deadline, *, relaxed: bool = False) -> Any:
        """HiGHS holds an LP to the time of all its solves together, and a MILP to this one's."""
        used = self.highs.getRunTime() if relaxed else 0
        self.set_options(time_limit=max(deadline.seconds_left, LEAST_SECONDS) + used)
        self.highs.run()
        return self.highs.getModelStatus()

    def solution(self) -> Floats | None:
        return solution_of(self.highs)


def solution_of(highs: highspy.Highs) -> Floats | None:
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None
