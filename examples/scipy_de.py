"""SciPy's differential evolution on vectors of MW, as for valve points, zones and losses.

ucverify compare CASE --solver examples/scipy_de.py:solve
"""

import math
import time

import numpy as np
from scipy.optimize import differential_evolution

import ucverify
from ucverify import Evaluator  # by name, or it would be loaded within each run's time limit

POPULATION, GENERATIONS = 60, 500


def solve(case: ucverify.Case, seed: int = 0, time_limit: float = math.inf) -> ucverify.Answer | None:
    deadline = time.monotonic() + time_limit
    evaluator, rng = Evaluator(case, mw=True), np.random.default_rng(seed)
    # Repair turns a gene below half the minimum into off. Counted from 0, that would hardly ever be drawn.
    ranges = [(unit.p_min if unit.must_run else -unit.p_max, unit.p_max) for unit in case.units]
    ranges += [(0, max(each.max_mw)) for each in case.renewables]
    bounds = np.repeat(ranges, case.hours, axis=0)  # one gene for each generator and hour

    def outputs(genes: np.ndarray) -> np.ndarray:
        """SciPy has a column for each individual. None would balance by chance, so all are repaired."""
        return evaluator.repair(genes.T.reshape(-1, len(ranges), case.hours))

    def fitness(genes: np.ndarray) -> np.ndarray:
        cost, feasible, violation = evaluator.evaluate(outputs(genes))
        return np.where(feasible, cost, evaluator.infeasible_cost + violation)

    found = differential_evolution(
        fitness,
        bounds,
        strategy="rand1bin",
        maxiter=GENERATIONS,
        tol=1e-9,
        seed=rng,
        callback=lambda *_: time.monotonic() > deadline,
        polish=False,
        init=rng.uniform(*bounds.T, (POPULATION, len(bounds))),
        updating="deferred",
        vectorized=True,
    )
    best = outputs(found.x)[0]
    cost, feasible, _ = evaluator.evaluate(best)
    return ucverify.Answer(output=best, cost=cost[0]) if feasible[0] else None


# Its genes need finite limits, and it has none for the further rows of a schedule.
solve.ucverify_features = Evaluator.ucverify_features - {"unlimited-output", "flexible-loads", "soft-balance"}
