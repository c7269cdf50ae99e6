"""The tables of statistics. Each note states the method, so that it can go into a paper with its table."""

from collections.abc import Iterator

from ucverify.results.stored import CaseResult, Study, Table
from ucverify.results.stored_statistics import PAIRWISE_METHOD, Friedman, PairTest

AGAINST = {
    "optimum": "the proven optimum",
    "bound": "a lower bound that no schedule has met, so they are upper limits",
    "best found": "the best cost found, since no bound was proven",
}
_PAIR_COLUMNS = {
    "First": "",
    "Second": "",
    "Test": "",
    "A": ".2f",
    "p": ".2g",
    "p, Holm": ".2g",
    "Finding": "",
}


def statistics_tables(study: Study) -> Iterator[Table]:
    yield _intervals(study.cases)
    yield _pairwise(study.cases)
    if study.friedman:
        yield _friedman(study.friedman)
    yield _targets(study.cases)


def _intervals(cases: list[CaseResult]) -> Table:
    known = [(case.name, case.statistics) for case in cases if case.statistics]
    columns = {"Case": "", "Solver": "", "Against": "", "Runs": ".0f", "No schedule": ".0f"}
    columns |= dict.fromkeys(("Mean gap", "95% from", "95% to", "Median gap"), ".4%") | {"Remark": ""}
    rows: list[list[str | float | None]] = [
        [
            name,
            each.solver,
            statistics.against,
            each.runs,
            each.without_schedule,
            each.mean_gap,
            each.low,
            each.high,
            each.median_gap,
            each.remark,
        ]
        for name, statistics in known
        for each in statistics.estimates
    ]
    note = (
        "Student's t interval over the seeds, cut off at 0; it is approximate if the gaps are skewed. "
        "A run that failed or has no schedule has an infinite gap: it leaves no mean, and counts as the "
        "worst for the median."
    )
    for against, words in AGAINST.items():
        if names := [name for name, statistics in known if statistics.against == against]:
            note += f" On {', '.join(names)}, gaps are against {words}."
    return Table("intervals", "Mean gaps with 95% confidence intervals", columns, rows, note)


def _pair_row(pair: PairTest) -> list[str | float | None]:
    return [pair.first, pair.second, pair.test, pair.effect, pair.p_value, pair.p_holm, pair.finding]


def _pairwise(cases: list[CaseResult]) -> Table:
    rows = [
        [case.name, *_pair_row(pair)] for case in cases if case.statistics for pair in case.statistics.pairs
    ]
    note = (
        f"{PAIRWISE_METHOD} Holm's correction is over the pairs of one case. A solver that takes no seed "
        "is taken to be deterministic, and the other's runs are held against its cost by the sign test."
    )
    return Table("pairwise", "Solvers, pair by pair", {"Case": ""} | _PAIR_COLUMNS, rows, note)


def _friedman(test: Friedman) -> Table:
    columns = {
        "Solver": "",
        "Mean rank": ".2f",
        "Cases": ".0f",
        "Statistic": ".2f",
        "p": ".2g",
        "Finding": "",
    }
    ranks: list[list[str | float | None]] = [
        [solver, rank, len(test.cases), None, None, ""] for solver, rank in test.mean_ranks.items()
    ]
    return Table(
        "friedman",
        "Friedman ranks over the cases",
        columns,
        [*ranks, ["all together", None, len(test.cases), test.statistic, test.p_value, test.finding]],
        "On each case the solvers are ranked by their share of runs without a schedule, then by the mean "
        "cost of the rest; 1 is best, and ties share their ranks. "
        "The statistic is Friedman's, corrected for ties. "
        "Its chi-squared approximation is poor on few cases, so the p-value is from permutations within "
        "each case: all of them, or 19,999 seeded ones. The test takes the cases to be independent, "
        "and does not say which solvers differ.",
    )


def target_name(target: float) -> str:
    return f"within {100 * target:g}%" if target else "the best cost"


def _targets(cases: list[CaseResult]) -> Table:
    columns = {"Case": "", "Solver": "", "Target": "", "Reached": ".0f", "Runs": ".0f"}
    rows: list[list[str | float | None]] = [
        [
            case.name,
            each.solver,
            target_name(each.target),
            len(each.seconds) - each.seconds.count(None),
            len(each.seconds),
            each.median_seconds,
            each.expected_seconds,
        ]
        for case in cases
        if case.statistics
        for each in case.statistics.targets
    ]
    return Table(
        "time-to-target",
        "Time to target",
        columns | {"Median (s)": ".3f", "Expected (s)": ".3f"},
        rows,
        "Targets are measured from the best cost found, which is the optimum where that is proven. "
        "The median is over all runs, so more than half must reach the target. The expected time is that of "
        "restarting until it is reached: the time of all runs, each up to the target, over the number that "
        "reached it. Times within a run are from the solver's own history; without one, its end counts.",
    )
