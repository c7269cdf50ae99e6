"""The way in to the kernels, in a case's own MW and money. Each call works on arrays of its own."""

import math

import numpy as np

from ucverify.ga.fitness.assessment import ASSESSMENT, FEASIBLE, UNSETTLED, assess
from ucverify.ga.fitness.blocks import new_scratch
from ucverify.ga.fitness.repair import new_bench, repair_in_place
from ucverify.ga.fitness.tables import dearest_schedule, tables_of
from ucverify.ga.problem import WorkingProblem
from ucverify.ipm.compiled.arrays import Workspace
from ucverify.model.arrays import Bools, Records
from ucverify.model.case import Case

_MOST_SHIFT_FACTORS = 20_000_000  # they are held dense, line by bus


class Kernels:
    def __init__(self, case: Case) -> None:
        # On a single bus, what is infeasible is so on the network too, but no more than that is settled.
        self._omits_network = len(case.lines) * len(case.bus_index) > _MOST_SHIFT_FACTORS
        # Not even that if load can be shed, since the buses may be able to shed more than their sum.
        self._settles_nothing = self._omits_network and "soft-balance" in case.features
        problem = WorkingProblem(case.with_rules(network=False) if self._omits_network else case, "Evaluator")
        self._tables, self._workspace = tables_of(problem), problem.workspace
        self._power, self._money = problem.fleet.working_units
        dearest = max(dearest_schedule(case, problem, self._tables), case.scale.money)
        self.above_any_cost = 10.0 ** math.ceil(math.log10(2 * dearest))
        self._shape = len(case.units), case.hours

    def compile(self) -> None:
        """Doing it beforehand keeps it out of the caller's timed loop."""
        nobody = np.zeros((0, *self._shape), bool)
        self.assess(nobody)
        self.repaired(nobody)

    def assess(self, population: Bools) -> Records:
        """`population` is C-contiguous and writeable, since any other would be compiled for afresh."""
        results = np.zeros(len(population), ASSESSMENT)
        workspace = Workspace(*(_copied(each) for each in self._workspace))
        assess(self._tables, workspace, new_scratch(self._tables), population, results)
        results["cost"] *= self._money
        results["breach"] *= self._power
        if self._omits_network:
            results["verdict"][(results["verdict"] == FEASIBLE) | self._settles_nothing] = UNSETTLED
        return results

    def repaired(self, population: Bools) -> Bools:
        copy = population.copy()
        repair_in_place(self._tables, new_bench(*copy.shape[1:]), copy)
        return copy


def _copied(array: Records) -> Records:
    """As bytes: numpy copies records one field at a time, which takes longer than a dispatch."""
    return np.ndarray(array.shape, array.dtype, bytearray(array.data))
