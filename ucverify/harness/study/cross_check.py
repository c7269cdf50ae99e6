"""Compares the IPM with the reference dispatch."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ucverify.audit.by_period import of_unit
from ucverify.audit.costs import marginal_costs
from ucverify.audit.lines import normal_limits
from ucverify.harness.verify.convex_part import convex_part
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.harness.verify.valid_multipliers import ValidMultipliers
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import UndecidedError
from ucverify.model.schedule import FUEL_ONLY
from ucverify.model.slicing import cut_to_hours
from ucverify.results.solution import Solution
from ucverify.results.stored import Agreement

# The last four hold for a peak of 100 to 3,000 MW and prices of 1 to 100 $/MWh, and scale outside that.
COST_TOLERANCE = 1e-7  # relative
OUTPUT_TOLERANCE = 0.05  # MW
PRICE_TOLERANCE = 1e-3  # $/MWh, and as much again relative
_AT_A_LIMIT = 0.05  # MW
_CURVED = 1e-4  # $/MW²; below this an output is unique only in theory
_RANDOM_HOURS = 340

Problems = Iterable[tuple[Case, Bools]]


def cross_check(case: Case, feasible: list[Solution], around: Bools, reference: str) -> list[Agreement]:
    """On each solver's commitments and on random ones. Large cases get fewer, to take about as long."""
    case = convex_part(case)
    rng, size = np.random.default_rng(0), len(case.generators) + len(case.lines)
    horizons = int(np.clip(15_000 // (size * case.hours), 1, 10))
    commitments: dict[str, dict[bytes, Bools]] = {}
    for each in feasible:
        if each.audited:
            commitments.setdefault(each.solver, {})[each.audited.on.tobytes()] = each.audited.on
    hours = random_hours(case, int(np.clip(25_000 // size, 3, min(_RANDOM_HOURS, 20 * case.hours))), rng)
    return [
        *(
            compare_dispatches(
                f"from {solver}", [(case, on) for on in own.values()][:horizons], "ipm", reference
            )
            for solver, own in commitments.items()
        ),
        compare_dispatches("random horizons", random_horizons(case, around, horizons, rng), "ipm", reference),
        compare_dispatches("random hours, compiled path", hours, "ipm:hourly", reference),
    ]


def random_hours(case: Case, count: int, rng: np.random.Generator) -> Iterator[tuple[Case, Bools]]:
    """Single hours with random sets of running units, many of them infeasible or congested."""
    units = tuple(
        replace(unit, initial_hours=1, initial_mw=None, min_up=1, must_run=unit.p_min < 0)
        for unit in case.units
    )
    storage = [
        replace(each, cyclic=True, final_min_mwh=-np.inf, final_max_mwh=np.inf) for each in case.storage
    ]
    hours: dict[int, Case] = {}
    for hour in rng.integers(case.hours, size=count).tolist():
        if hour not in hours:
            hours[hour] = cut_to_hours(
                case, slice(hour, hour + 1), name=f"hour {hour + 1}", units=units, reserve=(), storage=storage
            )
        yield hours[hour], rng.random((len(units), 1)) < rng.uniform(0.6, 1.0)


def random_horizons(
    case: Case, around: Bools, count: int, rng: np.random.Generator
) -> Iterator[tuple[Case, Bools]]:
    """A commitment with more units switched on and a few off, so that the ramps bind in new places."""
    for _ in range(count):
        yield case, (around | (rng.random(around.shape) < 0.1)) & (rng.random(around.shape) > 1 / around.size)


def compare_dispatches(label: str, problems: Problems, ipm: str, reference: str) -> Agreement:
    disagreements, certificates = [], []
    counts: Counter[str] = Counter()
    references: Counter[str] = Counter()
    differences: dict[str, list[float]] = {"cost": [], "output": [], "price": []}
    for number, (case, on) in enumerate(problems, 1):
        ours, theirs = dispatch_commitment(case, on, ipm), dispatch_commitment(case, on, reference)
        place = f"{label}, number {number} ({case.name})"
        counts.update(
            dispatches=1, infeasible=int(ours.status == "infeasible"), congested=_is_congested(ours)
        )
        certificates += [ours.certificate] if ours.certificate else []
        if ours.violations and ours.status == "failed":
            disagreements.append(f"{place}: {ours.message}")
        elif ours.status == "feasible":
            disagreements.append(f"{place}: the audit does not certify the IPM's dispatch as optimal")
        elif ours.status == "failed":
            counts.update(breakdowns=1)
        elif theirs.violations and theirs.status == "failed" and reference == "cvxpy":
            disagreements.append(f"{place}: of the reference, {theirs.violations[0]}")
        elif theirs.status == "failed":
            counts.update(failures=1)
        elif (ours.cost is None) != (theirs.cost is None) or (
            ours.cost is None and ours.status != theirs.status
        ):
            disagreements.append(f"{place}: the IPM says {ours.status}, {theirs.solver} says {theirs.status}")
        else:
            references[theirs.solver] += 1
            for quantity, difference, limit in differences_between(ours, theirs):
                differences[quantity].append(difference)
                if not difference <= limit:
                    disagreements.append(
                        f"{place}: the {quantity} differs from {theirs.solver}'s by {difference:.2g}"
                    )
    return Agreement(
        commitments=label,
        dispatches=counts["dispatches"],
        infeasible=counts["infeasible"],
        congested=counts["congested"],
        disagreements=disagreements,
        references=dict(references),
        compared=len(differences["cost"]),
        ipm_failures=counts["breakdowns"],
        reference_failures=counts["failures"],
        cost_difference=max(differences["cost"], default=None),
        output_difference=max(differences["output"], default=None),
        price_difference=max(differences["price"], default=None),
        certificate=max(
            certificates, key=lambda each: np.inf if each.gap is None else each.gap, default=None
        ),
    )


def _megawatt(case: Case) -> float:
    return case.scale.power / float(np.clip(case.scale.power, 100, 3000))


def differences_between(ours: Solution, theirs: Solution) -> Iterator[tuple[str, float, float]]:
    """Each quantity that is unique, with its difference and the most that is allowed."""
    if ours.audited is None or theirs.audited is None:
        return
    case, one, other = ours.case, ours.audited, theirs.audited
    size = max(abs(other.audit.cost), case.scale.least_cost)
    yield "cost", abs(one.audit.cost - other.audit.cost) / size, COST_TOLERANCE
    dearest = np.abs(marginal_costs(case, one.on, one.output)).max()
    megawatt, dollar = _megawatt(case), float(dearest / np.clip(dearest, 1, 100)) or 1.0
    curvatures = [
        of_unit(unit, "cost_quadratic", case.hours).min() * min(case.period_hours) for unit in case.units
    ]
    curved = np.flatnonzero(np.array(curvatures) >= _CURVED * dollar / megawatt)
    if len(curved):
        yield "output", float(np.abs(one.output - other.output)[curved].max()), OUTPUT_TOLERANCE * megawatt
    if ours.multipliers and theirs.multipliers and theirs.status == "optimal" and case.hours == 1:
        prices = ours.multipliers.prices
        apart = np.abs(prices - theirs.multipliers.prices)
        if apart.max() > PRICE_TOLERANCE * dollar / 100:
            try:
                unique = ValidMultipliers(case, one, FUEL_ONLY, _AT_A_LIMIT * megawatt).unique_prices()
            except UndecidedError:
                return
            prices, apart = prices[unique], apart[unique]
        if apart.size:
            yield "price", float(apart.max()), PRICE_TOLERANCE * (dollar + np.abs(prices).max())


def _is_congested(solution: Solution) -> int:
    if solution.audited is None:
        return 0
    hours = solution.case.hours
    limits = np.reshape([normal_limits(line, hours) for line in solution.case.lines], (-1, hours))
    return int((np.abs(solution.audited.audit.flows) > limits - _AT_A_LIMIT * _megawatt(solution.case)).any())
