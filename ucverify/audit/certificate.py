"""An optimality certificate for a dispatch, from anybody's multipliers and with no solver.

Balance, line, ramp and reserve constraints go into the Lagrangian. What remains falls apart into one
problem in one variable for each generator and hour, with a closed-form minimum. Their sum is a
lower bound whatever the multipliers are: poor ones give a weak bound, never a wrong one. Valve points and
zones can leave a gap that no multipliers close.
"""

import numpy as np

from ucverify.audit.costs import fuel_cost
from ucverify.audit.lagrangian import PricedConstraints, UnitProblem
from ucverify.audit.output import output_range
from ucverify.audit.ramps import neighbours, ramp_limits
from ucverify.audit.reading import Operation, Reading, reading_of
from ucverify.audit.reserve import reserve_ceiling
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, NON_CONVEX, require_support
from ucverify.model.findings import Certificate, relative_gap
from ucverify.model.schedule import FUEL_ONLY, Multipliers, Weights
from ucverify.model.unit import Unit

FEATURES = FIRST_RELEASE | NON_CONVEX

_FAR = 100  # times the peak demand and the largest output


def certify(
    case: Case, on: Bools, output: Floats, multipliers: Multipliers, weights: Weights = FUEL_ONLY
) -> Certificate:
    require_support(case, "the certificate", FEATURES)
    reading = reading_of(case)
    operation, far = Operation(reading, on, output), _FAR * max(case.scale.power, np.abs(output).max())
    priced = PricedConstraints(far)
    prices, losses = _network_terms(priced, operation, multipliers, weights)
    stated = _unit_problems(priced, operation, prices, multipliers, weights)
    least, most = output_range(case, on, on) if case.losses else _implied_limits(reading, on)
    problems = [
        each._replace(low=np.clip(low, each.low, each.high), high=np.clip(high, each.low, each.high))
        for each, low, high in zip(stated, least, most)
    ]
    islands = reading.grid.island[reading.bus_of]
    nudge = _nudge([] if case.losses else problems, on, islands, reading.grid.island.max() + 1, far)
    priced.add(-nudge, reading.grid.island_sums(operation.injections), 0.0, 0.0)

    objective, descent = losses, 0.0
    for given, problem, running, mw, island in zip(stated, problems, on, output, islands):
        priced.require(mw, np.where(running, given.low, 0.0), np.where(running, given.high, 0.0))
        priced.stationarity = max(priced.stationarity, given.during(running).stationarity(mw[running]))
        objective += weights.fuel * fuel_cost(given.unit, mw[running]).sum()
        part = problem._replace(price=problem.price + nudge[island]).during(running)
        descent += (part.value(mw[running]) - part.minimum()).sum()
    for at, renewable in enumerate(case.renewables, len(on)):
        limits = np.array(renewable.min_mw), np.array(renewable.max_mw)
        price = prices[at] + nudge[islands[at]]
        best = np.where(price > 0, np.clip(most[at], *limits), limits[0])
        priced.require(output[at], *limits)
        descent += price @ (best - output[at])
        priced.complementarity = max(priced.complementarity, np.abs(price * (best - output[at])).max())

    lagrangian = objective + priced.penalty - descent
    bound = float(lagrangian) if np.isfinite(lagrangian) else None
    least_cost = weights.fuel * case.scale.least_cost + weights.losses * 1e-3 * case.scale.power
    return Certificate(
        objective=float(objective),
        bound=bound,
        gap=relative_gap(float(objective), bound, least_cost or 1.0),
        primal_residual=float(priced.primal),
        stationarity=float(priced.stationarity),
        complementarity=float(priced.complementarity),
    )


def proves_infeasible(case: Case, on: Bools, ray: Multipliers) -> bool:
    """Farkas: with no cost at all, these multipliers still bound every dispatch above 0, so there is none."""
    if not all(each is None or np.isfinite(each).all() for each in vars(ray).values()):
        return False
    bound = certify(case, on, np.clip(0.0, *output_range(case, on, on)), ray, Weights(0.0, 0.0)).bound
    size = sum(np.abs(each).sum() for each in (ray.prices, ray.lines, ray.ramps, ray.reserve))
    return bound is not None and bool(bound > size * case.scale.round_off + 1e-9 * np.abs(ray.angles).sum())


def _loss_terms(operation: Operation, price: Floats) -> tuple[Floats, Floats]:
    """What one more MW of each generator loses at this price, and the sag that makes that tangent a bound.

    The loss is its tangent plus ΔᵀBΔ. Priced, that rest is at least −sag·|Δ|², and the sag is 0 when B is
    convex and the price is positive.
    """
    formula, sag = operation.reading.losses, np.zeros(operation.reading.hours)
    if not operation.case.losses:
        return np.zeros(operation.output.shape), sag
    for hour, running in enumerate(operation.on.T):
        eigenvalues = np.linalg.eigvalsh(price[hour] * formula.b[np.ix_(running, running)])
        sag[hour] = -eigenvalues.min(initial=0.0)
    return price * formula.slopes(operation.output), sag


def _unit_problems(
    priced: PricedConstraints,
    operation: Operation,
    prices: Floats,
    multipliers: Multipliers,
    weights: Weights,
) -> list[UnitProblem]:
    """Prices the reserve and the ramps, which leaves each unit's hours apart."""
    case, on, output = operation.case, operation.on, operation.output
    ceilings = [
        reserve_ceiling(unit, case.rules, running, mw)[:2]
        for unit, running, mw in zip(case.units, on, output)
    ]
    reserve_price: Floats = np.zeros(on.shape[1])
    losses_count = case.rules.reserve == "capacity"  # as reserve: that rule covers only the demand
    if case.renewables or case.rules.reserve != "capacity":  # otherwise the commitment alone settles it
        reserve = losses_count * operation.losses + sum(
            np.where(running, np.minimum(*ceiling) - mw, 0.0)
            for running, ceiling, mw in zip(on, ceilings, output)
        )
        reserve_price = -priced.add(
            -np.maximum(multipliers.reserve, 0), np.asarray(reserve), np.array(case.reserve), np.inf
        )
    lost, sag = _loss_terms(operation, prices[0] - losses_count * reserve_price)
    problems = []
    for at, (unit, running, mw, (fixed, moving)) in enumerate(zip(case.units, on, output, ceilings)):
        ramp_price, low, high = _ramp_terms(priced, case, unit, running, mw, multipliers.ramps[at])
        price = prices[at] - lost[at] - reserve_price - ramp_price + np.append(ramp_price[1:], 0.0)
        # Below the kink, this hour's output limits the reserve that the unit can give in the next.
        limits_next = np.append(running[1:] & np.isfinite(moving[1:]), False)
        next_price = limits_next * np.append(reserve_price[1:], 0.0)
        kink = np.where(limits_next, np.append(fixed[1:], 0.0), 0.0) - np.where(
            limits_next, unit.ramp_up, 0.0
        )
        always = kink >= np.maximum(high, mw)
        problems.append(
            UnitProblem(
                unit,
                weights.fuel,
                price + next_price * always,
                np.where(always, 0.0, kink),
                next_price * ~always,
                low,
                high,
                sag,
                mw,
            )
        )
    return problems


def _implied_limits(reading: Reading, on: Bools) -> tuple[Floats, Floats]:
    """What the balance of its island and the lines of its bus leave a generator of any width."""
    low, high = output_range(reading.case, on, on)
    grid, ratings = reading.grid, reading.ratings_at_buses()
    islands, island_loads = grid.island[reading.bus_of], grid.island_sums(reading.loads)
    most = np.minimum(
        _left_over(island_loads, islands, low), _left_over(reading.loads + ratings, reading.bus_of, low)
    )
    least = -np.minimum(
        _left_over(-island_loads, islands, -high), _left_over(ratings - reading.loads, reading.bus_of, -high)
    )
    return np.minimum(least, most), most


def _left_over(total: Floats, group: Ints, low: Floats) -> Floats:
    """For each generator: its group's total less the others' lower limits, rounded up."""
    unlimited = np.isinf(low)
    finite = np.where(unlimited, 0.0, low)
    sums = np.zeros((3, *total.shape))
    for summed, terms in zip(sums, (finite, np.abs(finite), unlimited)):
        np.add.at(summed, group, terms)
    together, size, count = sums[:, group]
    rest = total[group] - (together - finite) + 1e-13 * (size + np.abs(total[group]))
    return np.where(count > unlimited, np.inf, rest)


def _nudge(problems: list[UnitProblem], on: Bools, island_of: Ints, islands: int, far: float) -> Floats:
    """The least change in each island's price that keeps every unit away from its far limits.

    Without it, noise in a price, times a limit of 1e9 MW, would spoil the bound.
    """
    lowest, highest = np.full((islands, on.shape[1]), -np.inf), np.full((islands, on.shape[1]), np.inf)
    for problem, running, island in zip(problems, on, island_of):
        if max(problem.high.max(), -problem.low.min()) > far:
            reach = np.full(len(running), far)
            rises = np.where(running & (problem.high > far), problem.slope(reach), np.inf)
            falls = np.where(running & (problem.low < -far), problem.slope(-reach), -np.inf)
            lowest[island], highest[island] = (
                np.maximum(lowest[island], falls),
                np.minimum(highest[island], rises),
            )
    return np.clip(0.0, lowest, highest)


def _network_terms(
    priced: PricedConstraints, operation: Operation, multipliers: Multipliers, weights: Weights
) -> tuple[Floats, float]:
    """The price at each generator that the line multipliers imply, and the weighted losses."""
    reading, injections, (flows, angles) = operation.reading, operation.injections, operation.flows_and_angles
    grid = reading.grid
    data = [(line.limit_mw, line.angle_min_deg, line.angle_max_deg, line.r) for line in reading.lines]
    limit, angle_min, angle_max, resistance = np.reshape(data, (-1, 4)).T[:, :, None]
    line_price = priced.add(multipliers.lines, flows, -limit, limit)
    free = np.where(grid.has_angle, 0.0, np.inf)[:, None]
    angle_price = priced.add(
        multipliers.angles, angles, np.radians(angle_min) - free, np.radians(angle_max) + free
    )
    # Losses are convex, so their tangent at these flows is a lower bound too.
    loss_slope = 2 * weights.losses * resistance * flows / reading.base_mva
    energy = grid.island_means(multipliers.prices)
    prices = energy - grid.sensitivity(line_price + loss_slope, angle_price)
    priced.add(
        -grid.island_sums(energy) / np.bincount(grid.island)[:, None], grid.island_sums(injections), 0.0, 0.0
    )
    priced.stationarity = float(np.abs(prices - multipliers.prices).max())
    return prices[reading.bus_of], float((loss_slope * flows).sum() / 2)


def _ramp_terms(
    priced: PricedConstraints, case: Case, unit: Unit, on: Bools, mw: Floats, multiplier: Floats
) -> tuple[Floats, Floats, Floats]:
    """The ramp multipliers as used, and the output limits that starts, stops and the initial output set."""
    limits = ramp_limits(unit, case.rules)
    was_on, previous, stops_next = neighbours(unit, on, mw)
    low = np.full(len(on), float(unit.p_min))
    high = np.minimum(
        np.where(was_on, unit.p_max, min(unit.p_max, limits.first)), np.where(stops_next, limits.last, np.inf)
    )
    if was_on[0] and unit.initial_mw is not None:
        low[0], high[0] = (
            max(low[0], unit.initial_mw - limits.down),
            min(high[0], unit.initial_mw + limits.up),
        )
    linked = on & was_on
    linked[0] = False
    return (
        priced.add(multiplier * linked, np.where(linked, mw - previous, 0.0), -limits.down, limits.up),
        low,
        high,
    )
