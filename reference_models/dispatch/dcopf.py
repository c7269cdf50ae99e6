"""The `cvxpy` dispatcher: the reference DC-OPF on any solver that cvxpy knows."""

from dataclasses import replace

from reference_models.dispatch.cvxpy_call import installed_versions, require_installed
from reference_models.dispatch.lossy import solve_with_losses
from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.solving import solve_dispatch
from reference_models.dispatch.unaided import solve_unaided
from reference_models.working.problem import problem_of
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, supports
from ucverify.model.schedule import FUEL_ONLY, Weights


@supports(FIRST_RELEASE | {"losses"})
def dispatch(
    case: Case, on: Bools, variant: str | None = None, weights: Weights = FUEL_ONLY
) -> DispatchAnswer:
    """Without a `variant`: HiGHS, and if that fails, Clarabel under its own name.

    The variant `SOLVER:unaided` gives that solver's answer just as it comes.
    """
    name = (variant or "HIGHS").upper()
    solver = name.removesuffix(":UNAIDED")
    require_installed(solver)
    model = DcOpf(problem_of(case), on, weights)
    answer = _answer(model, solver, unaided=name != solver)
    if answer.status == "failed" and variant is None:
        return replace(_answer(model, "CLARABEL"), message=f"{answer.message}; this answer is Clarabel's")
    return answer


dispatch.installed_solvers = installed_versions  # type: ignore[attr-defined]


def _answer(model: DcOpf, solver: str, *, unaided: bool = False) -> DispatchAnswer:
    solve = solve_with_losses if model.problem.case.losses else solve_dispatch
    status, point, ray, message = solve(model, solver, solve_unaided if unaided else None)
    answer = DispatchAnswer(
        status=status,
        solver=f"cvxpy:{solver}",
        ray=None if ray is None else model.multipliers(ray),
        message=message if unaided else message and f"{solver} failed ({message})",
    )
    if point is None:
        return answer
    multipliers = None if point.duals is None else model.multipliers(point.duals)
    return replace(answer, output=model.output(point.x), flows=model.flows(point.x), multipliers=multipliers)
