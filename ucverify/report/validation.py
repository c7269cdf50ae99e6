"""The agreement table of `validate`, and its files."""

from pathlib import Path

import msgspec

from ucverify.formats.files import write_atomically
from ucverify.formats.sheets.writing import csv_text
from ucverify.report.latex import latex_table
from ucverify.report.tables import formatted_rows, markdown_text
from ucverify.results.stored import Table
from ucverify.results.validation import CaseValidation, Validation

_COLUMNS = {
    "solver": ("Solver", ""),
    "version": ("Version", ""),
    "result": ("Result", ""),
    "agreed": ("Agreed", ".0f"),
    "agreed_over_hours": ("Of them multi-hour", ".0f"),
    "disagreed": ("Disagreed", ".0f"),
    "inaccurate": ("Inaccurate", ".0f"),
    "not_compared": ("Not compared", ".0f"),
    "cost_difference": ("Cost", ".0e"),
    "output_difference": ("Output (MW)", ".0e"),
    "price_difference": ("Price ($/MWh)", ".0e"),
}


def agreement_table(validation: Validation) -> Table:
    return Table(
        "agreement",
        "The IPM against cvxpy's solvers",
        {"Case": ""} | dict(_COLUMNS.values()),
        [
            [case.name, *(getattr(row, name) for name in _COLUMNS)]
            for case in validation.cases
            for row in case.solvers
        ],
        "Differences are the largest, inaccurate answers left out. That of the cost is relative.",
    )


def remarks_on(case: CaseValidation) -> list[str]:
    return [*(f"{row.solver}: {remark}" for row in case.solvers for remark in row.remarks), *case.notes]


def write_validation(validation: Validation, folder: Path) -> None:
    table = agreement_table(validation)
    details = [[str(case.rules), "; ".join(row.remarks)] for case in validation.cases for row in case.solvers]
    rows = [[*row, *more] for row, more in zip(table.rows, details)]
    write_atomically(folder / "agreement.json", msgspec.json.encode(validation.to_dict()))
    write_atomically(folder / "agreement.csv", csv_text([[*table.columns, "Rules", "Remarks"], *rows]))
    write_atomically(folder / "agreement.tex", latex_table(table))
    write_atomically(folder / "agreement.md", _markdown(validation, table))


def _markdown(validation: Validation, table: Table) -> str:
    def bullets(lines: list[str]) -> str:
        return "\n".join(f"- {markdown_text(line)}" for line in lines)

    grid = [list(table.columns), ["---"] * len(table.columns), *formatted_rows(table)]
    parts = [
        f"# {table.title}",
        f"Verdict: {validation.outcome}",
        "\n".join(f"| {' | '.join(map(markdown_text, row))} |" for row in grid),
        table.note,
    ]
    for case in validation.cases:
        checks = [f"{check.outcome} {check.name}: {check.detail}" for check in case.checks]
        parts += [
            f"## {markdown_text(case.name)}",
            bullets([f"Rules: {case.rules}", *checks, *remarks_on(case)]),
        ]
    facts = {"Command": validation.command} | validation.provenance
    parts += ["## How it was made", bullets([f"{name}: {value}" for name, value in facts.items()])]
    return "\n\n".join(parts) + "\n"
