"""One run of one solver on one case, ready to be sent anywhere, with the key for storing its result."""

import hashlib
import os
import sys
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ucverify.harness.runner.isolation import Packed, attempt_apart
from ucverify.harness.runner.registry import FoundSolver, find_solver
from ucverify.harness.runner.solver_call import Attempt, attempt
from ucverify.harness.runner.user_code import pack
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.features import require_support


@dataclass(frozen=True)
class Task:
    """`packed` is the function of a solver that is not ours."""

    case: Case
    solver: str
    proves: bool
    seed: int | None
    time_limit: float | None
    arguments: dict[str, Any]
    packed: Packed | None
    release: str
    key: str

    def run(self) -> Attempt:
        if self.release != _release():
            raise InputError(
                "a worker has another version of ucverify, numba or HiGHS; install the same everywhere"
            )
        if self.packed is not None:
            return attempt_apart(self.packed, self.case, self.arguments, self.time_limit)
        return attempt(find_solver(self.solver).function, self.case, self.arguments, ours=True)


def plan_tasks(
    case: Case,
    solver: FoundSolver,
    seeds: list[int],
    time_limit: float | None,
    gap: float,
    start: Bools | None = None,
) -> list[Task]:
    """One for each seed, or a single one if the solver takes no seed. Refuses features that it lacks.

    `start` is a commitment to try first, which only our own solvers get.
    """
    require_support(case, solver.name, solver.features)
    packed, shared = None, key_of(case, solver.name, time_limit)
    if not solver.ours:
        function, sources = pack(solver.function)
        packed = Packed(function, list(sys.path), os.getcwd())
        shared = _digest(shared, function, sources, packed.directory)
    tasks = []
    for seed in seeds if solver.accepts("seed") else [None]:
        arguments = solver.arguments(seed=seed, time_limit=time_limit, gap=gap)
        key = _digest(shared, arguments)
        if start is not None and solver.ours and solver.accepts("start"):
            arguments, key = arguments | {"start": start}, _digest(key, start.tobytes())
        tasks.append(
            Task(case, solver.name, solver.proves, seed, time_limit, arguments, packed, _release(), key)
        )
    return tasks


def key_of(case: Case, name: str, time_limit: float | None) -> str:
    """Of all that the result of one of our own methods depends on, besides its arguments."""
    return _digest(_release(), repr(case), name, time_limit)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def _release() -> str:
    """Changes with any of our sources, whatever the version number says."""
    root = Path(__file__).parents[3]
    sources = sorted(
        path for package in ("ucverify", "reference_models") for path in (root / package).rglob("*.py")
    )
    return _digest(
        [path.read_text(encoding="utf-8") for path in sources], version("highspy"), version("numba")
    )
