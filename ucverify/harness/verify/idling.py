"""A unit with a minimum of 0 prints the same 0 whether it is off or idles. Off is tried first."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ucverify.audit.judge import audit
from ucverify.harness.verify.examination import Examination
from ucverify.harness.verify.rounding import ROUNDING_SHARE
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case

_ALL_READINGS_UP_TO = 8  # cells
_WORK = 6000  # audits, times units
_MOST_TRIALS = 6

Score = tuple[float, float]


def with_idle_units(examination: Examination, claimed: float | None) -> Examination:
    """Another reading of the zeros, if one mends a table or a claim that fails as first read."""
    case, given = examination.case, examination.given
    if given.may_idle is None or given.output is None or given.rounding is None or not given.may_idle.any():
        return examination
    if examination.feasible is not False and (claimed is None or examination.costs(claimed) is not False):
        return examination
    explained = min(given.rounding.sum(axis=0).max(), ROUNDING_SHARE * case.scale.power)
    search = _Search(case, given.on, given.may_idle, given.output, explained + examination.forgiven.max())
    best = examination
    for on in search.likely(claimed):
        idle = on & ~given.on
        names = ", ".join(unit.name for unit, row in zip(case.units, idle) if row.any())
        note = (
            f"0 MW was read as running idle in {idle.sum()} unit-hours (of {names}); read as off, it fails."
        )
        reading = replace(given, on=on, may_idle=None, notes=(*given.notes, note))
        trial = examination.of_reading(reading)
        if trial.feasible and (claimed is None or trial.costs(claimed)):
            return trial
        best = trial if trial.feasible and not best.feasible else best
    return best


class _Search:
    """Scores a reading by what it breaks beyond `leeway` MW, and then by its cost."""

    def __init__(self, case: Case, on: Bools, may_idle: Bools, output: Floats, leeway: float) -> None:
        self._case, self._on, self._may_idle, self._output, self._leeway = case, on, may_idle, output, leeway
        self._scored: dict[bytes, tuple[Score, Bools]] = {}

    def _score(self, on: Bools) -> Score:
        if (key := on.tobytes()) not in self._scored:
            findings = audit(self._case, on, self._output, self._leeway)
            self._scored[key] = (sum(each.amount for each in findings.violations), findings.cost), on
        return self._scored[key][0]

    def likely(self, claimed: float | None) -> list[Bools]:
        """The cheapest readings that look feasible, or those nearest the claim; then the safest one."""
        count, everything = int(self._may_idle.sum()), self._on | self._may_idle
        if count > _ALL_READINGS_UP_TO:
            self._descend(everything)
        else:
            for states in itertools.product((False, True), repeat=count):
                on = self._on.copy()
                on[self._may_idle] = states
                self._score(on)
        sound = [
            (cost if claimed is None else abs(cost - claimed), on)
            for (broken, cost), on in self._scored.values()
            if not broken and (on != self._on).any()
        ]
        ranked = [on for _, on in sorted(sound, key=lambda each: each[0])]
        return [*ranked[:_MOST_TRIALS], everything] if ranked else []

    def _descend(self, best: Bools) -> None:
        self._score(best)
        improved = True
        while improved:
            improved = False
            for unit, zeros, stop in self._stops():
                if len(self._scored) * len(best) > _WORK:
                    return
                on = best.copy()
                on[unit, zeros], on[unit, stop] = True, False
                if self._score(on) < self._score(best):
                    best, improved = on, True

    def _stops(self) -> Iterator[tuple[int, slice, slice]]:
        """Each run of zeros, with a stretch of it in which the unit is off. Long stretches come first."""
        edges = np.argwhere(np.diff(self._may_idle, prepend=False, append=False)).reshape(-1, 2, 2).tolist()
        for idle_hours in range(self._on.shape[1] + 1):
            for (unit, first), (_, end) in edges:
                for before in range(idle_hours + 1 if idle_hours <= end - first else 0):
                    yield unit, slice(first, end), slice(first + before, end - idle_hours + before)
