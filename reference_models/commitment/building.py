"""Builds the model for outer approximation, unless the time limit leaves no use for it."""

from pyomo.common.gc_manager import PauseGC

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.grouping import identical_units
from reference_models.commitment.model import CommitmentModel
from reference_models.working.problem import Problem
from ucverify.model.narrowing import Narrowing

_SHORT = 1.0  # seconds; so short a build is finished whatever the time limit


def grouped_model(problem: Problem, deadline: Deadline, narrowing: Narrowing | None) -> CommitmentModel:
    """Raises `OutOfTimeError`."""
    started = deadline.seconds_used

    def give_up_if_late() -> None:
        """Compiling the model takes about as long again as building it."""
        if (seconds := deadline.seconds_used - started) > _SHORT:
            deadline.require(seconds)

    with PauseGC():
        model = CommitmentModel(problem, identical_units(problem), on_block=give_up_if_late)
    give_up_if_late()
    if narrowing:
        model.hold_between(narrowing.must_be_on, narrowing.may_be_on)
    return model
