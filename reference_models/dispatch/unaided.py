"""A solver's own answer, with no polishing and no second opinion, for when the solver is the witness."""

import numpy as np

from reference_models.dispatch.cvxpy_call import call_solver
from reference_models.dispatch.program import Program
from reference_models.dispatch.solving import Outcome

# Variables of a linear program, variables of a quadratic one, and constraints.
_FREE_LICENCES = {"CPLEX": (1000, 1000, 1000), "GUROBI": (2000, 200, 2000)}


def solve_unaided(program: Program, solver: str, _negligible: float) -> Outcome:
    word, point = call_solver(program, solver)
    if point is not None and word in ("optimal", "optimal_inaccurate"):
        return Outcome("optimal", point)
    if word in ("infeasible", "unbounded"):
        return Outcome(word)
    return Outcome("failed", message=_cause(program, solver, word))


def _cause(program: Program, solver: str, word: str) -> str:
    """cvxpy hides a solver's own error, so a licence's limit shows only in the program's size."""
    is_quadratic = bool(program.quadratic.any())
    if "cannot solve this problem" in word and is_quadratic:
        return "it takes no quadratic costs"
    if word == "user_limit" or word.endswith("_inaccurate"):
        return "it stopped before it converged"
    if word.startswith(f"Solver '{solver}' failed"):
        word = "it ended with an error"
        if solver in _FREE_LICENCES:
            linear, quadratic, rows = _FREE_LICENCES[solver]
            sides = np.isfinite([program.low, program.high]).sum() - (program.low == program.high).sum()
            if len(program.linear) > (quadratic if is_quadratic else linear) or sides > rows:
                return f"{word} on a problem too large for its free licence"
    return word
