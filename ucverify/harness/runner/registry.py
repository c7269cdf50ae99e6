"""Finds solvers by name: entry points first, then `module:function`."""

import contextlib
import importlib
import inspect
import os
import runpy
import sys
from dataclasses import dataclass
from functools import cache, reduce
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from ucverify.harness.runner.user_code import layers
from ucverify.model.answers import Dispatcher, Solver
from ucverify.model.errors import InputError, suggest
from ucverify.model.features import declared_by

_PROVERS = ("exact", "enumeration", "hybrid")


@dataclass(frozen=True)
class FoundSolver:
    """Only `ours` run in the harness's process, and only one that `proves` has its bound believed."""

    name: str
    function: Solver
    variant: str | None = None
    ours: bool = False

    @property
    def proves(self) -> bool:
        return self.ours and self.name.partition(":")[0] in _PROVERS

    @property
    def features(self) -> frozenset[str]:
        declaring = next((each for each in layers(self.function) if hasattr(each, "ucverify_features")), None)
        return declared_by(declaring, self.name)

    def accepts(self, argument: str) -> bool:
        try:
            parameters = inspect.signature(self.function).parameters
        except (TypeError, ValueError):
            return False
        return argument in parameters or any(each.kind is each.VAR_KEYWORD for each in parameters.values())

    def arguments(self, **offered: Any) -> dict[str, Any]:
        """Those of the offered arguments that the function takes and that have a value."""
        return {
            name: value
            for name, value in (offered | {"variant": self.variant}).items()
            if value is not None and self.accepts(name)
        }


def _is_ours(point: EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "ucverify"


@cache
def _registered(group: str) -> dict[str, EntryPoint]:
    """No plug-in can take the name of one of ours."""
    return {point.name: point for point in sorted(entry_points(group=f"ucverify.{group}"), key=_is_ours)}


def find_solver(solver: str | Solver, name: str | None = None) -> FoundSolver:
    if callable(solver):
        return FoundSolver(name or getattr(solver, "__name__", type(solver).__name__), solver)
    head, _, tail = str(solver).partition(":")
    point = _registered("solvers").get(head)
    if point is None and not tail:
        raise InputError(
            f"solver '{solver}' is unknown; "
            f"{suggest(head, _registered('solvers'))} Name your own as module:function"
        )
    try:
        with contextlib.redirect_stdout(sys.stderr):
            function = point.load() if point else _import_function(*solver.rsplit(":", 1))
    except (Exception, SystemExit) as error:  # importing runs the user's code
        raise InputError(f"solver '{solver}' cannot be loaded: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"solver '{solver}' is not a function")
    found = (
        FoundSolver(solver, function, tail or None, _is_ours(point))
        if point
        else FoundSolver(solver, function)
    )
    if found.variant and not found.accepts("variant"):
        raise InputError(f"solver '{head}' takes nothing after the colon")
    return found


def _import_function(module: str, function: str) -> Any:
    folder = str(Path(module).resolve().parent) if module.endswith(".py") else os.getcwd()
    if folder not in sys.path:
        sys.path.append(folder)
    if module.endswith(".py"):
        # Under its own name, a process pool of the solver's can import it again.
        name = Path(module).stem
        defined = runpy.run_path(module, run_name=None if name in sys.modules else name)
        if function not in defined:
            raise AttributeError(f"{module} defines no '{function}'")
        return defined[function]
    return reduce(getattr, function.split("."), importlib.import_module(module))


def find_dispatcher(name: str) -> tuple[Dispatcher, str | None]:
    """The dispatcher, and the variant that follows its name."""
    head, _, tail = name.partition(":")
    if head not in _registered("dispatchers"):
        raise InputError(f"dispatch solver '{name}' is unknown; {suggest(head, _registered('dispatchers'))}")
    return _registered("dispatchers")[head].load(), tail or None


def find_elastic_model() -> Any:
    return _registered("relaxations")["elastic"].load()
