"""Turns a raw commitment into an individual: repair, local search, then the dispatch of the whole horizon."""

from copy import copy, deepcopy
from dataclasses import replace
from typing import Protocol

import numpy as np

from ucverify.ga.control import Control
from ucverify.ga.memetic.improvement import SearchSettings, improve, load_individual
from ucverify.ga.memetic.parameters import ATTEMPTS_PER_GENE, Switches, work_budget
from ucverify.ga.memetic.population import Individual
from ucverify.ga.memetic.seeding import solve_unit_subproblems
from ucverify.ga.memetic.state import COUPLED, new_search, work_done
from ucverify.ga.problem import WorkingProblem
from ucverify.model.arrays import Bools

_GREEDY_STAGES = (0.01, 0.02, 0.04, 0.08, 0.25, 0.6)
_WORK_IN_PYTHON = 1_000_000  # for each individual, in the kernels' units


class Observer(Protocol):
    def __call__(self, individual: Individual, *, local_search: bool) -> None: ...


class OffspringBuilder:
    def __init__(
        self, problem: WorkingProblem, control: Control, switches: Switches, observer: Observer
    ) -> None:
        self.rng, self._switches, self._observer = control.rng, switches, observer
        self.search, case = new_search(problem, control.stop), problem.case
        self.price_scale = float(np.abs(self.search.tables.needs["price"]).mean()) or 1.0
        self._budget = work_budget(len(case.units) * case.hours)
        self._retry_budget = self._budget / 8
        self._hours = case.hours
        units = self.search.system.generators
        ramp_hours = (units["p_max"] - units["p_min"]) / np.maximum(
            np.minimum(units["ramp_up"], units["ramp_down"]), 1e-9
        )
        self._margins = (2, int(np.clip(ramp_hours.max(), 2, 8)))

    def twin(self, rng: np.random.Generator) -> "OffspringBuilder":
        """Shares only what no search changes."""
        twin, search = copy(self), self.search
        twin.rng = rng
        twin.search = search._replace(
            workspace=deepcopy(search.workspace),
            state=deepcopy(search.state),
            scratch=deepcopy(search.scratch),
        )
        return twin

    @property
    def is_out_of_budget(self) -> bool:
        return work_done(self.search) > self._budget

    def dispatch_whole_horizons(self, *, descends: bool) -> None:
        """From now on, and with a budget of its own, every move is judged by dispatching all hours again."""
        self._margins = (self._hours,) * 2
        self._switches = replace(self._switches, local_search=descends)
        self._budget = work_done(self.search) + self._retry_budget

    def warm_up(self) -> None:
        hours, idle = self._hours, self._settings(0, 0.0, 0.0)
        solve_unit_subproblems(
            self.search,
            np.zeros((2, hours)),
            np.zeros(0, dtype=int),
            np.zeros((0, hours), dtype=bool),
            np.zeros((2, hours)),
        )
        work_done(self.search)
        improve(self.search, idle, np.zeros(self._hours))
        load_individual(self.search, np.zeros((0, 0)), idle, False)

    def _settings(
        self, attempts: int, temperature: float, mutation_rate: float, margin: int = 0
    ) -> SearchSettings:
        return SearchSettings(
            attempts,
            1.2 * self._budget,
            temperature,
            mutation_rate,
            self.price_scale,
            margin,
            self._switches.ring,
            self._switches.local_search,
        )

    def load(self, on: Bools, *, descend_first: bool = False) -> Individual | None:
        """Repairs and dispatches. None if some unit has no allowed row."""
        preferences = np.ascontiguousarray(np.where(on, 1.0, -1.0) * self.rng.uniform(0.5, 1.5, on.shape))
        if not load_individual(
            self.search,
            preferences,
            self._settings(0, 0.0, 0.0),
            descend_first and self._switches.local_search,
        ):
            return None
        state = self.search.state
        cells, infeasible_hours = state.cells[COUPLED].T, int(state.hours["broken"][COUPLED].sum())
        # The penalty for an hour counts at its first size, so that individuals stay comparable as it rises.
        cost = float(state.counters["cost"][0]) - infeasible_hours * (
            self.search.tables.hour_penalty - self.search.tables.hour_cost
        )
        state.counters["work"] += _WORK_IN_PYTHON
        return Individual(cells["level"][: len(on)] > 0, cells["output"].copy(), cost, not infeasible_hours)

    def build(
        self, on: Bools, mutation_rate: float, *, descend_first: bool, greedy: bool
    ) -> Individual | None:
        """None if some unit has no allowed row.

        With `descend_first`, a descent over the whole horizon comes first. A `greedy` child accepts no worse
        move and reports in stages, so that a good schedule is in hand early.
        """
        child = self.load(on, descend_first=descend_first)
        if child is None:
            return None
        self._observer(child, local_search=False)
        # Moves are worth a few per cent of what a unit costs in an hour.
        unit_hour_cost = self.price_scale * np.abs(child.output).sum() / max(child.on.sum(), 1)
        temperature = float(0.02 * unit_hour_cost * mutation_rate * 10 ** self.rng.uniform(-1, 1))
        margin = self._margin()
        for share in _GREEDY_STAGES if greedy else (1.0,):
            attempts = int(share * (ATTEMPTS_PER_GENE * on.size + 20))
            improve(
                self.search,
                self._settings(attempts, temperature * (not greedy), mutation_rate, margin),
                np.zeros(self._hours),
            )
            child = self.load(self.search.state.best.T > 0) or child
            self._observer(child, local_search=True)
            if self.search.stop[0]:
                break
        if not child.feasible:
            self._raise_hour_penalty()
        return child

    def polish(self, on: Bools, mutation_rate: float, work: float) -> Individual | None:
        """Local search that accepts no worse move, for so much work."""
        child = self.load(on)
        if child is None:
            return None
        settings = self._settings(on.size, 0.0, mutation_rate, self._margin())
        improve(
            self.search, settings._replace(work_limit=work_done(self.search) + work), np.zeros(self._hours)
        )
        improved = self.search.state.best.T > 0
        return child if (improved == child.on).all() else self.load(improved)

    def _margin(self) -> int:
        return int(self.rng.integers(*self._margins, endpoint=True)) * self.search.tables.coupled

    def _raise_hour_penalty(self) -> None:
        """Mending a tiny violation may take a dear unit for many hours, and must still pay."""
        tables = self.search.tables
        if tables.hour_penalty < tables.hour_cost * self._hours:
            self.search = self.search._replace(tables=tables._replace(hour_penalty=3 * tables.hour_penalty))
            self.search.scratch.cache["key"] = 0
