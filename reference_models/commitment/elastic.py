"""The elastic re-solve: the fewest MW by which an infeasible case's constraints must give way."""

import time
from dataclasses import replace

from reference_models.commitment.grouping import identical_units, single_units
from reference_models.commitment.milp import Milp, Status
from reference_models.commitment.model import CommitmentModel
from ucverify.model.answers import Relaxation, Shortfall
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, supports

# Unserved load would relieve the reserve and the lines too, so it weighs more: it is named only when
# nothing else will do.
_WEIGHTS = {"reserve": 1.0, "line": 1.0, "angle": 1.0, "shortage": 50.0, "surplus": 50.0}


@supports(FIRST_RELEASE)
def find_shortfalls(case: Case, on: Bools | None, time_limit: float) -> Relaxation:
    """For the given commitment, or the best one."""
    if on is not None:
        case = replace(case, units=tuple(replace(unit, min_up=1, min_down=1) for unit in case.units))
    model = CommitmentModel(case, identical_units(case) if on is None else single_units(case), elastic=True)
    if on is not None:
        for block, row in zip(model.blocks, on):
            for variable, running in zip(block.on, row.tolist()):
                variable.bounds = (int(running), int(running))
    milp = Milp(model.model, sum(_WEIGHTS[kind] * slack for kind, _, _, slack in model.slacks), {})
    milp.make_integer()
    status, solution = milp.run(time.perf_counter() + time_limit), milp.solution()
    if solution is None:
        return Relaxation([], False)
    value = milp.reader(solution)
    shortfalls = [
        Shortfall(kind, element, hour + 1, float(value(slack)))
        for kind, element, hour, slack in model.slacks
        if value(slack) > 1e-6
    ]
    return Relaxation(shortfalls, status == Status.kOptimal, model.commitment(value) if on is None else on)
