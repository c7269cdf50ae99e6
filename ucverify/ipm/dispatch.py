"""The `ipm` dispatcher: hour by hour on the compiled path where that is exact, else the whole horizon."""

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
from ucverify.model.schedule import FUEL_ONLY, Weights

# The compiled path holds dense shift factors, line by bus.
_MOST_SHIFT_FACTORS = 50_000


def dispatch(case: Case, on: Bools, variant: str | None = None, weights: Weights = FUEL_ONLY) -> DispatchAnswer:
    """A `variant` names a method of the sparse core, and forces that path."""
    if variant is not None and variant not in METHODS:
        raise InputError(f"ipm:{variant}: unknown method; {suggest(variant, METHODS)}")
    fleet, network = Fleet(case), Kirchhoff(case)
    limits = fleet.limits(on)
    if (limits.low > limits.high).any() or fleet.stops_too_soon(on) or (network.low > network.high).any():
        return DispatchAnswer(status="infeasible", solver="ipm")
    small = len(case.lines) * len(case.bus_index) <= _MOST_SHIFT_FACTORS and np.isfinite(limits.high - limits.low).all()
    # For a single hour, or reserve that ramps limit, loading the compiled code rarely pays.
    if variant is None and weights == FUEL_ONLY and small and case.hours > 1 and case.rules.reserve == "capacity":
        from ucverify.ipm.compiled.hourly import dispatch_hour_by_hour

        if answer := dispatch_hour_by_hour(fleet, network, limits):
            return answer
    return Horizon(fleet, network, limits, weights).solve(Settings(variant) if variant else Settings())
