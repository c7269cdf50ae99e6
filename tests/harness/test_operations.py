"""Verdicts, prices, reports and rolling horizons with the models of operators."""

import json
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks.operations_generated import operations_case
from tests.support import case_of, pair, triangle, unit
from ucverify import Line, ReserveProduct, Storage
from ucverify.model.feature_table import FEATURES
from ucverify.model.slicing import cut_to_hours


def soft_triangle(limit=50.2, price=3000):
    """Line 1 carries 30 MW and a third of what A produces."""
    case = triangle(limit)
    lines = [replace(line, overload_cost=price) for line in case.lines]
    return replace(case, network=replace(case.network, lines=lines))


def details(verdict, name):
    return [each.detail for each in verdict.checks if each.name == name]


def test_a_penalty_is_paid_apart_from_the_fuel():
    verdict = ucverify.check(soft_triangle(50), np.array([[75.0], [15.0]]), bound=False)
    assert (verdict.passed, verdict.fuel_cost) == (True, 1050)
    assert (verdict.penalty_cost, verdict.redispatch_cost) == pytest.approx((15_000, 1200))
    assert details(verdict, "penalty") == [
        "15,000.00: lines are overloaded in 1 hour, the most in hour 1: 5.00 MW on line 1"
    ]
    assert verdict.to_dict()["penalties"][0]["kind"] == "overload"


@pytest.mark.parametrize(
    ("claimed", "claim"), [(1193.25, "confirmed"), (1215, "confirmed"), (1192.8, "wrong")]
)
def test_rounding_over_a_soft_limit_is_not_held_against_a_claim(tmp_path, claimed, claim):
    """A is best at 60.675 MW, which costs 1,193.25. Printed as 60.7, it pays a penalty of 25."""
    path = tmp_path / "schedule.csv"
    path.write_text("unit,1\nA,60.7\nB,29.3\n")
    verdict = ucverify.check(soft_triangle(50.225), path, claimed_cost=claimed, bound=False)
    assert (verdict.cost, verdict.claim) == (pytest.approx(1218), claim)


@pytest.mark.parametrize(("price", "at_bus_3"), [(3000, 30), (12, 18)])
def test_prices_are_per_mwh_and_count_the_penalty(price, at_bus_3):
    solution = ucverify.dispatch(replace(soft_triangle(50, price), period_hours=0.25))
    assert solution.prices.loc["3", 1] == pytest.approx(at_bus_3, rel=1e-5)
    assert solution.unique_prices.all(axis=None)


def test_the_price_of_a_short_reserve_and_of_shed_load():
    short = [ReserveProduct(name="r", amount_mw=50, shortfall_cost=7)]
    case = replace(case_of([unit()], [80, 120]), reserves=short, shortage_cost=500)
    solution = ucverify.dispatch(case)
    assert solution.prices.iloc[0].tolist() == pytest.approx([17, 500], rel=1e-5)
    assert solution.cost == pytest.approx(1800 + 7 * 80 + 500 * 20)


def test_check_says_what_exact_flows_would_overload():
    case = triangle(100)
    weak = Line(name="weak", from_bus=1, to_bus=3, x=50, limit_mw=0.01)
    case = replace(case, network=replace(case.network, lines=(*case.lines, weak)))
    verdict = ucverify.check(case, np.array([[90.0], [0.0]]), bound=False, flow_factors="cut-off")
    assert verdict.passed
    assert any("1 line would be overloaded in 1 hour" in note and "weak" in note for note in verdict.notes)


def with_battery(**fields):
    stated = {"max_mwh": 30, "max_charge_mw": 30, "max_discharge_mw": 30} | fields
    units = [unit(must_run=True), unit("B", p_min=0, cost_linear=50, must_run=True)]
    return replace(case_of(units, [60, 120, 60, 120]), storage=[Storage(name="S", **stated)])


def test_a_saved_schedule_with_storage_passes_and_is_drawn(tmp_path):
    case = with_battery(charge_efficiency=0.9)
    solution = ucverify.dispatch(case)
    assert solution.schedule.loc["S:discharge"].tolist() == pytest.approx([0, 20, 0, 20], abs=1e-4)
    solution.save(tmp_path / "schedule.csv")
    verdict = ucverify.check(case, tmp_path / "schedule.csv", claimed_cost=3644.44, bound=False, out=tmp_path)
    assert (verdict.passed, verdict.claim) == (True, "confirmed")
    assert list(tmp_path.glob("figures/*-storage.png"))
    (saved,) = tmp_path.glob("schedules/*.csv")
    assert ucverify.check(case, saved, bound=False).cost == pytest.approx(solution.cost)
    assert json.loads((tmp_path / "results.json").read_text())["cases"][0]["row_kinds"][-1] == "level"


@pytest.mark.parametrize("seed", range(6))
def test_a_slice_keeps_each_series_in_step(seed):
    case = operations_case(seed, hours=4, share=1)
    part = cut_to_hours(case, slice(1, 3))
    assert part.bus_loads() == pytest.approx(case.bus_loads()[:, 1:3])
    assert part.units[0].by_period.p_max == case.units[0].by_period.p_max[1:3]
    assert part.storage[0].max_mwh == case.storage[0].max_mwh[1:3]


def test_a_rolling_horizon_is_short_sighted_but_feasible():
    whole, blind = (ucverify.solve(pair(), "enumeration", window=window, step=1) for window in (2, 1))
    assert (whole.status, whole.bound, whole.cost) == ("feasible", None, pytest.approx(4160))
    assert blind.cost == pytest.approx(4160 - 120 + 500)
    assert ucverify.solve(pair(), "enumeration", window=3).status == "optimal"


def test_a_rolling_horizon_carries_times_and_outputs():
    units = [unit(ramp_up=20, initial_mw=40), unit("B", cost_linear=30, min_up=3, initial_hours=-4)]
    solution = ucverify.solve(case_of(units, [80, 80, 80, 80]), "enumeration", window=1)
    assert solution.schedule.to_numpy().tolist() == [[60, 70, 70, 80], [20, 10, 10, 0]]


def test_a_window_that_fails_does_not_call_the_case_infeasible():
    units = [unit(), unit("B", cost_linear=30, min_down=3)]
    solution = ucverify.solve(case_of(units, [50, 150]), "enumeration", window=1)
    assert (solution.status, solution.violations[0].hour) == ("no_solution", 2)
    assert "periods 2 to 2" in solution.message


def all_running(case):
    return np.ones((len(case.units), case.hours), dtype=int)


all_running.ucverify_features = list(FEATURES)


def test_a_rolling_horizon_carries_the_level_and_closes_a_cycle(monkeypatch):
    monkeypatch.setattr("ucverify.harness.runner.task.attempt_apart", run_here)
    solution = ucverify.solve(with_battery(cyclic=True, initial_mwh=10), all_running, window=2, step=1)
    assert (solution.feasible, solution.cost) == (True, pytest.approx(3600))
    assert solution.schedule.loc["S:level", 4] == pytest.approx(10)


def run_here(packed, case, arguments, time_limit):
    from ucverify.harness.runner.solver_call import attempt

    return attempt(all_running, case, arguments, ours=False)


def test_a_step_needs_a_window():
    with pytest.raises(ucverify.InputError, match="needs a window"):
        ucverify.solve(pair(), step=2)
