"""pymoo's genetic algorithm as a unit-commitment solver, with the violation as its one constraint.

ucverify compare kazarlis10 --solver examples/pymoo_ga.py:solve
"""

import math
import time
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling

from ucverify import Answer, Case, Evaluator

POPULATION = 60
PATIENCE = 300  # generations without a better individual, or as many as there are genes if that is fewer

Evaluator("kazarlis10")  # the very first one compiles, which must not eat into a run's time limit


class Commitment(Problem):
    """One gene for each unit and hour."""

    def __init__(self, case: Case) -> None:
        self.evaluator, self.shape = Evaluator(case), (-1, len(case.units), case.hours)
        super().__init__(n_var=len(case.units) * case.hours, n_ieq_constr=1, xl=0, xu=1, vtype=bool)

    def _evaluate(self, genes: np.ndarray, out: dict, *_: Any, **__: Any) -> None:
        out["F"], _feasible, out["G"] = self.evaluator.evaluate(genes.reshape(self.shape))


class KeepTimesAndReserve(Repair):
    def _do(self, problem: Commitment, genes: np.ndarray, **_: Any) -> np.ndarray:
        return problem.evaluator.repair(genes.reshape(problem.shape)).reshape(genes.shape)


def solve(case: Case, seed: int = 0, time_limit: float = math.inf) -> Answer | None:
    deadline = time.monotonic() + time_limit
    problem = Commitment(case)
    algorithm = GA(
        pop_size=POPULATION,
        sampling=BinaryRandomSampling(),
        crossover=TwoPointCrossover(),
        mutation=BitflipMutation(prob_var=min(2 / problem.n_var, 0.5)),
        repair=KeepTimesAndReserve(),
        eliminate_duplicates=False,
    )
    algorithm.setup(problem, seed=seed)
    record, idle = (math.inf, math.inf), 0
    while idle < min(PATIENCE, problem.n_var):
        algorithm.next()
        best = algorithm.opt[0]
        record, idle = min(record, (best.G[0], best.F[0])), 0 if (best.G[0], best.F[0]) < record else idle + 1
        if time.monotonic() > deadline:
            break
    return Answer(commitment=best.X.reshape(problem.shape)[0], cost=best.F[0]) if best.feas else None
