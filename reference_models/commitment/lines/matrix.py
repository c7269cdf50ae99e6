"""What takes new columns and rows: a `Milp`, or a Pyomo model for the solvers that are reached through it."""

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ucverify.model.arrays import Floats, Ints


class Matrix(Protocol):
    def columns(self, variables: Iterable[Any]) -> Ints: ...

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats) -> Ints: ...

    def add_rows(self, rows: sparse.csr_array, low: Floats, high: Floats) -> None: ...


class PyomoMatrix:
    def __init__(self, model: Any) -> None:
        self._model = model
        self._variables: list[Any] = []
        model.later_columns, model.later_rows = pyo.VarList(), pyo.ConstraintList()

    def columns(self, variables: Iterable[Any]) -> Ints:
        first = len(self._variables)
        self._variables += variables
        return np.arange(first, len(self._variables))

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats) -> Ints:
        variables = [self._model.later_columns.add() for _ in cost]
        for variable, bounds in zip(variables, zip(lower.tolist(), upper.tolist())):
            variable.bounds = bounds
        paid = pyo.quicksum(price * each for price, each in zip(cost.tolist(), variables) if price)
        self._model.cost.set_value(self._model.cost.expr + paid)
        return self.columns(variables)

    def add_rows(self, rows: sparse.csr_array, low: Floats, high: Floats) -> None:
        for first, end, least, most in zip(rows.indptr, rows.indptr[1:], low.tolist(), high.tolist()):
            terms = zip(rows.data[first:end].tolist(), rows.indices[first:end])
            total = pyo.quicksum(value * self._variables[column] for value, column in terms)
            self._model.later_rows.add((least, total + self._model.zero, most))

    def solution(self) -> Floats:
        return np.array([each.value or 0.0 for each in self._variables])
