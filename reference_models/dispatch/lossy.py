"""A dispatch with convex losses, as a short series of quadratic programs that any of the solvers takes.

Asking for at least the demand plus the loss is a convex relaxation. Its optimum is the case's when it
wastes nothing. Each program holds the loss's tangent at the last answer, and its curvature in the cost.
"""

import numpy as np

from reference_models.dispatch.loss_terms import LossTerms
from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.program import Point, Program
from reference_models.dispatch.solving import Outcome, Solve, solve_dispatch
from ucverify.model.arrays import Floats
from ucverify.model.errors import UnsupportedError

_ROUNDS = 30
_LEAST_PRICE = 1e-2  # in working units; keeps the outputs still in an hour whose power is free
_SETTLED = 1e-3  # of what is negligible
_SAME_COST = 1e-9


def solve_with_losses(model: DcOpf, solver: str, solve: Solve | None = None) -> Outcome:
    case, program = model.problem.case, model.program
    assert case.losses is not None
    terms = LossTerms(model, case.losses)
    if not terms.is_convex:
        raise UnsupportedError(
            f"cvxpy takes only convex losses, and B of case {case.name} has a negative eigenvalue; use exact"
        )

    def settle(x: Floats, *, allows_surplus: bool) -> Outcome:
        prices, error = np.full(case.hours, _LEAST_PRICE), np.inf
        for _ in range(_ROUNDS):
            step = terms.curved(terms.linearised(x, allows_surplus=allows_surplus), x, prices)
            outcome = solve_dispatch(model.with_program(step), solver, solve)
            if outcome.point is None:
                return outcome
            error, x = terms.tangent_error(outcome.point.x, x), outcome.point.x
            if error <= _SETTLED * model.problem.negligible:
                break
            if outcome.point.duals is not None:
                prices = np.maximum(-outcome.point.duals[model.balance_rows], _LEAST_PRICE)
        is_close = error <= model.problem.negligible
        return outcome if is_close else Outcome("failed", message="the losses did not settle")

    # A tangent lies below a convex loss, so a program without a solution shows that the case has none.
    relaxed = settle(np.zeros(len(program.linear)), allows_surplus=True)
    if relaxed.status == "unbounded":
        return Outcome("failed", message="the cost has no lower limit if power may be wasted")
    if relaxed.point is None or terms.surplus(relaxed.point.x).max() <= model.problem.negligible:
        return relaxed
    balanced = settle(relaxed.point.x, allows_surplus=False).point
    if balanced is not None:
        wasteful, exact = _costs(program, relaxed.point.x), _costs(program, balanced.x)
        if exact.sum() - wasteful.sum() <= _SAME_COST * max(np.abs(wasteful).sum(), 1.0):
            return Outcome("optimal", Point(balanced.x, relaxed.point.duals))
    hour = terms.surplus(relaxed.point.x).argmax() + 1
    return Outcome("failed", message=f"the convex form of the losses leaves a surplus in hour {hour}")


def _costs(program: Program, x: Floats) -> Floats:
    own = x[: len(program.linear)]
    return (program.linear + program.quadratic * own) * own
