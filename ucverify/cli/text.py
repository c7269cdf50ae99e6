"""Results as text for the terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table as Grid
from rich.text import Text

from ucverify.cli.terminal import console
from ucverify.harness.verify.infeasibility import data_warnings
from ucverify.model.case import Case
from ucverify.model.findings import Violation
from ucverify.report.tables import formatted_rows, mark, summary_table
from ucverify.results.solution import Solution
from ucverify.results.stored import Check, Study
from ucverify.results.verdict import Verdict

_MOST_VIOLATIONS = 10
_STYLES = {True: "bold green", False: "bold red", None: ""}


def _print(*items: object, style: str = "") -> None:
    """Without the padding that Rich leaves at the ends of lines."""
    out = console()
    for item in items:
        for segments in out.render_lines(item, pad=False, style=out.get_style(style or "none")):  # type: ignore[arg-type]
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            out.print(line, soft_wrap=True)


def _heading(name: str, rules: object) -> None:
    _print(f"{name}: {rules}", style="bold")


def _checks(checks: Iterable[Check]) -> None:
    grid = Grid.grid(padding=(0, 2))
    grid.add_column(min_width=4, no_wrap=True)
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for check in checks:
        grid.add_row(Text(mark(check.passed), _STYLES[check.passed]), check.name, check.detail)
    _print(grid)


def _violations(violations: Sequence[Violation]) -> None:
    """The first of each kind always shows."""
    firsts = {each.kind: each for each in reversed(violations)}.values()
    chosen = {*firsts, *violations[: max(_MOST_VIOLATIONS - len(firsts), 0)]}
    _print(*(f"  {each}" for each in violations if each in chosen))
    if len(violations) > len(chosen):
        _print(f"  ... and {len(violations) - len(chosen)} more; --json lists them all")


def print_solution(solution: Solution, *, of_commitment: bool) -> None:
    case: Case = solution.case
    _heading(case.name, case.rules)
    status = solution.status + (" for this commitment" if of_commitment else "")
    lines = [
        Check(
            "status",
            solution.cost is not None,
            f"{status}, by {solution.solver} in {solution.seconds:.2f} s"
            + (f"; {solution.message}" if solution.message else ""),
        )
    ]
    if solution.cost is not None:
        lines.append(
            Check(
                "cost",
                None,
                f"{solution.cost:,.2f} = {solution.fuel_cost:,.2f} fuel + "
                f"{solution.start_cost:,.2f} start-up and shut-down",
            )
        )
    if solution.bound is not None:
        lines.append(
            Check(
                "bound",
                None,
                f"{solution.bound:,.2f}" + ("" if solution.gap is None else f", a gap of {solution.gap:.1e}"),
            )
        )
    if (certificate := solution.certificate) is not None:
        residuals = (
            f"feasibility {certificate.primal_residual:.0e}, stationarity {certificate.stationarity:.0e}, "
            f"complementarity {certificate.complementarity:.0e}"
        )
        lines.append(Check("KKT residuals", None, residuals))
        if solution.bound is None:
            lines.append(Check("objective", None, f"{certificate.objective:,.2f}"))
    if (multipliers := solution._multipliers) is not None:
        lines.append(
            Check("prices", None, f"{multipliers.prices.min():,.2f} to {multipliers.prices.max():,.2f} $/MWh")
        )
    if solution.cost is not None:
        lines.append(
            Check(
                "constraints",
                solution.feasible,
                "every constraint is met" if solution.feasible else "the commitment itself breaks these:",
            )
        )
    _checks(lines)
    _violations(solution.violations)
    _print(*(f"Note: {warning}" for warning in data_warnings(case)[:_MOST_VIOLATIONS]))


def print_verdict(verdict: Verdict) -> None:
    _heading(verdict.case.name, verdict.case.rules)
    _checks(verdict.checks or [Check("case", True, "it loads, and the quick checks find nothing impossible")])
    _violations(verdict.violations)
    _print(*(f"Note: {note}" for note in verdict.notes[-_MOST_VIOLATIONS:]))
    _print(f"Verdict: {mark(verdict.passed)}", style=_STYLES[verdict.passed])


def print_study(study: Study) -> None:
    for case in study.cases:
        _heading(case.name, case.rules)
        _checks(case.checks)
        table = summary_table([case])
        shown = [
            at
            for at, name in enumerate(table.columns)
            if name != "Case"
            and (console().width >= 110 or name not in ("Worst ($)", "Spread ($)", "Time (s)"))
        ]
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for at, (name, number_format) in enumerate(table.columns.items()):
            if at in shown:
                grid.add_column(name, justify="right" if number_format else "left", overflow="fold")
        for row in formatted_rows(table):
            grid.add_row(*(row[at] for at in shown))
        _print("", grid, *(f"Note: {note}" for note in case.notes[:_MOST_VIOLATIONS]), "")
    _print(f"Verdict: {mark(study.passed)}", style=_STYLES[study.passed])
