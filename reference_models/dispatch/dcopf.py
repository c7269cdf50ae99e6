"""The `cvxpy` dispatcher: the reference DC-OPF on any solver that cvxpy knows."""

from dataclasses import replace

from reference_models.dispatch.cvxpy_call import installed_versions, require_installed
from reference_models.dispatch.lossy import solve_with_losses
from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.modes import Moded, solve_with_modes
from reference_models.dispatch.unaided import solve_unaided
from reference_models.working.problem import problem_of
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import FIRST_RELEASE, OPERATIONS, supports
from ucverify.model.schedule import FUEL_ONLY, Weights


@supports(FIRST_RELEASE | OPERATIONS | {"losses"})
def dispatch(
    case: Case,
    on: Bools,
    variant: str | None = None,
    weights: Weights = FUEL_ONLY,
    *,
    start: Floats | None = None,
) -> DispatchAnswer:
    """Without a `variant`: HiGHS, and if that fails, Clarabel under its own name.

    The variant `SOLVER:unaided` gives that solver's answer just as it comes. Storage keeps the modes
    that it has in `start`, if they allow a dispatch.
    """
    name = (variant or "HIGHS").upper()
    solver = name.removesuffix(":UNAIDED")
    require_installed(solver)
    _refuse_combinations(case, weights)
    model = DcOpf(problem_of(case), on, weights)
    answer = _answer(model, solver, start, unaided=name != solver)
    if answer.status == "failed" and variant is None:
        return replace(
            _answer(model, "CLARABEL", start), message=f"{answer.message}; this answer is Clarabel's"
        )
    return answer


dispatch.installed_solvers = installed_versions  # type: ignore[attr-defined]


def _refuse_combinations(case: Case, weights: Weights) -> None:
    others = ["losses"] * bool(case.losses) + ["weights on fuel and losses"] * (weights != FUEL_ONLY)
    if others and (used := sorted(case.features & OPERATIONS)):
        raise UnsupportedError(
            f"cvxpy does not support {', '.join(others)} together with {', '.join(used)}, "
            f"which case {case.name} uses"
        )


def _answer(model: DcOpf, solver: str, start: Floats | None, *, unaided: bool = False) -> DispatchAnswer:
    solve = solve_unaided if unaided else None
    if model.problem.case.losses:
        found = Moded(model, solve_with_losses(model, solver, solve))
    else:
        found = solve_with_modes(model, solver, solve, start)
    model, (status, point, ray, message) = found.model, found.outcome
    answer = DispatchAnswer(
        status=status,
        solver=f"cvxpy:{solver}",
        ray=None if ray is None else model.multipliers(ray),
        message=message if unaided else message and f"{solver} failed ({message})",
    )
    if point is None:
        return answer
    if found.open_gap and not found.relaxed:
        message = f"other modes of the storage might save up to {found.open_gap:.6g}"
        answer = replace(answer, status="feasible", message=message)
    priced, duals = (found.relaxed[0], found.relaxed[1].duals) if found.relaxed else (model, point.duals)
    multipliers = None if duals is None else priced.multipliers(duals)
    return replace(answer, output=model.output(point.x), flows=model.flows(point.x), multipliers=multipliers)
