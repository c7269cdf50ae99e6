"""Stored results: the content of results.json.

Tables of numbers have a row per element and a column per hour.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ucverify.model.answers import Iteration, Progress
from ucverify.model.findings import Certificate, Violation
from ucverify.model.rules import Rules
from ucverify.results.stored_figures import Commitments, Plot
from ucverify.results.stored_statistics import CaseStatistics, Friedman, GapEstimate

RESULTS_VERSION = 2

Grid = list[list[float | None]]  # None stands for infinite


@dataclass(frozen=True)
class Check:
    """`passed` is None for a line that only informs, and for one that is `undecided`."""

    name: str
    passed: bool | None
    detail: str
    undecided: bool = False

    @property
    def outcome(self) -> str:
        return "UNDECIDED" if self.undecided else {True: "PASS", False: "FAIL", None: ""}[self.passed]


def outcome_of(checks: Iterable[Check]) -> str:
    """FAIL if anything is shown to be wrong, else UNDECIDED if anything is not settled, else PASS."""
    outcomes = {check.outcome for check in checks}
    return next((each for each in ("FAIL", "UNDECIDED") if each in outcomes), "PASS")


@dataclass(frozen=True)
class Table:
    """`columns` maps each header to the format of its numbers."""

    name: str
    title: str
    columns: dict[str, str]
    rows: list[list[str | float | None]]
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Run:
    """One audited run. `gap` is against the case's proven bound."""

    solver: str
    seed: int | None
    status: str
    cost: float | None
    gap: float | None
    seconds: float
    message: str = ""
    dispatch_loss: float | None = None  # dollars above the best dispatch of its commitment
    violations: list[Violation] = field(default_factory=list)
    history: list[Progress] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Summary:
    """One solver over its seeds. `hit_rate` is the share of runs at the proven optimum."""

    solver: str
    runs: int
    feasible: int
    failed: int
    best: float | None
    mean: float | None
    worst: float | None
    spread: float | None  # the standard deviation
    best_gap: float | None
    mean_gap: float | None
    hit_rate: float | None
    seconds: float
    dispatch_loss: float | None = None  # the mean


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """The IPM against the reference dispatch on one family of commitments."""

    commitments: str
    dispatches: int  # commitments tried, the infeasible ones included
    infeasible: int
    congested: int
    disagreements: list[str]
    references: dict[str, int]  # dispatches by the solver that answered
    reference_failures: int
    cost_difference: float | None  # the largest, relative
    output_difference: float | None  # MW, where outputs are unique
    price_difference: float | None  # $/MWh, where prices are unique
    certificate: Certificate | None  # the IPM's weakest
    compared: int | None = None  # feasible dispatches whose costs were compared
    ipm_failures: int = 0


@dataclass(frozen=True, kw_only=True)
class ShownSchedule:
    """`proven` marks the schedule of the exact solver.

    Prices are those of its commitment's optimal dispatch.
    """

    label: str
    proven: bool
    cost: float
    on: list[str]  # a 0 or 1 for each hour
    output: list[list[float]]
    flows: Grid
    reserve: list[float | None]
    prices: Grid
    energy_prices: Grid
    non_unique_price_hours: list[int] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    name: str
    title: str
    rules: Rules
    generators: list[str]
    demand: list[float]
    reserve: list[float]  # the products included
    lines: list[str]
    line_limits: list[float | None]
    bound: float | None
    optimum: float | None  # set only when proven
    checks: list[Check]
    notes: list[str] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)  # solvers, each with the reason
    runs: list[Run] = field(default_factory=list)
    summaries: list[Summary] = field(default_factory=list)
    agreements: list[Agreement] = field(default_factory=list)
    schedules: list[ShownSchedule] = field(default_factory=list)
    ipm_histories: dict[str, list[Iteration]] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    statistics: CaseStatistics | None = None
    bound_by: str | None = None  # "lagrangian", or a solver's name
    # `generators` names every row of a schedule. Where there are more than units and renewables, their kinds:
    row_kinds: list[str] = field(default_factory=list)
    line_limits_by_period: dict[int, list[float | None]] = field(default_factory=dict)

    @property
    def outcome(self) -> str:
        return outcome_of(self.checks)


@dataclass(frozen=True, kw_only=True)
class Section:
    """A part of a report that is not a case. Those `in_brief` are shown on the terminal too."""

    title: str
    text: list[str] = field(default_factory=list)  # paragraphs
    plots: list[Plot] = field(default_factory=list)
    commitments: list[Commitments] = field(default_factory=list)
    boxes: list[GapEstimate] = field(default_factory=list)  # gaps against the proven optimum
    tables: list[Table] = field(default_factory=list)
    in_brief: bool = False


@dataclass(frozen=True, kw_only=True)
class Study:
    """With `sections`, they are the report, and the cases are the record of the runs behind them."""

    format_version: int = RESULTS_VERSION
    title: str
    command: str
    provenance: dict[str, str]
    cases: list[CaseResult]
    friedman: Friedman | None = None
    sections: list[Section] = field(default_factory=list)

    @property
    def outcome(self) -> str:
        return outcome_of(check for case in self.cases for check in case.checks)
