"""Compares the IPM with the reference dispatch."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ucverify.audit.power_flow import power_flow_of
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.results.solution import Solution
from ucverify.results.stored import Agreement

COST_TOLERANCE = 1e-7  # relative
OUTPUT_TOLERANCE = 0.05  # MW
PRICE_TOLERANCE = 1e-3  # $/MWh, and as much again relative
_AT_A_LIMIT = 0.05  # MW
_CURVED = 1e-4  # $/MW²; below this an output is unique only in theory

Problems = Iterable[tuple[Case, Bools]]


def random_hours(case: Case, count: int, rng: np.random.Generator) -> Iterator[tuple[Case, Bools]]:
    """Single hours with random sets of running units, many of them infeasible or congested."""
    units = tuple(
        replace(unit, initial_hours=1, initial_mw=None, min_up=1, must_run=unit.p_min < 0)
        for unit in case.units
    )
    hours: dict[int, Case] = {}
    for hour in rng.integers(case.hours, size=count).tolist():
        if hour not in hours:
            renewables = tuple(
                replace(each, min_mw=each.min_mw[hour : hour + 1], max_mw=each.max_mw[hour : hour + 1])
                for each in case.renewables
            )
            hours[hour] = replace(
                case,
                name=f"hour {hour + 1}",
                units=units,
                renewables=renewables,
                demand=(case.demand[hour],),
                reserve=(),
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
            dispatches=1,
            infeasible=int(ours.status == "infeasible"),
            congested=int(_binding_lines(ours).any()),
        )
        certificates += [ours.certificate] if ours.certificate else []
        if ours.status in ("failed", "feasible"):
            disagreements.append(
                f"{place}: the IPM's answer is not certified ({ours.message or 'its gap is too wide'})"
            )
        elif theirs.status == "failed":
            counts.update(failures=1)
        elif (ours.cost is None) != (theirs.cost is None) or (
            ours.cost is None and ours.status != theirs.status
        ):
            disagreements.append(f"{place}: the IPM says {ours.status}, {theirs.solver} says {theirs.status}")
        else:
            references[theirs.solver] += 1
            for quantity, difference, limit in _differences(ours, theirs):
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
        reference_failures=counts["failures"],
        cost_difference=max(differences["cost"], default=None),
        output_difference=max(differences["output"], default=None),
        price_difference=max(differences["price"], default=None),
        certificate=max(
            certificates, key=lambda each: np.inf if each.gap is None else each.gap, default=None
        ),
    )


def _differences(ours: Solution, theirs: Solution) -> Iterator[tuple[str, float, float]]:
    """Each quantity that is unique, with its difference and the most that is allowed."""
    if ours.cost is None or theirs.cost is None or ours._output is None or theirs._output is None:
        return
    yield "cost", abs(ours.cost - theirs.cost) / max(abs(theirs.cost), 1.0), COST_TOLERANCE
    curved = np.flatnonzero([unit.cost_quadratic >= _CURVED for unit in ours.case.units])
    if len(curved):
        yield "output", float(np.abs(ours._output - theirs._output)[curved].max()), OUTPUT_TOLERANCE
    if ours._multipliers and theirs._multipliers and _prices_are_unique(ours):
        prices = ours._multipliers.prices
        yield (
            "price",
            float(np.abs(prices - theirs._multipliers.prices).max()),
            PRICE_TOLERANCE * (1 + np.abs(prices).max()),
        )


def _binding_lines(solution: Solution) -> Bools:
    """Line by hour."""
    if solution._audit is None:
        return np.zeros((0, 0), dtype=bool)
    return (
        np.abs(solution._audit.flows)
        > np.array([line.limit_mw for line in solution.case.lines])[:, None] - _AT_A_LIMIT
    )


def _prices_are_unique(solution: Solution) -> bool:
    """In a single hour: when the units that are free to move pin every island's and binding line's
    multiplier.
    """
    case, output, multipliers = solution.case, solution._output, solution._multipliers
    if (
        output is None
        or multipliers is None
        or case.hours > 1
        or case.reserve[0]
        or (np.abs(multipliers.angles) > 1e-3).any()
    ):
        return False
    free = [
        at
        for at, (unit, (mw,)) in enumerate(zip(case.units, output))
        if unit.initial_mw is None
        and unit.initially_on
        and unit.p_min + _AT_A_LIMIT < mw < unit.p_max - _AT_A_LIMIT
        and all(abs(mw - knot) > _AT_A_LIMIT for knot, _ in unit.cost_curve)
    ]
    grid = power_flow_of(case)
    binding = (np.arange(len(case.lines))[:, None] == np.flatnonzero(_binding_lines(solution))).astype(float)
    gradients = np.hstack(
        [grid.island[:, None] == np.arange(grid.island.max() + 1), grid.sensitivity(binding, 0 * binding)]
    )
    return bool(free) and bool(
        np.linalg.matrix_rank(gradients[case.generator_buses()[free]], tol=1e-6) == gradients.shape[1]
    )
