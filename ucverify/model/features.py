"""What a solver must declare before it is given a case, and the groups of features to declare it with."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from ucverify.model.errors import InputError, UnsupportedError, suggest
from ucverify.model.feature_table import FEATURES

if TYPE_CHECKING:
    from ucverify.model.case import Case

Declaring = TypeVar("Declaring", bound=Callable[..., Any])

# With one of these, even the dispatch of a fixed commitment can have several local optima.
NON_CONVEX = frozenset({"valve-points", "non-convex-costs", "prohibited-zones", "losses"})

# Those, and the one other feature that leaves a dispatch with choices of yes or no.
LOCAL_OPTIMA = NON_CONVEX | {"storage-modes"}

# The models of operators and planners.
OPERATIONS = frozenset(
    {
        "period-lengths",
        "limits-by-period",
        "fixed-status",
        "costs-by-period",
        "ramps-by-period",
        "start-and-stop-minimums",
        "priced-renewables",
        "flexible-loads",
        "links",
        "storage",
        "storage-modes",
        "soft-balance",
        "reserve-products",
        "reserve-pools",
        "ramp-up-reserve",
        "ramp-both-reserve",
        "loads-by-period",
        "line-limits-by-period",
        "soft-lines",
        "contingencies",
        "cut-off-factors",
    }
)

# Written out, and never added to: it is what a user's solver that declares nothing is taken to know.
FIRST_RELEASE = frozenset(
    {
        "quadratic-costs",
        "piecewise-costs",
        "start-costs",
        "exponential-starts",
        "hot-and-cold-starts",
        "start-categories",
        "stop-costs",
        "minimum-times",
        "must-run",
        "negative-output",
        "unlimited-output",
        "ramps",
        "start-and-stop-limits",
        "reserve",
        "ramp-limited-reserve",
        "renewables",
        "network",
        "phase-shifters",
        "angle-limits",
    }
)


def supports(features: Iterable[str]) -> Callable[[Declaring], Declaring]:
    """Declares what a solver, a dispatcher or a part of the audit models."""

    def declare(function: Declaring) -> Declaring:
        function.ucverify_features = frozenset(features)  # type: ignore[attr-defined]
        return function

    return declare


def declared_by(function: Any, name: str) -> frozenset[str]:
    """A function that declares nothing is refused every feature that came after the first release."""
    declared = getattr(function, "ucverify_features", FIRST_RELEASE)
    if isinstance(declared, str) or not isinstance(declared, Iterable):
        raise InputError(f"{name}: `ucverify_features` must be a list or set of names, not {declared!r}")
    names = frozenset(map(str, declared))
    if unknown := sorted(names - FEATURES.keys()):
        raise InputError(
            *(f"{name}: unknown feature '{each}'; {suggest(each, FEATURES)}" for each in unknown)
        )
    return names


def require_support(case: "Case", name: str, supported: frozenset[str]) -> None:
    if missing := sorted(case.features - supported):
        raise UnsupportedError(f"{name} does not support {', '.join(missing)}, which case {case.name} uses")
