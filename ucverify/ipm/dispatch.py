"""The `ipm` dispatcher."""

import numpy as np

from ucverify.ipm.fleet import Fleet
from ucverify.ipm.horizon import Horizon
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.steps import METHODS
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import InputError, suggest
from ucverify.model.features import FIRST_RELEASE, supports
from ucverify.model.schedule import FUEL_ONLY, Weights

# The compiled path holds dense shift factors, line by bus.
_MOST_SHIFT_FACTORS = 50_000


@supports(FIRST_RELEASE)
def dispatch(
    case: Case, on: Bools, variant: str | None = None, weights: Weights = FUEL_ONLY
) -> DispatchAnswer:
    """The whole horizon on the sparse core, by the method that `variant` names.

    The variant `hourly` takes the compiled path, and the sparse core only if that does not settle it.
    It is not the default because one dispatch does not repay loading the compiled code.
    """
    if variant not in (None, "hourly", *METHODS):
        raise InputError(f"ipm:{variant}: unknown method; {suggest(str(variant), ['hourly', *METHODS])}")
    fleet, network = Fleet(case), Kirchhoff(case)
    limits = fleet.limits(on)
    if (limits.low > limits.high).any() or fleet.stops_too_soon(on) or (network.low > network.high).any():
        return DispatchAnswer(status="infeasible", solver="ipm")
    small = (
        len(case.lines) * len(case.bus_index) <= _MOST_SHIFT_FACTORS
        and np.isfinite(limits.high - limits.low).all()
    )
    if variant == "hourly" and weights == FUEL_ONLY and small:
        from ucverify.ipm.compiled.hourly import dispatch_hour_by_hour

        if answer := dispatch_hour_by_hour(fleet, network, limits):
            return answer
    return Horizon(fleet, network, limits, weights).solve(
        Settings(variant) if variant and variant in METHODS else Settings()
    )
