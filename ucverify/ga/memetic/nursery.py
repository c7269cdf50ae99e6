"""Turns a raw commitment into an individual: repair, local search, then the dispatch of the whole horizon."""

from typing import Protocol

import numpy as np

from ucverify.ga.control import Control
from ucverify.ga.memetic.improvement import Effort, improve, install
from ucverify.ga.memetic.parameters import ATTEMPTS_PER_GENE, Switches, work_budget
from ucverify.ga.memetic.population import Individual
from ucverify.ga.memetic.seeding import priority_list_prices, respond_to_prices
from ucverify.ga.memetic.state import TRUE, new_search, work_done
from ucverify.model.arrays import Bools
from ucverify.model.case import Case

_HURRIED_STAGES = (0.01, 0.02, 0.04, 0.08, 0.25, 0.6)
_WORK_IN_PYTHON = 1_000_000  # for each individual, in the kernels' units


class Observer(Protocol):
    def __call__(self, individual: Individual, *, local_search: bool) -> None: ...


class Nursery:
    def __init__(self, case: Case, control: Control, switches: Switches, observer: Observer) -> None:
        self._rng, self._switches, self._observer = control.rng, switches, observer
        self.search = new_search(case, control.stop)
        self.price_scale = float(np.abs(priority_list_prices(self.search)).mean()) or 1.0
        self._budget = work_budget(len(case.units) * case.hours)
        self._wish = np.zeros(case.hours)
        units = self.search.plant.generators
        ramp_hours = (units["p_max"] - units["p_min"]) / np.maximum(
            np.minimum(units["ramp_up"], units["ramp_down"]), 1e-9
        )
        self._widest_margin = int(np.clip(ramp_hours.max(), 2, 8))

    @property
    def is_spent(self) -> bool:
        return work_done(self.search) > self._budget

    def warm_up(self) -> None:
        hours, idle = len(self._wish), self._effort(0, 0.0, 0.0)
        respond_to_prices(
            self.search,
            np.zeros((2, hours)),
            np.zeros(0, dtype=int),
            np.zeros((0, hours), dtype=bool),
            np.zeros((2, hours)),
        )
        work_done(self.search)
        improve(self.search, idle, self._wish)
        install(self.search, np.zeros((0, 0)), idle, False)

    def _effort(self, attempts: int, temperature: float, mutation_rate: float, margin: int = 0) -> Effort:
        return Effort(
            attempts,
            1.2 * self._budget,
            temperature,
            mutation_rate,
            self.price_scale,
            margin,
            self._switches.ring,
            self._switches.local_search,
        )

    def _install(self, on: Bools, *, settle: bool) -> Individual | None:
        wishes = np.ascontiguousarray(np.where(on, 1.0, -1.0) * self._rng.uniform(0.5, 1.5, on.shape))
        if not install(
            self.search, wishes, self._effort(0, 0.0, 0.0), settle and self._switches.local_search
        ):
            return None
        state = self.search.state
        cells, fines = state.cells[TRUE].T, int(state.hours["broken"][TRUE].sum())
        # Fines count at their first size, so that individuals stay comparable as the fine rises.
        cost = float(state.tally["cost"][0]) - fines * (
            self.search.tables.fine - self.search.tables.hour_cost
        )
        state.tally["work"] += _WORK_IN_PYTHON
        return Individual(cells["level"][: len(on)] > 0, cells["output"].copy(), cost, not fines)

    def develop(self, on: Bools, mutation_rate: float, *, settle: bool, hurried: bool) -> Individual | None:
        """None if some unit has no allowed row.

        With `settle`, a descent over the whole horizon comes first. A `hurried` child accepts no worse
        move and reports in stages, so that a good schedule is in hand early.
        """
        child = self._install(on, settle=settle)
        if child is None:
            return None
        self._observer(child, local_search=False)
        # Moves are worth a few per cent of what a unit costs in an hour.
        unit_hour_cost = self.price_scale * np.abs(child.output).sum() / max(child.on.sum(), 1)
        temperature = float(0.02 * unit_hour_cost * mutation_rate * 10 ** self._rng.uniform(-1, 1))
        margin = int(self._rng.integers(2, self._widest_margin + 1)) * self.search.tables.coupled
        for share in _HURRIED_STAGES if hurried else (1.0,):
            attempts = int(share * (ATTEMPTS_PER_GENE * on.size + 20))
            improve(
                self.search,
                self._effort(attempts, temperature * (not hurried), mutation_rate, margin),
                self._wish,
            )
            child = self._install(self.search.state.best.T > 0, settle=False) or child
            self._observer(child, local_search=True)
            if self.search.stop[0]:
                break
        if not child.feasible:
            self._raise_the_fine()
        return child

    def _raise_the_fine(self) -> None:
        """Mending a tiny violation may take a dear unit for many hours, and must still pay."""
        tables = self.search.tables
        if tables.fine < tables.hour_cost * len(self._wish):
            self.search = self.search._replace(tables=tables._replace(fine=3 * tables.fine))
            self.search.scratch.cache["key"] = 0
