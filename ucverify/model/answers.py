"""What solvers return. Nothing here is believed until the audit has seen it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.schedule import Multipliers, Weights

STATUSES = ("optimal", "feasible", "infeasible", "unbounded", "no_solution", "failed", "undecided")
DEFAULT_GAP = 1e-6
DEFAULT_SEEDS = 10
DEFAULT_TIME_LIMIT = 300.0  # seconds, for a run of a study and for proving the bound of a check
SEARCH_SECONDS = 30.0  # for the global optimum of a dispatch that is not convex


class Progress(NamedTuple):
    """One point of a solver's convergence curve."""

    seconds: float
    step: int
    cost: float | None
    mutation_rate: float | None = None
    local_search: bool = False


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A commitment solver's result. `commitment` (0/1) and `output` (MW) are tables of unit by hour."""

    commitment: Any = None
    output: Any = None
    status: str = "feasible"
    cost: float | None = None
    bound: float | None = None
    message: str = ""
    history: tuple[Progress, ...] = ()
    interrupted: bool = False


class Iteration(NamedTuple):
    """One interior-point iteration; residuals and gap are relative, on the unscaled problem."""

    objective: float
    primal_residual: float
    dual_residual: float
    gap: float


@dataclass(frozen=True, kw_only=True)
class DispatchAnswer:
    """A dispatcher's result for a fixed commitment. `solver` names who really produced it."""

    status: str
    solver: str
    output: Floats | None = None
    flows: Floats | None = None
    multipliers: Multipliers | None = None
    bound: float | None = None  # on the fuel cost of every dispatch, from a global search
    ray: Multipliers | None = None  # with `infeasible`: a Farkas ray, for the audit to check
    message: str = ""
    history: tuple[Iteration, ...] = ()


class Shortfall(NamedTuple):
    """How far a constraint must give way.

    `kind` is shortage, surplus, reserve, line, angle, contingency, storage_empty, storage_full, ramp,
    must_run or outage.
    """

    kind: str
    element: str
    hour: int
    amount: float
    lost_line: str = ""  # of a contingency


class Relaxation(NamedTuple):
    """The elastic model's answer. `proven` says that no commitment gives way by less than `on` does."""

    shortfalls: list[Shortfall]
    proven: bool
    on: Bools | None = None


# Called with the case, and with whichever of seed, time_limit, gap and variant it names.
Solver = Callable[..., Any]


class Dispatcher(Protocol):
    """One for non-convex cases may also name `start`, outputs in MW, and `time_limit` as keywords."""

    def __call__(self, case: Case, on: Bools, variant: str | None, weights: Weights) -> DispatchAnswer: ...
