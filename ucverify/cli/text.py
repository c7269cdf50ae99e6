"""Results as text for the terminal."""

from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.table import Table as Grid
from rich.text import Text

from ucverify.cli.terminal import console
from ucverify.model.findings import Violation
from ucverify.report.statistics_tables import AGAINST
from ucverify.report.tables import formatted_rows, summary_table
from ucverify.report.validation import agreement_table, remarks_on
from ucverify.results.bound import Bound
from ucverify.results.solution import Solution
from ucverify.results.solution_text import lines_of, violations_by_kind
from ucverify.results.stored import Check, Study, Table, outcome_of
from ucverify.results.stored_statistics import CaseStatistics
from ucverify.results.validation import Validation
from ucverify.results.verdict import Verdict

_MOST_VIOLATIONS = _MOST_PAIRS = 6
_STYLES = {"PASS": "bold green", "FAIL": "bold red", "UNDECIDED": "bold yellow", "": ""}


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
        grid.add_row(Text(check.outcome, _STYLES[check.outcome]), check.name, check.detail)
    _print(grid)


def _violations(violations: Sequence[Violation]) -> None:
    if len(violations) <= _MOST_VIOLATIONS:
        _print(*(f"  {each}" for each in violations))
    else:
        _print(*(f"  {line}" for line in violations_by_kind(violations)), "  --json lists them all")


def _notes(notes: Iterable[str]) -> None:
    _print(*(f"Note: {note}" for note in notes))


def _verdict(outcome: str) -> None:
    _print(f"Verdict: {outcome}", style=_STYLES[outcome])


def print_solution(solution: Solution, *, of_commitment: bool) -> None:
    _heading(solution.case.name, solution.case.rules)
    _checks(lines_of(solution, of_commitment=of_commitment))
    _violations(solution.violations)
    _notes(solution.notes)


def print_bound(found: Bound) -> None:
    _heading(found.case.name, found.case.rules)
    _checks([found.check])
    _violations(found.violations)
    _notes(found.notes)


def print_verdict(verdict: Verdict) -> None:
    _heading(verdict.case.name, verdict.case.rules)
    _checks(verdict.checks or [Check("case", True, "it loads, and the quick checks find nothing impossible")])
    _violations(verdict.violations)
    _notes(verdict.notes)
    _verdict(outcome_of(verdict.checks))


def print_validation(validation: Validation) -> None:
    table, is_narrow = agreement_table(validation), console().width < 130
    hidden = [name for name in table.columns if name not in ("Case", "Solver", "Result", "Agreed", "Cost")]
    _print(_grid(table, hidden if is_narrow else ()), table.note, "")
    for case in validation.cases:
        _heading(case.name, case.rules)
        _checks(case.checks)
        _notes(remarks_on(case))
        _print("")
    _verdict(validation.outcome)


def _grid(table: Table, hidden: Sequence[str] = ()) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, number_format in table.columns.items():
        if name not in hidden:
            grid.add_column(name, justify="right" if number_format else "left", overflow="fold")
    for row in formatted_rows(table):
        grid.add_row(*(cell for cell, name in zip(row, table.columns) if name not in hidden))
    return grid


def print_sections(study: Study) -> None:
    for case in study.cases:
        _heading(case.name, case.rules)
        _checks(case.checks)
        _notes(case.notes)
    for section in study.sections:
        if section.in_brief:
            if section.text:
                _print("", Text(section.title, "bold"), *section.text)
            for table in section.tables:
                _print("", Text(table.title, "bold"), _grid(table), Text(table.note, "dim"))
    _print("")
    _verdict(study.outcome)


def print_study(study: Study) -> None:
    for case in study.cases:
        _heading(case.name, case.rules)
        _checks(case.checks)
        hidden = ("Case", *(() if console().width >= 130 else ("Worst ($)", "Spread ($)", "Time (s)")))
        grid = _grid(summary_table([case]), hidden)
        _print("", grid, *_statistics(case.statistics))
        _notes(case.notes)
        _print("")
    if test := study.friedman:
        ranks = ", ".join(f"{solver} {rank:.2f}" for solver, rank in test.mean_ranks.items())
        _print(f"Friedman ranks: {f'{ranks} (p = {test.p_value:.2g}); ' if ranks else ''}{test.finding}")
    _verdict(study.outcome)


def _statistics(statistics: CaseStatistics | None) -> Iterator[str]:
    if statistics is None:
        return
    if statistics.against != "optimum":
        yield f"Gaps are against {AGAINST[statistics.against]}."
    for each in statistics.estimates:
        if each.runs + each.undecided > 1 or each.remark.startswith("too few"):
            interval = "" if each.low is None else f"95% interval {each.low:.4%} to {each.high:.4%}"
            yield f"Mean gap of {each.solver}: {'; '.join(filter(None, [interval, each.remark]))}"
    for pair in sorted(statistics.pairs, key=lambda each: each.p_holm is None)[:_MOST_PAIRS]:
        figures = "" if pair.p_holm is None else f" (A = {pair.effect:.2f}, Holm's p = {pair.p_holm:.2g})"
        yield f"{pair.first} against {pair.second}{figures}: {pair.finding}"
    if len(statistics.pairs) > _MOST_PAIRS:
        yield f"The report has all {len(statistics.pairs)} pairs."
