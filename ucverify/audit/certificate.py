"""An optimality certificate for a dispatch, from anybody's multipliers and with no solver.

Balance, line, ramp, reserve and storage constraints go into the Lagrangian. What remains falls apart into one
problem in one variable for each row of the schedule and hour, with a closed-form minimum. Their sum is a
lower bound whatever the multipliers are: poor ones give a weak bound, never a wrong one. Valve points, zones
and the modes of storage can leave a gap that no multipliers close.
"""

import numpy as np

from ucverify.audit.costs import resource_prices
from ucverify.audit.fuel import fuel_cost
from ucverify.audit.judge import check_constraints, new_ledger
from ucverify.audit.lagrangian import PricedConstraints
from ucverify.audit.output import output_range
from ucverify.audit.reading import Operation, reading_of
from ucverify.audit.terms.far_limits import implied_limits, price_nudge
from ucverify.audit.terms.network import bus_prices
from ucverify.audit.terms.resources import resource_descent
from ucverify.audit.terms.units import has_contradictory_limits, unit_problems
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, NON_CONVEX, OPERATIONS, require_support
from ucverify.model.findings import Certificate, relative_gap
from ucverify.model.schedule import FUEL_ONLY, Multipliers, Weights

FEATURES = FIRST_RELEASE | NON_CONVEX | OPERATIONS

_FAR = 100  # times the peak demand and the largest output
_CHECKED_IN_FULL = {"soft-lines", "reserve-products", "contingencies", "storage"}


def certify(
    case: Case, on: Bools, output: Floats, multipliers: Multipliers, weights: Weights = FUEL_ONLY
) -> Certificate:
    # The Lagrangian has no variable for a unit that is off, so what that produces must not reach its terms.
    while_off = np.vstack([output[: len(on)] * ~on, np.zeros_like(output[len(on) :])])
    operation = Operation(reading_of(case), on, output - while_off)
    priced, objective, bound = _lagrangian(operation, multipliers, weights)
    priced.require(while_off, 0.0, 0.0)
    if case.features & _CHECKED_IN_FULL:  # the multipliers need not name every penalty or broken limit
        check_constraints(ledger := new_ledger(case), operation)
        paid = weights.fuel * sum(each.cost for each in ledger.penalties)
        objective += paid
        priced.primal = max(priced.primal, ledger.largest_residual)
        priced.complementarity = max(priced.complementarity, abs(paid - priced.for_soft_limits))
    least_cost = weights.fuel * case.scale.least_cost + weights.losses * 1e-3 * case.scale.power
    return Certificate(
        objective=objective,
        bound=bound,
        gap=relative_gap(objective, bound, least_cost or 1.0),
        primal_residual=float(priced.primal),
        stationarity=float(priced.stationarity),
        complementarity=float(priced.complementarity),
    )


def proves_infeasible(case: Case, on: Bools, ray: Multipliers) -> bool:
    """Farkas: with no cost at all, these multipliers still bound every dispatch above 0, so there is none."""
    parts = vars(ray) | {"outages": [each.price for each in ray.outages]}
    sizes = {name: np.abs(each).sum() for name, each in parts.items() if each is not None}
    if not np.isfinite(sum(sizes.values())):
        return False
    anywhere = Operation(reading_of(case), on, np.clip(0.0, *output_range(case, on, on)))
    priced, _, bound = _lagrangian(anywhere, ray, Weights(0.0, 0.0))
    noise = (
        1e-9 * sizes.pop("angles") + case.scale.round_off * sum(sizes.values()) + 1e-14 * abs(priced.penalty)
    )
    return (bound is not None and bool(bound > noise)) or has_contradictory_limits(case, on)


def _lagrangian(
    operation: Operation, multipliers: Multipliers, weights: Weights
) -> tuple[PricedConstraints, float, float | None]:
    """The residuals, the cost of the schedule's own rows, and the bound."""
    case, reading, on, output = operation.case, operation.reading, operation.on, operation.output
    if case.losses:
        require_support(case, "the certificate of a case with losses", FEATURES - OPERATIONS)
    require_support(case, "the certificate", FEATURES)
    priced = PricedConstraints(_FAR * max(case.scale.power, np.abs(output).max()))
    prices, objective = bus_prices(priced, operation, multipliers, weights)
    stated = unit_problems(priced, operation, prices, multipliers, weights.fuel)
    least, most = implied_limits(reading, on)
    problems = [
        each._replace(low=np.clip(low, each.low, each.high), high=np.clip(high, each.low, each.high))
        for each, low, high in zip(stated, least, most)
    ]
    costs, lowest = weights.fuel * resource_prices(reading), np.full(prices.shape, -np.inf)
    if len(surplus := reading.rows["surplus"]):
        lowest = np.where(most[surplus] > priced.far, -costs[surplus - len(on)] - prices, -np.inf)
    nudge = price_nudge(reading, [] if case.losses else problems, on, lowest, priced.far)
    priced.equate(-nudge, reading.grid.island_sums(operation.injections))
    nudge = nudge[reading.grid.island]

    descent = resource_descent(priced, operation, costs, prices + nudge, multipliers.levels, (least, most))
    objective += (costs * output[len(on) :]).sum()
    for group in reading.groups:
        if group.names:
            priced.require(output[reading.rows[group.kind]], group.low, group.high)
    for given, problem, running, mw, bus in zip(stated, problems, on, output, reading.bus_of):
        priced.require(mw, np.where(running, given.low, 0.0), np.where(running, given.high, 0.0))
        priced.stationarity = max(priced.stationarity, given.stationarity(mw)[running].max(initial=0.0))
        objective += (given.weight * fuel_cost(given.unit, mw))[running].sum()
        nudged = problem._replace(price=problem.price + nudge[bus])
        descent += (nudged.value(mw) - nudged.minimum())[running].sum()
    bound = objective + priced.penalty - descent
    return priced, float(objective), float(bound) if np.isfinite(bound) else None
