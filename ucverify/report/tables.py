"""The report's tables, and their text in each format."""

import re
from collections.abc import Iterator

from ucverify.model.words import money
from ucverify.results.stored import CaseResult, Table


def formatted_rows(table: Table) -> list[list[str]]:
    """The z in the format keeps round-off from printing as -0.00."""
    amounts = [at for at, number_format in enumerate(table.columns.values()) if number_format == ",.2f"]
    cells = [row[at] for row in table.rows for at in amounts]
    largest = max((abs(cell) for cell in cells if isinstance(cell, float | int)), default=0.0)
    return [
        [
            "-"
            if cell is None
            else cell
            if isinstance(cell, str)
            else money(cell, largest)
            if number_format == ",.2f"
            else format(float(cell), f"z{number_format}")
            for cell, number_format in zip(row, table.columns.values())
        ]
        for row in table.rows
    ]


def markdown_text(text: str) -> str:
    return (
        re.sub(r"([\\`*_\[\]|#~$!])", r"\\\1", " ".join(text.split()))
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
    )


def summary_table(cases: list[CaseResult]) -> Table:
    columns = {
        "Case": "",
        "Solver": "",
        "Feasible": "",
        "Best ($)": ",.2f",
        "Mean ($)": ",.2f",
        "Worst ($)": ",.2f",
        "Spread ($)": ",.2f",
        "Mean gap": ".4%",
        "At optimum": ".0%",
        "Time (s)": ".1f",
        "Dispatch loss ($)": ",.2f",
    }
    rows: list[list[str | float | None]] = [
        [
            case.name,
            each.solver,
            f"{each.feasible} of {each.runs}" + (f", {each.failed} failed" if each.failed else ""),
            each.best,
            each.mean,
            each.worst,
            each.spread,
            each.mean_gap,
            each.hit_rate,
            each.seconds,
            each.dispatch_loss,
        ]
        for case in cases
        for each in case.summaries
    ]
    return Table(
        "summary",
        "Solvers, best first",
        columns,
        rows,
        "Costs are audited, and gaps are against the proven bound. "
        "Best, mean and worst are of the feasible runs only. "
        "Spread is the standard deviation, and time the median. "
        "The dispatch loss is the mean of what a solver's outputs cost beyond the best for its commitments.",
    )


def runs_table(cases: list[CaseResult], *, only_failed: bool = False) -> Table:
    columns = {
        "Case": "",
        "Rules": "",
        "Solver": "",
        "Seed": ".0f",
        "Status": "",
        "Cost ($)": ",.2f",
        "Gap": ".4%",
        "Time (s)": ".1f",
        "Message": "",
        "Dispatch loss ($)": ",.2f",
    }
    rows: list[list[str | float | None]] = [
        [
            case.name,
            str(case.rules),
            run.solver,
            run.seed,
            run.status,
            run.cost,
            run.gap,
            run.seconds,
            run.message,
            run.dispatch_loss,
        ]
        for case in cases
        for run in case.runs
    ]
    if only_failed:
        return Table(
            "failures",
            "Runs without a schedule",
            {"Solver": "", "Seed": ".0f", "Status": "", "Why": ""},
            [[*row[2:5], row[8]] for row in rows if row[5] is None],
        )
    return Table("runs", "Every run", columns, rows)


def checks_table(cases: list[CaseResult]) -> Table:
    rows: list[list[str | float | None]] = [
        [case.name, str(case.rules), check.name, check.outcome, check.detail]
        for case in cases
        for check in case.checks
    ]
    return Table("checks", "Checks", dict.fromkeys(("Case", "Rules", "Check", "Result", "Detail"), ""), rows)


def solver_tables(case: CaseResult) -> Iterator[Table]:
    yield runs_table([case], only_failed=True)
    yield Table(
        "dispatch-agreement",
        "The IPM against the reference dispatch",
        {
            "Commitments": "",
            "Dispatched": ".0f",
            "Infeasible": ".0f",
            "Congested": ".0f",
            "Disagree": ".0f",
            "Cost": ".0e",
            "Output (MW)": ".0e",
            "Price ($/MWh)": ".0e",
            "Answered by": "",
        },
        [
            [
                each.commitments,
                each.dispatches - each.infeasible - each.ipm_failures,
                each.infeasible,
                each.congested,
                len(each.disagreements),
                each.cost_difference,
                each.output_difference,
                each.price_difference,
                ", ".join(
                    [
                        *(f"{name} {count}" for name, count in each.references.items()),
                        *([f"failed {each.reference_failures}"] if each.reference_failures else []),
                    ]
                ),
            ]
            for each in case.agreements
        ],
        "The largest differences; cost is relative. "
        "Outputs and prices are compared only where they are unique.",
    )
    yield Table(
        "disagreements",
        "Disagreements",
        {"Dispatch": ""},
        [[text] for each in case.agreements for text in each.disagreements],
    )
    yield Table(
        "certificates",
        "The IPM's optimality certificate",
        {
            "Commitments": "",
            "Cost of the dispatch ($)": ",.4f",
            "Lagrangian bound ($)": ",.4f",
            "Gap": ".0e",
            "Feasibility": ".0e",
            "Stationarity": ".0e",
            "Complementarity": ".0e",
        },
        [
            [
                each.commitments,
                proof.objective,
                proof.bound,
                proof.gap,
                proof.primal_residual,
                proof.stationarity,
                proof.complementarity,
            ]
            for each in case.agreements
            if (proof := each.certificate)
        ],
        "The weakest of each family. The audit computes the bound and the "
        "KKT residuals from the multipliers, with no solver.",
    )
