"""The options of the suite. pytest loads this in every project, so it imports nothing until it is used."""

from typing import Any


def pytest_addoption(parser: Any) -> None:
    group = parser.getgroup("ucverify", "testing a unit-commitment solver (pytest --pyargs ucverify.testing)")
    group.addoption(
        "--ucverify-solver",
        metavar="FILE.py:FUNCTION",
        help="The solver to test: file.py:function, module:function or a registered name.",
    )
    group.addoption(
        "--ucverify-case",
        action="append",
        default=[],
        metavar="CASE",
        help="A bundled name or a path, tested beside the traps; repeatable.",
    )
    group.addoption(
        "--ucverify-max-gap",
        default="0.01",
        metavar="GAP",
        help="The largest gap to the proven optimum that passes, as 0.01 or 1%% (the default).",
    )
    group.addoption(
        "--ucverify-time-limit",
        type=float,
        metavar="SECONDS",
        help="For each run. By default 2 for a trap, and 30 for your cases or a solver without `time_limit`.",
    )


def pytest_configure(config: Any) -> None:
    if config.getoption("ucverify_solver") is not None:
        from ucverify.testing.session import start

        start(config)
