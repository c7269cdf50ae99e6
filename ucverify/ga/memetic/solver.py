"""The `ga` solver."""

from dataclasses import dataclass

import numpy as np

from ucverify.ga.adaptation import MutationRate
from ucverify.ga.control import Control
from ucverify.ga.memetic.improvement import Effort, improve, install
from ucverify.ga.memetic.population import Individual, Population
from ucverify.ga.memetic.renewables import merge_renewables, split_renewables
from ucverify.ga.memetic.seeding import priority_list_prices, relaxed_commitments, respond_to_prices
from ucverify.ga.memetic.state import TRUE, new_search
from ucverify.ga.options import with_options
from ucverify.ga.switching import require_finite_limits
from ucverify.model.answers import Answer
from ucverify.model.arrays import Bools
from ucverify.model.case import Case


@dataclass(frozen=True)
class Parameters:
    """The switches exist for the ablation benchmark."""

    adaptive: bool = True
    local_search: bool = True
    ring: bool = True
    size: int = 6
    att: float = 1.0
    temp: float = 0.02
    lo: float = 0.2
    hi: float = 0.6
    t0: float = 0.2
    t1: float = 0.5
    t2: float = 1.0
    t3: float = 0.5
    t4: float = 0.3
    stall: int = 100000


def solve(
    case: Case, *, seed: int = 0, time_limit: float | None = None, variant: str | None = None
) -> Answer:
    parameters = with_options(Parameters(), "ga", variant)
    require_finite_limits(case, "ga")
    control = Control(seed, time_limit)
    evolution = _Evolution(case, parameters, control)
    return control.run(evolution.warm_up, evolution.run)


class _Evolution:
    def __init__(self, case: Case, parameters: Parameters, control: Control) -> None:
        self._case, self._parameters, self._control = case, parameters, control
        self._search = new_search(merge_renewables(case), control.stop)
        self._price_scale = float(np.abs(priority_list_prices(self._search)).mean()) or 1.0
        self._rate = MutationRate(parameters.lo, parameters.hi, 0.1, 0.8)
        self._wish = np.zeros(case.hours)
        self._best: Individual | None = None
        self._generation = 0

    def _effort(self, attempts: int, temperature: float) -> Effort:
        p = self._parameters
        return Effort(
            attempts,
            temperature,
            self._rate.value,
            self._price_scale,
            p.ring,
            p.local_search,
            np.array([p.t0, p.t1, p.t2, p.t3, p.t4]),
        )

    def warm_up(self) -> None:
        hours = self._case.hours
        respond_to_prices(
            self._search, np.zeros((2, hours)), np.zeros((0, hours), dtype=bool), np.zeros((2, hours))
        )
        improve(self._search, self._effort(0, 0.0), self._wish)
        install.compile(
            tuple(map(install.typeof_pyval, (self._search, np.zeros((1, 1)), self._effort(0, 0.0), False)))
        )

    def _install(self, on: Bools, *, settle: bool) -> Individual | None:
        wishes = np.ascontiguousarray(np.where(on, 1.0, -1.0) * self._control.rng.uniform(0.5, 1.5, on.shape))
        if not install(self._search, wishes, self._effort(0, 0.0), settle and self._parameters.local_search):
            return None
        state = self._search.state
        cells = state.cells[TRUE].T
        individual = Individual(
            cells["level"][: len(on)] > 0,
            cells["output"].copy(),
            float(state.tally["cost"][0]),
            not state.hours["broken"][TRUE].any(),
        )
        if self._best is None or individual.rank < self._best.rank:
            self._best = individual
        self._control.record(
            self._generation, self._best.cost if self._best.feasible else None, self._rate.value
        )
        return individual

    def _develop(self, on: Bools, attempts: int) -> Individual | None:
        child = self._install(on, settle=False if self._generation >= self._parameters.size else True)
        if child is None:
            return None
        unit_hour_cost = self._price_scale * np.abs(child.output).sum() / max(child.on.sum(), 1)
        temperature = (
            self._parameters.temp
            * unit_hour_cost
            * self._rate.value
            * 10 ** self._control.rng.uniform(-1, 0.5)
        )
        improve(self._search, self._effort(attempts, float(temperature)), self._wish)
        self._generation += 1
        return self._install(self._search.state.best.T > 0, settle=False)

    def run(self) -> Answer:
        control, parameters, search = self._control, self._parameters, self._search
        relaxed = relaxed_commitments(search, self._price_scale)
        units = np.arange(relaxed.shape[1])
        population = Population(search.tables.units["kind"], parameters.size)
        attempts = int(parameters.att * relaxed[0].size) + 20
        while True:
            if self._generation < parameters.size:
                on = relaxed[control.rng.integers(len(relaxed), size=len(units)), units]
            else:
                on = population.breed(control.rng, ring=parameters.ring)
            child = self._develop(on, attempts)
            if child is None:
                break
            population.admit(child)
            self._rate.advance(
                population.homogeneity() if parameters.adaptive and self._generation % 10 == 0 else None
            )
            if control.stop[0]:
                break
        best = self._best
        if best is None or not best.feasible:
            return Answer(status="no_solution", message="the search found no feasible commitment")
        work = search.state.tally["work"][0] + search.board.hours["work"].sum()
        return Answer(
            commitment=best.on,
            output=split_renewables(self._case, best.output),
            cost=best.cost,
            message=f"gen {self._generation} work/s {work / control.seconds:.1e} ipm {search.board.hours['work'].sum() / work:.2f}",
        )
