"""`exact:NAME`, on stand-ins for the solvers that may be absent."""

import signal
from contextlib import suppress
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.results import Results, TerminationCondition
from pyomo.opt import SolverResults

import ucverify
from reference_models.commitment import exact, pyomo_solvers
from tests.support import case_of, near, pair, tiny_case, unit


class Factory(dict):
    def __call__(self, name):
        return self[name]


def install(monkeypatch, *, current=(), older=(), ending=TerminationCondition.maxTimeLimit, during=None):
    """Returns the list of calls: the solver's name and its keywords."""
    calls = []

    def stand_in(name, results):
        def solve(_, **keywords):
            calls.append((name, keywords))
            if during:
                during()
            return results

        return SimpleNamespace(available=lambda **_: True, config={"rel_gap": None}, solve=solve)

    new, old = Results(), SolverResults()
    new.termination_condition, old.solver.termination_condition = (
        ending,
        pyo.TerminationCondition.maxTimeLimit,
    )
    monkeypatch.setattr(
        pyomo_solvers, "SolverFactory", Factory({each: stand_in(each, new) for each in current})
    )
    monkeypatch.setattr(pyo, "SolverFactory", Factory({each: stand_in(each, old) for each in older}))
    return calls


def test_gurobi_gets_the_interface_that_takes_quadratic_costs(monkeypatch):
    calls = install(monkeypatch, current=["gurobi_direct", "gurobi_persistent"])
    exact.solve(pair(), variant="gurobi")
    assert {name for name, _ in calls} == {"gurobi_persistent"}


def test_cbc_gets_the_time_limit_and_the_gap(monkeypatch):
    calls = install(monkeypatch, older=["cbc"])
    answer = exact.solve(pair(), variant="cbc", time_limit=5000, gap=0.1)
    options = calls[0][1]["options"]
    assert 0 < options["sec"] <= 5000
    assert 0.05 < options["ratio"] <= 0.1
    assert (answer.status, answer.message) == ("no_solution", "")


def test_limits_that_cannot_be_passed_are_named(monkeypatch):
    install(monkeypatch, older=["other"])
    assert "its own time limit and gap" in exact.solve(pair(), variant="other", time_limit=5).message


def test_a_linear_solver_refuses_quadratic_costs():
    with pytest.raises(ucverify.InputError, match="takes no quadratic cost, and unit A has one"):
        exact.solve(case_of([unit(cost_quadratic=1)], [50]), variant="appsi_highs")


def test_ctrl_c_that_the_solver_reports(monkeypatch):
    install(monkeypatch, current=["scip_direct"], ending=TerminationCondition.interrupted)
    assert exact.solve(pair(), variant="scip").interrupted


def test_ctrl_c_that_the_solver_swallows(monkeypatch):
    def swallow():
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)

    install(monkeypatch, current=["other"], ending=TerminationCondition.error, during=swallow)
    answer = exact.solve(pair(), variant="other")
    assert (answer.status, answer.interrupted) == ("no_solution", True)


@pytest.mark.parametrize("name", ["appsi_highs", "cbc", "scip", "gurobi", "cplex"])
def test_an_installed_solver_proves_the_optimum(name):
    try:
        solver = pyomo_solvers.find_solver(name)
    except ucverify.InputError:
        pytest.skip(f"{name} is not installed")
    case = tiny_case(2) if solver.takes_quadratic_costs else pair()
    answer = exact.solve(case, variant=name, time_limit=300)
    assert (answer.status, answer.cost) == ("optimal", near(exact.solve(case).cost, rel=1e-6))
    assert exact.solve(pair([500]), variant=name).status == "infeasible"
