"""One pytest run of the suite: what its options ask for, and what it comes to."""

import math
from pathlib import Path
from typing import Any

import pytest

from ucverify.api.arguments import require_limits
from ucverify.api.cases import load_case
from ucverify.harness.runner.registry import find_solver
from ucverify.harness.verify.solve import require_auditable
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.errors import InputError
from ucverify.testing.bench import Bench

TRAP_SECONDS, CASE_SECONDS = 2.0, 30.0
_MARK = "ucverify_suite"
UNDECIDED = "undecided: "
_UNDECIDED_STATUS = 3
_SOLVING = ("test_trap[", "test_case[")


class SuiteRun:
    """A pytest plug-in. pytest knows no undecided test, so that is a skip which is counted apart."""

    def __init__(self, config: pytest.Config) -> None:
        time_limit = config.getoption("ucverify_time_limit")
        require_limits(time_limit, DEFAULT_GAP)
        max_gap = _parse_gap(config.getoption("ucverify_max_gap"))
        solver = find_solver(config.getoption("ucverify_solver"))
        self.features = solver.features
        self.bench = Bench(solver, max_gap)
        self.cases = [load_case(each) for each in dict.fromkeys(config.getoption("ucverify_case"))]
        for case in self.cases:
            require_auditable(case)
        self.case_seconds: float = time_limit or CASE_SECONDS
        self.trap_seconds: float = time_limit or (
            TRAP_SECONDS if solver.accepts("time_limit") else CASE_SECONDS
        )
        self._reports: list[pytest.TestReport] = []

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        if is_of_the_suite(item):
            item.add_marker(_MARK)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if _MARK in report.keywords and report.when == "call":
            self._reports.append(report)

    @pytest.hookimpl(tryfirst=True)
    def pytest_report_teststatus(self, report: pytest.TestReport) -> tuple[str, str, str] | None:
        is_undecided = _MARK in report.keywords and _reason(report).startswith(UNDECIDED)
        return ("undecided", "U", "UNDECIDED") if is_undecided else None

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if session.exitstatus == pytest.ExitCode.OK and self._doubt():
            session.exitstatus = _UNDECIDED_STATUS

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if not self._reports:
            return
        write = terminalreporter.write_line
        terminalreporter.section(f"ucverify: {self.bench.solver.name}, gaps up to {self.bench.max_gap:.4%}")
        for case in self.cases:
            write("\n".join([f"{case.name}: {case.rules}", *(f"Note: {note}" for note in case.notes)]))
        for report in self._reports:
            if report.skipped:
                write(f"{report.head_line}: {_reason(report)}")
        if any(report.failed for report in self._reports):
            write("Verdict: FAIL", red=True)
        elif doubt := self._doubt():
            write(f"Verdict: UNDECIDED, since {doubt}", yellow=True)
        else:
            passed = sum(report.passed for report in self._reports)
            write(f"Verdict: PASS, on {passed} of {len(self._reports)} tests", green=True)

    def _doubt(self) -> str | None:
        """Why a run without failures is no pass."""
        if any(_reason(report).startswith(UNDECIDED) for report in self._reports):
            return "a test could not be settled"
        solved = [report for report in self._reports if (report.head_line or "").startswith(_SOLVING)]
        if self._reports and all(report.skipped for report in solved or self._reports):
            return "the solver took none of the cases"
        return None


RUN = pytest.StashKey[SuiteRun]()


def is_of_the_suite(item: pytest.Item) -> bool:
    return item.path.parent.resolve() == Path(__file__).parent.resolve()


def start(config: pytest.Config) -> None:
    try:
        config.stash[RUN] = SuiteRun(config)
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    config.addinivalue_line("markers", f"{_MARK}: a test of the solver that --ucverify-solver names")
    config.pluginmanager.register(config.stash[RUN])


def _parse_gap(text: str) -> float:
    try:
        gap = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        gap = math.nan
    if not 0 <= gap < math.inf:
        raise InputError(f"--ucverify-max-gap: '{text}' is not a gap such as 0.01 or 1%")
    return gap


def _reason(report: pytest.TestReport) -> str:
    """Why it was skipped, if it was."""
    return report.longrepr[2].removeprefix("Skipped: ") if isinstance(report.longrepr, tuple) else ""
