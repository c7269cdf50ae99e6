"""The Evaluator against `dispatch`: `speed` and `threads` time it, and `agreement` looks for a difference.

`operations` does that with operators' features, and `outputs` times it on MW, beside the audit.
Name the parts to run, or none for all.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.common import print_table, run_parts, timed
from benchmarks.disguises import awkward_case, rescaled, widened
from benchmarks.generated import random_case
from benchmarks.operations_awkward import awkward_operations_case
from ucverify import Case, Evaluator, Losses, dispatch, load_case, solve
from ucverify.audit.judge import audit
from ucverify.formats.schedules.reader import read_outputs
from ucverify.ga.fitness.assessment import UNSETTLED
from ucverify.ga.fitness.kernels import Kernels
from ucverify.model.arrays import Bools, Floats

POPULATION, ON_CVXPY, AUDITED, ROUNDS = 1000, 10, 30, 3
FUZZ_SEEDS = 600


def feasible_commitments(case: Case, count: int) -> Bools:
    """Distinct ones: repaired mutants of a good commitment, from near it to nearly random."""
    rng, evaluator = np.random.default_rng(0), Evaluator(case)
    good = np.array(solve(case, "ga").commitment, bool)
    found = good[None]
    while len(found) < count:
        flips = rng.random((count, *good.shape)) < rng.uniform(0.01, 0.4, (count, 1, 1))
        mutants = evaluator.repair(good ^ flips)
        found = np.unique([*found, *mutants[evaluator.evaluate(mutants).feasible]], axis=0)
    return rng.permutation(found)[:count]


def processor_time(function: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return function(), time.process_time() - started


def _speed_of(name: str) -> tuple[str, ...]:
    case = load_case(name)
    population = feasible_commitments(case, POPULATION)
    dispatch(case, population[-1], "cvxpy")
    whole, singly, theirs = [], [], []
    for _ in range(ROUNDS):  # in turns, so that a busy moment of the machine hits all
        evaluation, seconds = processor_time(partial(Evaluator(case).evaluate, population))
        whole.append(seconds / POPULATION)
        singly.append(
            processor_time(partial(list, map(Evaluator(case).evaluate, population)))[1] / POPULATION
        )
        costs = (dispatch(case, on, "cvxpy").cost for on in population[:ON_CVXPY])
        reference, seconds = processor_time(partial(list, costs))
        theirs.append(seconds / ON_CVXPY)
    return (
        name,
        f"{min(theirs) * 1e6:,.0f}",
        *(f"{min(ours) * 1e6:,.0f} ({min(theirs) / min(ours):,.0f}×)" for ours in (whole, singly)),
        f"{np.abs(evaluation.cost[:ON_CVXPY] / reference - 1).max():.0e}",
    )


def speed() -> None:
    print_table(
        f"µs of processor time for each of {POPULATION:,} distinct feasible commitments, with an empty cache",
        ("Case", "`dispatch` on cvxpy", "One population", "One at a time", "Costs differ by"),
        map(_speed_of, ("kazarlis10", "ieee24", "ieee30")),
    )


def rugged_kazarlis(hours: int) -> Case:
    """The ten units, all running, each with valve points and a zone, and with about 2% of losses."""
    case = load_case("kazarlis10")
    units = tuple(
        replace(
            unit,
            must_run=True,
            initial_hours=10,
            valve_e=unit.p_max / 2,
            valve_f=15 / unit.p_max,
            zones=((0.5 * unit.p_max, 0.6 * unit.p_max),),
        )
        for unit in case.units
    )
    losses = Losses(b=tuple(map(tuple, 1e-5 + 4e-5 * np.eye(len(units)))))
    return replace(case, units=units, demand=case.demand[:hours], reserve=(), losses=losses)


def random_outputs(case: Case, count: int, seed: int = 0) -> Floats:
    """Up to a little beyond the limits. One in ten of the outputs that may be 0 is."""
    rng, peak = np.random.default_rng([seed, 5]), case.scale.power
    ranges = [np.tile([[max(unit.p_min, -peak)], [min(unit.p_max, peak)]], case.hours) for unit in case.units]
    low, high = np.array(ranges + [(each.min_mw, each.max_mw) for each in case.renewables]).swapaxes(0, 1)
    must_run = np.array([[getattr(each, "must_run", True)] for each in case.generators])
    shares, draws = rng.random((2, count, *low.shape))
    return (low + (high - low) * (1.1 * shares - 0.05)) * (must_run | (draws > 0.1))


def _outputs_speed_of(title: str, case: Case) -> tuple[str, ...]:
    evaluator, given = Evaluator(case, mw=True), random_outputs(case, POPULATION)
    evaluate = evaluator.evaluate
    population = evaluator.repair(given)
    audited = [(read_outputs(mw, case).on, mw) for mw in population[:AUDITED]]
    tasks = (
        (lambda: [audit(case, *each) for each in audited], AUDITED),
        (lambda: evaluate(population), POPULATION),
        (lambda: list(map(evaluate, population)), POPULATION),
        (lambda: evaluator.repair(given), POPULATION),
    )
    rounds = [[processor_time(task)[1] / count * 1e6 for task, count in tasks] for _ in range(ROUNDS)]
    theirs, whole, singly, repair = np.min(rounds, axis=0)
    result, costs = evaluate(population), [audit(case, *each).cost for each in audited]
    return (
        title,
        f"{theirs:,.0f}",
        *(f"{ours:,.1f} ({theirs / ours:,.0f}×)" for ours in (whole, singly)),
        f"{np.abs(result.cost[:AUDITED] / costs - 1).max():.0e}",
        f"{repair:,.0f}",
        f"{result.feasible.mean():.0%}",
    )


def outputs() -> None:
    cases = {
        "Ten rugged units, 1 hour": rugged_kazarlis(1),
        "Ten rugged units, 24 hours": rugged_kazarlis(24),
        "kazarlis10": load_case("kazarlis10"),
    }
    print_table(
        f"µs of processor time for each of {POPULATION:,} random tables of MW",
        (
            "Case",
            "The audit",
            "One population",
            "One at a time",
            "Costs differ by",
            "Repair",
            "Then feasible",
        ),
        (_outputs_speed_of(*each) for each in cases.items()),
    )


def threads() -> None:
    case = load_case("ieee24")
    parts = np.array_split(feasible_commitments(case, POPULATION), 20)

    def seconds(count: int) -> str:
        evaluator = Evaluator(case)
        with ThreadPoolExecutor(count) as pool:
            return f"{timed(lambda: list(pool.map(evaluator.evaluate, parts)))[1]:.2f}"

    rows = ((count, seconds(count)) for count in (1, 2))
    print_table(f"{POPULATION:,} commitments of ieee24", ("Threads", "Seconds"), rows)


def fuzz_case(seed: int) -> Case:
    """Every rule and feature, at any scale, with wide limits, islands or dented curves."""
    rng = np.random.default_rng([seed, 3])
    if seed % 2:
        case = widened(awkward_case(seed), float(rng.choice([5e3, 1e9, np.inf])))
    else:
        units, hours, buses = int(rng.integers(4, 12)), int(rng.integers(2, 13)), int(rng.choice([0, 4, 8]))
        case = random_case(seed, units, hours, buses=buses, extended=seed % 4 == 0, slow=seed % 3 == 0)
    if case.network and rng.random() < 0.2:
        lines = tuple(line for line in case.network.lines if "1" not in (line.from_bus, line.to_bus))
        case = replace(case, network=replace(case.network, lines=lines))
    if rng.random() < 0.2:
        case = replace(case, units=tuple(replace(each, cost_points=_dented(each)) for each in case.units))
    if rng.random() < 0.4:
        case = rescaled(case, 10.0 ** rng.integers(-4, 5), 10.0 ** rng.integers(-5, 7))
    return case


def _dented(unit: Any) -> tuple[tuple[float, float], ...]:
    if not unit.cost_points:
        return ()
    first, (mw, cost), *others = unit.cost_points
    return first, ((first[0] + mw) / 2, (first[1] + cost) / 2 * (1 + 5e-5)), (mw, cost), *others


def fuzz_population(evaluator: Evaluator, seed: int, count: int) -> Bools:
    """Three in four are repaired, which makes a good share of them feasible."""
    rng, case = np.random.default_rng([seed, 4]), evaluator.case
    population = rng.random((count, len(case.units), case.hours)) < rng.uniform(0.5, 1.05, (count, 1, 1))
    population[count // 4 :] = evaluator.repair(population[count // 4 :])
    return population


def operations_fuzz_case(seed: int) -> Case:
    return awkward_operations_case(seed, 3 + seed % 5, 2 + seed % 7)


def findings(seed: int, count: int = 8, case_of: Callable[[int], Case] = fuzz_case) -> Iterator[str]:
    """For each individual of one generated case: `feasible`, `infeasible`, or what is wrong."""
    evaluator = Evaluator(case_of(seed))
    case, population = evaluator.case, fuzz_population(evaluator, seed, count)
    for on, cost, feasible, violation in zip(population, *evaluator.evaluate(population)):
        solution = dispatch(case, on)
        if feasible != solution.feasible or not (solution.audited or solution.status == "infeasible"):
            yield f"seed {seed}: feasible is {feasible}, and dispatch says {solution.status}"
        elif not feasible:
            yield "infeasible" if 0 < violation < np.inf else f"seed {seed}: violation {violation}"
        elif abs(cost - solution.cost) > 1e-7 * max(abs(cost), case.scale.least_cost):
            yield f"seed {seed}: costs {cost} and {solution.cost}"
        elif cost >= evaluator.infeasible_cost or (evaluator.repair(on) != on).any():
            yield f"seed {seed}: a feasible individual is ranked as infeasible, or changed by repair"
        else:
            yield "feasible"


def _agreement(title: str, case_of: Callable[[int], Case]) -> None:
    counts: Counter[str] = Counter()
    for seed in range(FUZZ_SEEDS):
        counts.update(findings(seed, 8, case_of))
        evaluator = Evaluator(case_of(seed))
        verdicts = Kernels(evaluator.case).assess(fuzz_population(evaluator, seed, 8))["verdict"]
        counts["of all these, left to the sparse IPM"] += int((verdicts == UNSETTLED).sum())
    print_table(f"{FUZZ_SEEDS} {title}", ("Against `dispatch`", "Individuals"), sorted(counts.items()))


def agreement() -> None:
    _agreement("generated cases", fuzz_case)


def operations() -> None:
    _agreement("generated cases with periods, outages and soft constraints", operations_fuzz_case)


if __name__ == "__main__":
    run_parts(speed, outputs, threads, agreement, operations)
