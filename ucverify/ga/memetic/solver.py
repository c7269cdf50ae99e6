"""The `ga` solver: epochs of evolution from fresh seeds, until the best cost is reached again and again."""

from ucverify.ga.adaptation import MutationRate
from ucverify.ga.control import Control
from ucverify.ga.features import FEATURES
from ucverify.ga.memetic import parameters
from ucverify.ga.memetic.market_evolution import MarketEvolution, suits_market
from ucverify.ga.memetic.offspring import OffspringBuilder
from ucverify.ga.memetic.parameters import Switches
from ucverify.ga.memetic.population import Individual, Population
from ucverify.ga.memetic.seeding import relaxed_commitments, sample_seed
from ucverify.ga.options import with_options
from ucverify.ga.problem import WorkingProblem
from ucverify.model.answers import Answer
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.features import supports


@supports(FEATURES)
def solve(
    case: Case, *, seed: int = 0, time_limit: float | None = None, variant: str | None = None
) -> Answer:
    switches = with_options(Switches(), "ga", variant)
    control = Control(seed, time_limit)
    problem = WorkingProblem(case, "ga")
    evolution = _Evolution(problem, switches, control)
    return control.run(evolution.run, evolution.warm_up, problem.warm_up)


class _Evolution:
    def __init__(self, problem: WorkingProblem, switches: Switches, control: Control) -> None:
        self._problem, self._switches, self._control = problem, switches, control
        self._rate = MutationRate(
            parameters.LOW_MUTATION_RATE,
            parameters.HIGH_MUTATION_RATE,
            parameters.MUTATION_DECAY,
            parameters.HOMOGENEITY_LIMIT,
        )
        self._best: Individual | None = None
        self._generation = self._confirmations = 0
        self._builder = OffspringBuilder(problem, control, switches, self._note)
        self._market = None
        if switches.market and switches.local_search and suits_market(self._builder.search):
            self._market = MarketEvolution(problem, self._builder, switches, control, self._rate)

    def warm_up(self) -> None:
        self._builder.warm_up()
        if self._market:
            self._market.warm_up()

    def _note(self, individual: Individual, *, local_search: bool) -> None:
        improves = self._best is None or individual.beats(self._best)
        self._confirmations *= not improves
        if self._best is None or individual.rank < self._best.rank:
            self._best = individual
        cost = self._best.cost * self._problem.money if self._best.feasible else None
        self._control.record(self._generation, cost, self._rate.value, local_search=local_search and improves)

    def _must_end(self) -> bool:
        return (
            bool(self._control.stop[0])
            or self._builder.is_out_of_budget
            or self._confirmations >= parameters.CONFIRMATIONS
        )

    def _is_best(self, individual: Individual) -> bool:
        return self._best is not None and individual.feasible and individual.ties(self._best)

    def run(self) -> Answer:
        if self._market:
            self._best, self._generation = self._market.run(), self._market.generation
        if not self._market or (self._best is None and not self._control.stop[0]):
            self._search_by_moves()
        best = self._best
        if best is None or not best.feasible:
            return Answer(status="no_solution", message="the search found no feasible commitment")
        output = self._problem.output_in_mw(best.on, best.output)
        return Answer(commitment=best.on, output=output, cost=best.cost * self._problem.money)

    def _search_by_moves(self) -> None:
        relaxed = relaxed_commitments(self._builder.search, self._builder.price_scale)
        self._search(relaxed)
        # The hourly costs do not see a broken ramp. Its cure may lie beyond the margin of a move, or be
        # a move that the descent, which follows those costs, takes back.
        for descends in (self._switches.local_search, False):
            if self._ramps_may_hide_a_schedule():
                self._builder.dispatch_whole_horizons(descends=descends)
                self._confirmations = 0
                self._search(relaxed)

    def _ramps_may_hide_a_schedule(self) -> bool:
        found_none = self._best is not None and not self._best.feasible
        return found_none and self._builder.search.tables.coupled and not self._control.stop[0]

    def _search(self, relaxed: Bools) -> None:
        population = self._epoch(relaxed, disturbed=False)
        while population.members and not self._must_end():
            incumbent, population = population.members[0], self._epoch(relaxed, disturbed=True)
            if population.members[0].ties(incumbent):
                self._confirmations += 1
            else:
                population.admit(incumbent)
                self._evolve(population)

    def _epoch(self, relaxed: Bools, *, disturbed: bool) -> Population:
        """Empty if some unit has no allowed row."""
        population = Population(self._builder.search.tables.units["kind"], parameters.POPULATION)
        for _ in range(parameters.POPULATION):
            seed = self._add_child(
                population, sample_seed(relaxed, self._control.rng, disturbed=disturbed), descend_first=True
            )
            self._confirmations += seed is not None and self._is_best(seed)
            if self._must_end():
                break
        confirmed = self._confirmations > 1 and self._is_best(population.members[0])
        if len(population.members) > 1 and not confirmed:
            self._evolve(population)
        return population

    def _add_child(self, population: Population, on: Bools, *, descend_first: bool) -> Individual | None:
        self._generation += 1
        if child := self._builder.build(
            on, self._rate.value, descend_first=descend_first, greedy=self._generation == 1
        ):
            population.admit(child)
        return child

    def _evolve(self, population: Population) -> None:
        """One child a generation, until the best has not improved for a while."""
        stalled = 0
        while stalled < parameters.STALLED_GENERATIONS and not self._must_end():
            best_before = population.members[0]
            self._rate.advance(population.homogeneity() if self._switches.adaptive else None)
            self._add_child(
                population, population.breed(self._control.rng, ring=self._switches.ring), descend_first=False
            )
            stalled = 0 if population.members[0].beats(best_before) else stalled + 1
