"""Tables 7.2 to 7.7: the printed costs, those found here, and the proven optimum."""

import statistics
from dataclasses import replace

from ucverify.harness.study.chapter7.experiment import NON_ADAPTIVE, Experiment
from ucverify.harness.study.statistics.samples import counted, gap_of
from ucverify.harness.verify.claimed_cost import is_above, is_below
from ucverify.model.findings import relative_gap
from ucverify.model.words import money
from ucverify.results.stored import Run, Section, Table

_COLUMNS = {
    "Result": "",
    "As printed ($)": ",.2f",
    "Here ($)": ",.2f",
    "Optimum ($)": ",.2f",
    "Printed gap": ".3%",
    "Gap here": ".3%",
    "The printed figure": "",
}
Row = list[str | float | None]


def _found(runs: list[Run]) -> dict[str, float | None]:
    """A run without a schedule leaves no mean and no worst."""
    costs = [run.cost for run in runs if run.cost is not None]
    whole = len(costs) == len(runs)
    return {
        "mean": statistics.fmean(costs) if whole else None,
        "best": min(costs, default=None),
        "worst": max(costs) if whole else None,
    }


def _row(experiment: Experiment, label: str, printed: float, here: float | None) -> Row:
    case, bound, optimum = experiment.case, experiment.result.bound, experiment.result.optimum
    finding = "is not judged, for want of a proof"
    if bound is not None and is_below(case, printed, bound):
        finding = f"is {money(bound - printed)} below the proven bound"
    elif optimum is not None:
        finding = "is above the optimum" if is_above(case, printed, optimum) else "is the optimum"
    gap = None if here is None or optimum is None else gap_of(case, here, optimum)
    return [label, printed, here, optimum, relative_gap(printed, optimum), gap, finding]


def _rows(experiment: Experiment, suffix: str = "") -> list[Row]:
    return [
        _row(experiment, label + suffix, experiment.printed_costs[label], cost)
        for label, cost in _found(experiment.ten_runs()).items()
    ]


def _note(*experiments: Experiment) -> str:
    note = (
        f"The thesis made 10 runs, and {counted(len(experiments[0].ten_runs()), 'run')} of thesis-ga "
        "are audited here. Gaps are against the proven optimum."
    )
    for each in experiments:
        if missing := sum(run.cost is None for run in each.ten_runs()):
            note += f" On {each.case.name} there is no mean or worst: {missing} of them have no schedule."
    return note


def results_table(number: str, experiment: Experiment) -> Section:
    rows, note = _rows(experiment), _note(experiment)
    if printed := experiment.printed_costs.get("non-adaptive GA"):
        found = _found(experiment.ten_runs(NON_ADAPTIVE))
        rows.append(_row(experiment, "non-adaptive, best", printed, found["best"]))
        note += (
            " The thesis prints one figure for the non-adaptive GA. It is taken as the best run, "
            "because the text says that Figure 7.5 shows the best of each."
        )
    table = Table(f"table-{number}", f"Table {number}, {experiment.title}", _COLUMNS, rows, note)
    return Section(title=f"Table {number}", tables=[table], in_brief=True)


def literature_table(experiment: Experiment) -> Section:
    """The audit of the published costs has these rows, under both cold-start rules."""
    tables = [
        replace(
            table,
            name="table-7.5",
            title=f"Table 7.5, the literature on {experiment.title}",
            columns=dict(list(table.columns.items())[1:]),
            rows=[row[1:] for row in table.rows if row[0] == "7.5"],
        )
        for table in experiment.result.tables
        if table.name == "published-costs"
    ]
    text = "These are other authors' results, as the thesis quotes them. Their methods are not run here."
    if (best := experiment.best()) and best.cost is not None:
        text += f" The best run of thesis-ga costs {money(best.cost)}, under the rule after-min-down."
    if not tables:
        text += " They are not judged, for want of a proof."
    return Section(title="Table 7.5", text=[text], tables=tables, in_brief=True)


def network_table(number: str, limited: Experiment, unlimited: Experiment) -> Section:
    without, with_limits = _rows(unlimited, ", without line limits"), _rows(limited, ", with line limits")
    differences: Row = [
        dearer - cheaper if isinstance(dearer, float) and isinstance(cheaper, float) else None
        for dearer, cheaper in zip(with_limits[1][1:4], without[1][1:4])
    ]
    rows = [*without, *with_limits, ["difference of the best", *differences, None, None, ""]]
    note = (
        f"{_note(limited, unlimited)} No feasible schedule of the case as printed costs less than the bound. "
        "Only the difference between the optima is the cost of the line limits: "
        "that between two best runs also holds the difference between their gaps."
    )
    title = f"Table {number}, {limited.title} without and with line limits"
    return Section(
        title=f"Table {number}", tables=[Table(f"table-{number}", title, _COLUMNS, rows, note)], in_brief=True
    )
