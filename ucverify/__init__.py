"""Is this schedule feasible, is its dispatch optimal, and how far is it from the proven optimum?

The names below are the whole public interface; docs/reference.md describes them. They load on first
use, so that the command line starts quickly.

PYTEST_DONT_REWRITE: pytest would otherwise warn when a package with a plug-in is imported before it starts.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ucverify.api.asserting import assert_schedule
    from ucverify.api.bounding import bound
    from ucverify.api.cases import load_case
    from ucverify.api.checking import check
    from ucverify.api.comparing import compare
    from ucverify.api.evaluating import Evaluator
    from ucverify.api.solving import dispatch, solve
    from ucverify.api.validating import validate
    from ucverify.api.writing_back import write_to_pypsa
    from ucverify.ipm.sparse.solver import QPResult, solve_qp
    from ucverify.model.answers import Answer
    from ucverify.model.case import Case
    from ucverify.model.errors import InputError
    from ucverify.model.losses import Losses
    from ucverify.model.network import Bus, Line, Network
    from ucverify.model.reserves import ReserveProduct
    from ucverify.model.resources import FlexibleLoad, Link, Storage
    from ucverify.model.rules import Rules
    from ucverify.model.series import UnitSeries
    from ucverify.model.unit import Renewable, Unit
    from ucverify.results.bound import Bound
    from ucverify.results.comparison import Comparison
    from ucverify.results.solution import Solution
    from ucverify.results.validation import Validation
    from ucverify.results.verdict import Verdict

__all__ = [
    "Answer",
    "Bound",
    "Bus",
    "Case",
    "Comparison",
    "Evaluator",
    "FlexibleLoad",
    "InputError",
    "Line",
    "Link",
    "Losses",
    "Network",
    "QPResult",
    "Renewable",
    "ReserveProduct",
    "Rules",
    "Solution",
    "Storage",
    "Unit",
    "UnitSeries",
    "Validation",
    "Verdict",
    "assert_schedule",
    "bound",
    "check",
    "compare",
    "dispatch",
    "load_case",
    "solve",
    "solve_qp",
    "validate",
    "write_to_pypsa",
]

_HOMES = {
    "api.cases": ("load_case",),
    "api.asserting": ("assert_schedule",),
    "api.bounding": ("bound",),
    "api.checking": ("check",),
    "api.comparing": ("compare",),
    "api.evaluating": ("Evaluator",),
    "api.solving": ("dispatch", "solve"),
    "api.validating": ("validate",),
    "api.writing_back": ("write_to_pypsa",),
    "results.bound": ("Bound",),
    "results.comparison": ("Comparison",),
    "results.solution": ("Solution",),
    "results.validation": ("Validation",),
    "results.verdict": ("Verdict",),
    "ipm.sparse.solver": ("QPResult", "solve_qp"),
    "model.answers": ("Answer",),
    "model.case": ("Case",),
    "model.errors": ("InputError",),
    "model.losses": ("Losses",),
    "model.network": ("Bus", "Line", "Network"),
    "model.reserves": ("ReserveProduct",),
    "model.resources": ("FlexibleLoad", "Link", "Storage"),
    "model.series": ("UnitSeries",),
    "model.rules": ("Rules",),
    "model.unit": ("Renewable", "Unit"),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
