"""Evaluator."""

import threading
import warnings
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucverify.api.cases import load_case
from ucverify.api.populations import holds_mw, read_commitments, read_mw
from ucverify.formats.loader import CaseLike
from ucverify.ga.features import FEATURES
from ucverify.ga.fitness.assessment import FEASIBLE, UNSETTLED
from ucverify.ga.fitness.kernels import Kernels
from ucverify.ga.fitness.outputs.appraiser import Appraiser
from ucverify.harness.verify.settling import settle
from ucverify.model.arrays import Bools, Floats
from ucverify.model.features import NON_CONVEX, require_support

_CACHE_BYTES = 32_000_000
_ENTRY_BYTES = 250  # beside the bits of its key
_BATCH = 256  # individuals in one call of the kernels, between which Ctrl-C is heard
_REBUILT = ("_kernels", "_appraiser", "_cache", "_lock")

# The cost, the violation, and why the individual is undecided, if it is.
_Entry = tuple[float, float, str]


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One value for each individual. It unpacks as `cost, feasible, violation`."""

    cost: Floats
    feasible: Bools
    violation: Floats
    undecided: Bools

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return iter((self.cost, self.feasible, self.violation))


class Evaluator:
    """The exact cost of commitments or of MW, quick enough for a fitness function. See docs/evaluator.md.

    It takes whatever `load_case` takes. An infeasible commitment costs `infeasible_cost`, which is above
    the cost of every feasible one. MW cost what they cost, feasible or not. With `mw` every population
    holds MW; without it, only one that cannot be commitments of this case.
    """

    ucverify_features = FEATURES | NON_CONVEX

    def __init__(self, case: CaseLike, *, mw: bool = False, **rules: Any) -> None:
        self.case, self._mw = load_case(case, **rules), mw
        require_support(self.case, "Evaluator", self.ucverify_features)
        if mw or self.case.features & NON_CONVEX:
            self.infeasible_cost = self._appraiser.above_any_cost
        else:
            self._kernels = Kernels(self.case)
            self.infeasible_cost = self._kernels.above_any_cost
            if not all(
                unit.must_run for unit in self.case.units
            ):  # otherwise MW are all that is to be chosen
                self._kernels.compile()
        self.evaluations = 0
        self._cache: OrderedDict[bytes, _Entry] = OrderedDict()
        self._capacity = _CACHE_BYTES // (_ENTRY_BYTES + len(self.case.units) * self.case.hours // 8)
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy carries the case and the count, and starts with an empty cache."""
        kept = {name: value for name, value in vars(self).items() if name not in _REBUILT}
        return _rebuilt, (type(self), self.case, self._mw), kept

    def evaluate(self, population: Any) -> Evaluation:
        """For 0/1 values of individuals × units × hours, or for MW with the rows of a schedule.

        One individual counts as a population of one.
        """
        if self._mw or holds_mw(population, self.case):
            cost, violation = self._appraiser.assess(read_mw(population, self.case)[0])
            self._remember({}, len(cost))
            return Evaluation(cost, violation == 0, violation, np.zeros(len(cost), bool))
        on, _ = read_commitments(population, self.case)
        bits = np.packbits(on.reshape(len(on), on.shape[1] * on.shape[2]), axis=1)
        keys = bits.view(f"V{bits.shape[1]}").ravel().tolist()
        with self._lock:
            known = {key: self._cache[key] for key in keys if key in self._cache}
        new = list({key: at for at, key in enumerate(keys) if key not in known}.values())
        for first in range(0, len(new), _BATCH):
            batch = new[first : first + _BATCH]
            known.update(zip((keys[at] for at in batch), self._entries(on[batch])))
        self._remember(known, len(keys))
        entries = [known[key] for key in keys]
        cost, violation = (np.array([entry[field] for entry in entries], float) for field in (0, 1))
        undecided = np.array([bool(entry[2]) for entry in entries], bool)
        for at in np.flatnonzero(undecided):
            warnings.warn(f"population[{at}] is undecided: {entries[at][2]}", RuntimeWarning, stacklevel=2)
        return Evaluation(cost, violation == 0, violation, undecided)

    def repair(self, population: Any) -> NDArray[Any]:
        """Nearby commitments that keep the minimum times and must-run, and the reserve where they can.

        MW also keep limits, ramps and zones, and balance where they can. The result is a new array of the
        same shape: floats for MW, and else of the same type. A feasible individual stays as it is.
        """
        if self._mw or holds_mw(population, self.case):
            outputs, given = read_mw(population, self.case)
            return self._appraiser.repaired(outputs).reshape(given.shape)
        on, given = read_commitments(population, self.case)
        return self._kernels.repaired(on).reshape(given.shape).astype(given.dtype, copy=False)

    @cached_property
    def _appraiser(self) -> Appraiser:
        return Appraiser(self.case)

    def _entries(self, population: Bools) -> Iterator[_Entry]:
        for at, (verdict, cost, breach) in enumerate(self._kernels.assess(population).tolist()):
            if verdict == UNSETTLED:
                cost, breach, doubt = settle(self.case, population[at], breach)
                yield (self.infeasible_cost if cost is None else cost), breach, doubt
            else:
                yield (cost if verdict == FEASIBLE else self.infeasible_cost), breach, ""

    def _remember(self, entries: dict[bytes, _Entry], evaluations: int) -> None:
        """The entries that were asked for longest ago make room."""
        with self._lock:
            self.evaluations += evaluations
            for key, entry in entries.items():
                self._cache[key] = entry
                self._cache.move_to_end(key)
            while len(self._cache) > self._capacity:
                self._cache.popitem(last=False)


def _rebuilt(kind: type[Evaluator], case: CaseLike, mw: bool = False) -> Evaluator:
    evaluator = kind.__new__(kind)
    Evaluator.__init__(evaluator, case, mw=mw)
    return evaluator
