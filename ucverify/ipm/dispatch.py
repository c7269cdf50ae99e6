"""The `ipm` dispatcher."""

import numpy as np

from ucverify.ipm.fleet import FAR, Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.local.dispatch import dispatch_locally
from ucverify.ipm.operations.dispatch import dispatch_operations
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.steps import METHODS
from ucverify.ipm.sparse_dispatch import dispatch_horizon
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError, suggest
from ucverify.model.features import FIRST_RELEASE, NON_CONVEX, OPERATIONS, supports
from ucverify.model.schedule import FUEL_ONLY, Multipliers, Weights

# The compiled path holds dense shift factors, line by bus.
_MOST_SHIFT_FACTORS = 50_000


@supports(FIRST_RELEASE | NON_CONVEX | OPERATIONS)
def dispatch(
    case: Case,
    on: Bools,
    variant: str | None = None,
    weights: Weights = FUEL_ONLY,
    *,
    start: Floats | None = None,
    time_limit: float | None = None,
) -> DispatchAnswer:
    """The whole horizon on the sparse core, by the method that `variant` names.

    The variant `hourly` takes the compiled path, and the sparse core only if that does not settle it.
    It is not the default because one dispatch does not repay loading the compiled code.

    A non-convex case gets a local optimum, in the segments that the MW of `start` lie in. The search for
    it ends at the first feasible dispatch after `time_limit` seconds. Storage keeps the modes that it has
    in `start`. Other cases need neither.
    """
    if variant not in (None, "hourly", *METHODS):
        raise InputError(f"ipm:{variant}: unknown method; {suggest(str(variant), ['hourly', *METHODS])}")
    settings = Settings(variant) if variant and variant in METHODS else Settings()
    if case.features & OPERATIONS:
        return dispatch_operations(case, on, weights, settings, start)
    fleet = Fleet(case)
    network, limits = Kirchhoff(case, fleet.working_units.power), fleet.limits(on)
    if (limits.low > limits.high).any() or fleet.stops_too_soon(on):
        return DispatchAnswer(status="infeasible", solver="ipm")
    if (network.low > network.high).any():
        return DispatchAnswer(
            status="infeasible",
            solver="ipm",
            ray=_contradictory_lines(case, network, fleet.working_units.power),
        )
    if case.features & NON_CONVEX:
        return dispatch_locally(fleet, network, limits, weights, settings, start, time_limit)
    if variant == "hourly" and weights == FUEL_ONLY and _suits_the_kernel(fleet, limits):
        from ucverify.ipm.compiled.hourly import dispatch_hour_by_hour

        if answer := dispatch_hour_by_hour(fleet, network, limits):
            return answer
    return dispatch_horizon(fleet, network, limits, weights, settings)


def _suits_the_kernel(fleet: Fleet, limits: Limits) -> bool:
    is_small = len(fleet.case.lines) * len(fleet.case.bus_index) <= _MOST_SHIFT_FACTORS
    return is_small and bool(np.maximum(-limits.low, limits.high).max() <= FAR * fleet.peak)


def _contradictory_lines(case: Case, network: Kirchhoff, power: float) -> Multipliers:
    rating, angle = (np.repeat(each, case.hours, axis=1) for each in network.contradiction())
    return Multipliers(
        prices=np.zeros((len(case.bus_index), case.hours)),
        lines=rating,
        angles=angle * power,
        ramps=np.zeros((len(case.units), case.hours)),
        reserve=np.zeros(case.hours),
    )
