"""A linear Pyomo model inside HiGHS.

The model is compiled to a matrix once. Later rounds add rows to HiGHS directly, which Pyomo's own
interface would make slower than the solves.
"""

from collections.abc import Callable, Iterable
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from reference_models.commitment.deadline import Deadline
from ucverify.model.arrays import Floats, Ints

Status = highspy.HighsModelStatus
_TIGHTEST_TOLERANCE = 1e-9
_LEAST_SECONDS = 0.01
_WHOLE = 1e-6
_FEW_NODES = 200


class RefusedError(RuntimeError):
    """HiGHS does not take a number this large."""


class Milp:
    def __init__(self, model: Any, objective: Any, withheld: dict[Any, int]) -> None:
        """Rows in `withheld` stay out until `add_violated_rows` finds one with the same number violated."""
        model.cost.deactivate()
        model.linear_objective = pyo.Objective(expr=objective)
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        self._column = {id(variable): at for at, variable in enumerate(form.columns)}
        self._rows, sense = sparse.csr_array(form.A), np.array([row.bound_type for row in form.rows])
        self._low, self._high = np.where(sense > 0, -np.inf, form.rhs), np.where(sense < 0, np.inf, form.rhs)
        self._family = np.array([withheld.get(row.constraint, -1) for row in form.rows])
        self.integers = np.flatnonzero([variable.is_integer() for variable in form.columns]).astype(np.int32)
        self.highs = highspy.Highs()
        self.highs.silent()
        lower, upper = np.array([variable.bounds for variable in form.columns], dtype=float).T
        lower, upper = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
        self.add_columns(form.c.toarray()[0], lower, upper)
        self._row_tolerance = 1e-7
        self.highs.changeObjectiveOffset(float(form.c_offset[0]))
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

    def start_from(self, solution: Floats, deadline: Deadline) -> None:
        """Keeps the integers and solves for the rest, since rows have been added.

        HiGHS would do that itself, but counts all its earlier solves against the time left for it.
        """
        completed = self.completed(self.integers, np.rint(solution[self.integers]), deadline)
        if completed is not None:
            start = highspy.HighsSolution()
            start.col_value = completed.tolist()
            self.highs.setSolution(start)

    def completed(self, columns: Ints, values: Floats, deadline: Deadline) -> Floats | None:
        """The best solution of the LP that has these values, if one is found."""
        fixed, lp = highspy.Highs(), self.highs.getLp()
        if (values < np.array(lp.col_lower_)[columns]).any() or (
            values > np.array(lp.col_upper_)[columns]
        ).any():
            return None
        fixed.silent()
        fixed.passModel(lp)
        fixed.changeColsIntegrality(
            len(self.integers), self.integers, np.zeros(len(self.integers), dtype=np.uint8)
        )
        fixed.changeColsBounds(len(values), columns.astype(np.int32), values, values)
        fixed.setOptionValue("time_limit", max(deadline.seconds_left, _LEAST_SECONDS))
        fixed.run()
        return np.array(fixed.getSolution().col_value) if fixed.getModelStatus() == Status.kOptimal else None

    def rounded(self, relaxed: Floats, gap: float, deadline: Deadline) -> Floats | None:
        """A good solution that keeps the whole values of a solution of the LP, if one is found."""
        values = relaxed[self.integers]
        is_whole = np.abs(values - np.rint(values)) < _WHOLE
        columns, values = self.integers[is_whole], np.rint(values[is_whole])
        rest = highspy.Highs()
        rest.silent()
        rest.passModel(self.highs.getLp())
        rest.changeColsBounds(len(columns), columns, values, values)
        rest.setOptionValue("mip_rel_gap", gap)
        rest.setOptionValue("mip_max_nodes", _FEW_NODES)
        rest.setOptionValue("time_limit", max(deadline.seconds_left, _LEAST_SECONDS))
        rest.cbMipInterrupt += lambda event: event.interrupt(deadline.interrupted)
        rest.run()
        return _solution_of(rest)

    def maximise_within_cost(self, columns: Ints, most: float) -> None:
        """The objective becomes the row cost ≤ `most`, and minus the sum of `columns` takes its place."""
        lp = self.highs.getLp()
        cost = np.array(lp.col_cost_)
        self.add_rows(sparse.csr_array(cost[None, :]), np.array([-np.inf]), np.array([most - lp.offset_]))
        everything = np.arange(len(cost), dtype=np.int32)
        self.highs.changeColsCost(len(cost), everything, -1.0 * np.isin(everything, columns))
        self.highs.changeObjectiveOffset(0.0)

    def run(self, deadline: Deadline, *, relaxed: bool = False) -> Any:
        """HiGHS holds an LP to the time of all its solves together, and a MILP to this one's."""
        used = self.highs.getRunTime() if relaxed else 0
        self.set_options(time_limit=max(deadline.seconds_left, _LEAST_SECONDS) + used)
        self.highs.run()
        return self.highs.getModelStatus()

    def solution(self) -> Floats | None:
        return _solution_of(self.highs)


def _solution_of(highs: highspy.Highs) -> Floats | None:
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None
