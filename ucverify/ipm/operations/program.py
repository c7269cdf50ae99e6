"""A separable QP that is stated piece by piece in MW and dollars, and solved in working units."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ucverify.ipm.fleet import ROUND_OFF
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.problem import Problem
from ucverify.ipm.sparse.stopping import Stop
from ucverify.ipm.sparse_dispatch import DEAR, solve_with_dear_prices
from ucverify.ipm.working_units import choose_units
from ucverify.model.answers import Iteration
from ucverify.model.arrays import Floats, Ints


class Solved(NamedTuple):
    """Without an optimum there are no `values`, and `duals` is a Farkas ray if there is one."""

    stop: Stop
    values: Floats | None
    duals: Floats | None
    cost: float
    history: tuple[Iteration, ...]


class Program:
    def __init__(self) -> None:
        self._variables: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[list[Any]] = []

    def variables(self, low: Any, high: Any, cost: Any = 0.0, curvature: Any = 0.0, near: Any = 0.0) -> Ints:
        """Each counts from its value closest to `near`, so that a far limit costs no digits."""
        return _appended(self._variables, low, high, cost, curvature, np.clip(near, low, high))

    def at_most(self, limits: Any) -> Ints:
        return _appended(self._rows, limits, False)

    def equal_to(self, targets: Any) -> Ints:
        return _appended(self._rows, targets, True)

    def put(self, rows: Any, variables: Any, factors: Any = 1.0) -> None:
        self._entries.append([each.ravel() for each in np.broadcast_arrays(rows, variables, factors)])

    def solve(self, settings: Settings, peak: float, usual_price: float) -> Solved:
        power, money = choose_units(peak, usual_price)
        low, high, cost, curvature, origin = np.hstack(self._variables)
        limits, is_equation = np.hstack(self._rows)
        row, variable, factor = map(np.concatenate, zip(*self._entries))
        order, moves = np.argsort(-is_equation, kind="stable"), low < high
        moves[0] = True  # the core needs a variable
        rows = sparse.csr_array((factor, (row, variable)), shape=(len(limits), len(low)))[order]
        rows.eliminate_zeros()
        left = (limits[order] - rows @ origin) / power
        round_off = np.maximum(ROUND_OFF, 1e-14 * (abs(rows) @ np.abs(origin)) / power)
        left[np.abs(left) <= round_off] = 0.0
        hessian = sparse.diags_array(curvature[moves] * power**2 / money).tocsr()
        hessian.eliminate_zeros()
        problem = Problem(
            hessian,
            (cost + curvature * origin)[moves] * power / money,
            rows[:, moves],
            left,
            int(is_equation.sum()),
            (low - origin)[moves] / power,
            (high - origin)[moves] / power,
        )
        size = max(peak / power, np.abs(left[: problem.equalities]).max())
        boxed, dear = np.ones(moves.sum(), dtype=bool), DEAR * usual_price * power / money
        outcome = solve_with_dear_prices(problem, settings, size, boxed, dear)
        history = tuple(each._replace(objective=each.objective * money) for each in outcome.history)
        as_stated = np.argsort(order)
        if outcome.stop is not Stop.CONVERGED or outcome.point is None:
            ray = None if outcome.farkas_ray is None else outcome.farkas_ray[as_stated]
            return Solved(outcome.stop, None, ray, np.inf, history)
        values = origin.copy()
        values[moves] += outcome.point.x * power
        for limit in (low, high):
            values = np.where(np.abs(values - limit) <= ROUND_OFF * power, limit, values)
        duals = outcome.point.row_duals[as_stated] * money / power
        return Solved(outcome.stop, values, duals, values @ (cost + 0.5 * curvature * values), history)


def _appended(blocks: list[Floats], *fields: Any) -> Ints:
    """The positions of the new members, in the shape that their fields have."""
    spread, first = np.broadcast_arrays(*fields), sum(each.shape[1] for each in blocks)
    blocks.append(np.array([each.ravel() for each in spread], dtype=float))
    return first + np.arange(spread[0].size).reshape(spread[0].shape)
