"""The `thesis-ga` solver: the flow chart of section 6.3."""

import numpy as np

from ucverify.ga.adaptation import MutationRate
from ucverify.ga.control import Control
from ucverify.ga.options import with_options
from ucverify.ga.problem import WorkingProblem
from ucverify.ga.thesis.fitness import make_evaluator
from ucverify.ga.thesis.generation import score, spin_roulette, vary
from ucverify.ga.thesis.homogeneity import MEASURES
from ucverify.ga.thesis.local_search import improve
from ucverify.ga.thesis.parameters import Parameters
from ucverify.model.answers import Answer
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, supports


@supports(FIRST_RELEASE - {"renewables", "ramp-limited-reserve"})
def solve(
    case: Case, *, seed: int = 0, time_limit: float | None = None, variant: str | None = None
) -> Answer:
    """`variant` sets parameters, as in `population=100,adaptive=false`."""
    parameters = with_options(Parameters(), "thesis-ga", variant)
    control = Control(seed, time_limit)
    problem = WorkingProblem(case, "thesis-ga")
    evolution = _Evolution(problem, parameters, control)
    return control.run(evolution.run, evolution.warm_up, problem.warm_up)


class _Evolution:
    def __init__(self, problem: WorkingProblem, parameters: Parameters, control: Control) -> None:
        self._parameters, self._control = parameters, control
        self._problem, self._evaluator, case = problem, make_evaluator(problem), problem.case
        self._shape = (len(case.units), case.hours)
        self._running = np.zeros(len(case.units), dtype=bool)

    def warm_up(self) -> None:
        individuals = np.ones((1, *self._shape), dtype=bool)
        vary(individuals, 0.0, 0.0)
        self._score(individuals)
        improve(self._evaluator, individuals[0], self._running, np.ones(1, dtype=np.int64))

    def _score(self, individuals: Bools) -> Floats:
        """Rows of (constraints broken, cost)."""
        scores = np.empty((len(individuals), 2))
        score(self._evaluator, individuals, scores, self._running)
        return scores

    def run(self) -> Answer:
        parameters, control = self._parameters, self._control
        rate = MutationRate(
            parameters.min_mutation_rate,
            parameters.max_mutation_rate,
            parameters.mutation_decay,
            parameters.homogeneity_limit,
            parameters.decay,
        )
        homogeneity = MEASURES[parameters.homogeneity]
        population = control.rng.random((parameters.population, *self._shape)) < 0.5
        scores = self._score(population)
        best, best_score, stagnant = population[0], (np.inf, np.inf), 0
        for generation in range(parameters.max_generations + 1):
            order = np.lexsort(scores.T[::-1])
            population, scores = population[order], scores[order]
            stagnant += 1
            if tuple(scores[0]) < best_score:
                best, best_score, stagnant = population[0].copy(), tuple(scores[0]), 0
            searches = stagnant >= parameters.local_search_interval and (
                parameters.stopping != "periodic" or generation % parameters.local_search_interval == 0
            )
            if (
                searches
                and parameters.local_search
                and improve(self._evaluator, best, self._running, control.stop)
            ):
                population[0], scores[0] = best, self._score(best[None])[0]
                best_score, stagnant = tuple(scores[0]), 0
            control.record(
                generation,
                None if best_score[0] else float(best_score[1]) * self._problem.money,
                rate.value,
                local_search=searches and not stagnant,
            )
            stalled = searches and stagnant and not best_score[0]
            if control.stop[0] or (stalled and parameters.stopping != "limit"):
                break
            stagnant *= not searches
            measures = parameters.adaptive and (generation + 1) % parameters.homogeneity_interval == 0
            rate.advance(homogeneity(population, scores) if measures else None)
            children = spin_roulette(control.rng, population, parameters.population - parameters.elite)
            vary(children, parameters.crossover_rate, rate.value)
            population[parameters.elite :], scores[parameters.elite :] = children, self._score(children)
        broken, cost = self._score(best[None])[0]
        if broken:
            return Answer(
                status="no_solution", message=f"the best individual still breaks {broken:.0f} constraints"
            )
        output = self._problem.output_in_mw(best, self._evaluator.output.T)
        return Answer(commitment=best, output=output, cost=float(cost) * self._problem.money)
