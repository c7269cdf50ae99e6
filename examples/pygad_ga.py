"""PyGAD's genetic algorithm as a unit-commitment solver, with the violation as a penalty.

ucverify compare kazarlis10 --solver examples/pygad_ga.py:solve
"""

import math
import time
from typing import Any

import numpy as np
import pygad

from ucverify import Answer, Case, Evaluator

POPULATION = 60
PATIENCE = 300  # generations without a better individual, or as many as there are genes if that is fewer
PENALTY = 1000  # for each MW of violation

Evaluator("kazarlis10")  # the very first one compiles, which must not eat into a run's time limit


def solve(case: Case, seed: int = 0, time_limit: float = math.inf) -> Answer | None:
    deadline = time.monotonic() + time_limit
    evaluator, rng = Evaluator(case), np.random.default_rng(seed)
    shape, genes = (-1, len(case.units), case.hours), len(case.units) * case.hours

    def repaired(population: np.ndarray) -> np.ndarray:
        return evaluator.repair(population.reshape(shape)).reshape(population.shape)

    def fitness(_ga: pygad.GA, population: np.ndarray, _indices: Any) -> np.ndarray:
        cost, _feasible, violation = evaluator.evaluate(population.reshape(shape))
        return -(cost + PENALTY * violation)  # PyGAD maximises

    def mutate(offspring: np.ndarray, _ga: pygad.GA) -> np.ndarray:
        return repaired(np.where(rng.random(offspring.shape) < min(2 / genes, 0.5), 1 - offspring, offspring))

    ga = pygad.GA(
        initial_population=repaired(rng.integers(2, size=(POPULATION, genes))),
        gene_type=int,
        fitness_func=fitness,
        fitness_batch_size=POPULATION,
        num_generations=100_000,
        num_parents_mating=POPULATION // 2,
        parent_selection_type="tournament",
        crossover_type="two_points",
        mutation_type=mutate,
        keep_elitism=POPULATION // 6,
        stop_criteria=f"saturate_{min(PATIENCE, genes + 1)}",
        on_generation=lambda _ga: "stop" if time.monotonic() > deadline else None,
        random_seed=seed,
        suppress_warnings=True,
    )
    ga.run()
    best = ga.best_solution(ga.last_generation_fitness)[0].reshape(shape)
    cost, feasible, _violation = evaluator.evaluate(best)
    return Answer(commitment=best[0], cost=cost[0]) if feasible[0] else None
