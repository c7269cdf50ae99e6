"""The `exact` dispatcher: the global optimum of a fixed commitment, with a bound."""

import numpy as np

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.incumbent import Incumbent
from reference_models.nonconvex.limits import with_working_limits
from reference_models.nonconvex.plant import Plant
from reference_models.nonconvex.solver import search_dispatch
from reference_models.working.problem import problem_of
from ucverify.model.answers import DEFAULT_GAP, DispatchAnswer
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import FIRST_RELEASE, NON_CONVEX, supports
from ucverify.model.schedule import FUEL_ONLY, Weights


@supports(FIRST_RELEASE | NON_CONVEX)
def dispatch(
    case: Case,
    on: Bools,
    variant: str | None = None,
    weights: Weights = FUEL_ONLY,
    *,
    start: Floats | None = None,
    time_limit: float | None = None,
) -> DispatchAnswer:
    """`start` has MW by generator and hour. It is only a hint, and need not be feasible."""
    if variant is not None:
        raise UnsupportedError(f"the dispatcher exact runs on HiGHS only, and has no variant '{variant}'")
    if weights != FUEL_ONLY:
        raise UnsupportedError("the dispatcher exact minimises the fuel cost only, and takes no weights")
    deadline, on = Deadline(time_limit), np.asarray(on, dtype=bool)
    plant = Plant(with_working_limits(problem_of(case)))
    incumbent = Incumbent(plant.problem, deadline)
    hint = None if start is None else np.nan_to_num(np.asarray(start, dtype=float)[: len(on)])
    with deadline.hearing_ctrl_c(raises=False):
        bound = search_dispatch(plant, incumbent, DEFAULT_GAP, on, 0.0, hint)
    if deadline.interrupted:  # a dispatch has no way to say so
        raise KeyboardInterrupt
    answer = incumbent.answer(bound, DEFAULT_GAP)
    timed_out = answer.status == "no_solution"
    return DispatchAnswer(
        status="failed" if timed_out else answer.status,
        solver="exact",
        output=answer.output,
        flows=None if answer.output is None else _flows(plant, answer.output),
        bound=answer.bound,
        message="time ran out before a dispatch was found" if timed_out else answer.message,
    )


def _flows(plant: Plant, output: Floats) -> Floats:
    problem = plant.problem
    if not problem.case.lines:
        return np.zeros((0, problem.hours))
    injections = -problem.loads
    np.add.at(injections, problem.buses, output / problem.power)
    return problem.power * problem.grid.respond(injections, np.ones(problem.hours))[0]
