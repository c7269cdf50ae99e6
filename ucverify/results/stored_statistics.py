"""The statistics in results.json. Gaps are fractions, and None stands for a run without a schedule."""

from dataclasses import dataclass, field

SIGNIFICANCE = 0.05
PAIRWISE_METHOD = (
    "Two-sided Mann-Whitney tests on the audited costs, as independent samples. The p-value is exact or, "
    "with ties and many runs, from 19,999 seeded permutations. Costs within a relative 1e-6 tie. "
    "Runs that failed or have no schedule tie for last; undecided runs are not counted. "
    "A is Vargha and Delaney's effect size: the chance that a run of the first is cheaper than a run of "
    "the second, ties counting half. No difference shown, at 5%, does not mean that there is none."
)


@dataclass(frozen=True, kw_only=True)
class GapEstimate:
    """One solver's gaps on one case. There is no mean if a run has no schedule."""

    solver: str
    runs: int  # without the undecided ones
    without_schedule: int
    undecided: int
    mean_gap: float | None
    low: float | None  # the 95% interval of the mean
    high: float | None
    median_gap: float | None
    remark: str
    gaps: list[float | None]
    quartiles: list[float | None]  # the least gap, the three quartiles, and the greatest


@dataclass(frozen=True, kw_only=True)
class PairTest:
    """`effect` is Vargha and Delaney's A: the chance that a run of `first` is cheaper, ties counting half."""

    first: str
    second: str
    test: str
    effect: float | None
    p_value: float | None
    p_holm: float | None
    better: str | None  # set only if the difference is shown
    finding: str


@dataclass(frozen=True, kw_only=True)
class TargetTimes:
    """When each run first came within `target` of the best cost found; None if it never did."""

    solver: str
    target: float
    seconds: list[float | None]
    median_seconds: float | None
    expected_seconds: float | None  # the time of all runs up to the target, for each run that reached it


@dataclass(frozen=True, kw_only=True)
class GapCurve:
    """The gap of the best, the median and the worst run, from each of `seconds` until the next."""

    solver: str
    seconds: list[float]
    best: list[float | None]
    median: list[float | None]
    worst: list[float | None]


@dataclass(frozen=True, kw_only=True)
class CaseStatistics:
    against: str  # what the gaps are measured from: optimum, bound or best found
    estimates: list[GapEstimate]
    pairs: list[PairTest]
    targets: list[TargetTimes]
    curves: list[GapCurve]


@dataclass(frozen=True, kw_only=True)
class Friedman:
    """`cases` are those that were ranked. Without any, `finding` says why."""

    cases: list[str]
    mean_ranks: dict[str, float] = field(default_factory=dict)  # best first
    statistic: float | None = None
    p_value: float | None = None
    finding: str
