"""One run of one solver on one case, ready to be sent anywhere, with the key for storing its result."""

import hashlib
import sys
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ucverify.harness.runner.isolation import attempt_apart, is_installed, pack
from ucverify.harness.runner.registry import FoundSolver, find_solver
from ucverify.harness.runner.solver_call import Attempt, attempt
from ucverify.model.case import Case
from ucverify.model.errors import InputError


@dataclass(frozen=True)
class Task:
    """`packed` is the function of a solver that is not ours."""

    case: Case
    solver: str
    proves: bool
    seed: int | None
    time_limit: float | None
    arguments: dict[str, Any]
    packed: bytes | None
    import_path: list[str]
    release: str
    key: str

    def run(self) -> Attempt:
        if self.release != _release():
            raise InputError(
                "a worker has another version of ucverify, numba or HiGHS; install the same everywhere"
            )
        if self.packed is not None:
            return attempt_apart(self.packed, self.import_path, self.case, self.arguments, self.time_limit)
        return attempt(find_solver(self.solver).function, self.case, self.arguments, ours=True)


def plan_tasks(
    case: Case, solver: FoundSolver, seeds: list[int], time_limit: float | None, gap: float
) -> list[Task]:
    """One for each seed, or a single one if the solver takes no seed."""
    packed = None if solver.ours else pack(solver.function)
    shared = _digest(
        _release(),
        repr(case),
        solver.name,
        time_limit,
        packed,
        b"" if solver.ours else _sources_near(solver.function),
    )
    tasks = []
    for seed in seeds if solver.accepts("seed") else [None]:
        arguments = solver.arguments(seed=seed, time_limit=time_limit, gap=gap)
        tasks.append(
            Task(
                case,
                solver.name,
                solver.proves,
                seed,
                time_limit,
                arguments,
                packed,
                list(sys.path),
                _release(),
                _digest(shared, arguments),
            )
        )
    return tasks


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


def _sources_near(function: Any) -> bytes:
    """The Python files that a solver may import: those of its package, or those beside its file."""
    module = sys.modules.get(getattr(function, "__module__", ""))
    file = getattr(module, "__file__", None) or getattr(
        getattr(function, "__code__", None), "co_filename", ""
    )
    if not Path(file).is_file():
        return b""
    folder = Path(file).resolve().parent
    while (folder.parent / "__init__.py").exists():
        folder = folder.parent
    if (folder / "__init__.py").exists():
        paths = list(folder.rglob("*.py"))
    else:
        paths = (
            [Path(file)]
            if is_installed(file)
            else [
                *folder.glob("*.py"),
                *(path for each in folder.glob("*/__init__.py") for path in each.parent.rglob("*.py")),
            ]
        )
    return b"".join(path.read_bytes() for path in sorted(paths))
