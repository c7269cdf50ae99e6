"""The suite: pytest --pyargs ucverify.testing --ucverify-solver mine.py:solve"""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace

import pytest

from ucverify.api.cases import load_case
from ucverify.model.case import Case
from ucverify.model.errors import InputError, UnsupportedError
from ucverify.model.unit import Unit
from ucverify.testing.bench import Result
from ucverify.testing.session import RUN, UNDECIDED, SuiteRun
from ucverify.testing.traps import MANY_OPTIMA, TRAPS

_SHORT_SECONDS = 1.0
_MOST_HANGS = 2  # in a row
_MOST_DESCRIBED = 12  # unit-hours


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """None stands for the suite's own case."""
    run = metafunc.config.stash.get(RUN, None)
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", TRAPS)
    if "case" in metafunc.fixturenames:
        cases = [None, *(run.cases if run else ())]
        metafunc.parametrize("case", cases, ids=lambda case: case.name if case else "built-in")


def test_trap(request: pytest.FixtureRequest, name: str) -> None:
    case, lesson = TRAPS[name]
    heading = f"Trap {name}: {lesson}."
    _settle(request, heading, case, lambda run: run.bench.solves(case, run.trap_seconds))


def test_case(request: pytest.FixtureRequest, case: Case | None) -> None:
    chosen = case or MANY_OPTIMA
    _settle(
        request, f"Case {chosen.name}.", chosen, lambda run: run.bench.solves(chosen, _seconds(run, case))
    )


def test_same_seed_same_answer(request: pytest.FixtureRequest, case: Case | None) -> None:
    chosen, times = (case, 1) if case else (MANY_OPTIMA, 2)
    heading = f"The same seed must give the same answer on {chosen.name}."
    _settle(request, heading, chosen, lambda run: run.bench.repeats(chosen, _seconds(run, case), times))


def test_time_limit_is_kept(request: pytest.FixtureRequest, case: Case | None) -> None:
    run = request.config.stash[RUN]
    chosen, seconds = (case, run.case_seconds) if case else (_large_case(run.features), _SHORT_SECONDS)
    heading = f"The time limit must be kept on {chosen.name}."
    _settle(request, heading, chosen, lambda run: run.bench.keeps_time(chosen, seconds))


def _seconds(run: SuiteRun, case: Case | None) -> float:
    return run.case_seconds if case else run.trap_seconds


def _large_case(features: frozenset[str]) -> Case:
    """Too large to finish at once. With only limits and linear costs if the solver lacks a feature of it."""
    case = load_case("kazarlis40")
    if case.features <= features:
        return case
    kept = ("name", "p_min", "p_max", "initial_hours", "cost_linear", "cost_fixed")
    units = tuple(Unit(**{field: getattr(unit, field) for field in kept}) for unit in case.units)
    return replace(case, name=f"{case.name}, simplified", units=units, reserve=())


def _settle(
    request: pytest.FixtureRequest, heading: str, case: Case, test: Callable[[SuiteRun], Result]
) -> None:
    run = request.config.stash[RUN]
    try:
        result = test(run)
    except UnsupportedError as error:
        pytest.skip(f"skipped: {error}")
    except InputError as error:
        result = Result("FAIL", error.problems)
    if run.bench.hangs >= _MOST_HANGS:
        request.session.shouldfail = (
            "the solver keeps hanging; if it is only slow, raise --ucverify-time-limit"
        )
    if result.outcome == "UNDECIDED":
        pytest.skip(UNDECIDED + "\n".join(result.lines))
    if result.outcome == "FAIL":
        pytest.fail("\n".join([heading, *result.lines, *_described(case)]), pytrace=False)


def _described(case: Case) -> Iterator[str]:
    """A tiny case in full, so that the failure can be followed by hand."""
    yield f"Rules: {case.rules}"
    if len(case.units) * case.hours > _MOST_DESCRIBED:
        return
    for title, series in (("Demand", case.demand), ("Reserve", case.reserve)):
        if any(series):
            yield f"{title}: {', '.join(f'{mw:g}' for mw in series)} MW"
    for element in (*case.generators, *case.lines):
        stated = [each.name for each in fields(element) if getattr(element, each.name) != each.default]
        arguments = ", ".join(f"{name}={getattr(element, name)!r}" for name in stated)
        yield f"{type(element).__name__}({arguments})"
