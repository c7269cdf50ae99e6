"""`exact` with valve points, zones, losses and non-convex curves."""

import math
import signal
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import literature
from benchmarks.disguises import rescaled
from reference_models.commitment.exact import solve
from reference_models.commitment.incumbent import Incumbent
from reference_models.dispatch.dcopf import dispatch as convex_dispatch
from reference_models.nonconvex import solver
from reference_models.nonconvex.dispatch import dispatch
from reference_models.nonconvex.horizon import Horizon
from reference_models.nonconvex.plant import Plant
from reference_models.nonconvex.symmetry import ranked_units
from reference_models.working.problem import problem_of
from tests.support import all_on, case_of, needs_data, triangle, unit
from ucverify import Losses, Renewable
from ucverify.audit.fuel import fuel_cost
from ucverify.audit.judge import audit
from ucverify.model.errors import UnsupportedError
from ucverify.model.schedule import Weights


def rippled(name, **fields):
    ripple = {"valve_e": 60, "valve_f": 0.09, "cost_quadratic": 0.01, "must_run": True}
    return unit(name, **ripple | fields)


def ramped_day(hours, units=3):
    fleet = [
        rippled(f"G{at}", p_max=100 + 17 * at, cost_linear=10 + at % 3, ramp_up=25, ramp_down=25)
        for at in range(units)
    ]
    return case_of(fleet, [units * (60 + 22 * math.sin(0.7 * hour)) for hour in range(hours)])


def with_losses(case, b, **more):
    return replace(case, losses=Losses(b=b, **more))


def audited(case, on, output):
    result = audit(case, on, output, case.scale.tolerance / 100)
    assert result.violations == ()
    return result


def proven(case, **options):
    answer = solve(case, **options)
    assert answer.status == "optimal"
    assert audited(case, answer.commitment, answer.output).cost == pytest.approx(answer.cost, rel=1e-11)
    return answer


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"cost_quadratic": 0.2},
        {"cost_quadratic": 2},
        {"cost_quadratic": 0, "valve_e": -60, "valve_f": -0.3},
        {"cost_quadratic": 0, "cost_linear": 0, "cost_points": ((10, 0), (40, 600), (70, 700), (90, 1500))},
    ],
)
def test_the_pieces_lie_below_the_cost_and_meet_it_at_their_points(fields):
    case = case_of([rippled("A", **fields)], [200])
    problem, mw = problem_of(case), np.linspace(10, 100, 5001)
    for seed in range(20):
        points = np.sort([10, 100, *np.random.default_rng(seed).uniform(10, 100, seed)])
        line = Plant(problem).curves[0].below((points / problem.power).tolist())
        x, y = np.transpose(line) * [[problem.power], [problem.money]]
        assert (np.interp(mw, x, y) <= fuel_cost(case.units[0], mw) + 1e-9).all()
        assert np.interp(points, x, y) == pytest.approx(fuel_cost(case.units[0], points))


@pytest.mark.parametrize(("power", "money"), [(1, 1), (1e3, 1e-3), (1e-3, 1e6)])
def test_two_units_reach_the_best_of_a_scan(power, money):
    first, second = rippled("A", zones=[(70, 85)]), rippled("B", cost_linear=11, valve_f=0.13)
    mw = np.linspace(30, 100, 700_001)
    mw = mw[(mw <= 70) | (mw >= 85)]
    best = (fuel_cost(first, mw) + fuel_cost(second, 130 - mw)).min()
    answer = proven(rescaled(case_of([first, second], [130]), power, money))
    assert answer.bound <= money * best
    assert answer.cost == pytest.approx(money * best, rel=1e-6)


def test_zones_that_touch_leave_their_common_end():
    zoned = [unit(zones=[(20, 50), (50, 90)], must_run=True)]
    assert proven(case_of(zoned, [50])).cost == pytest.approx(500)
    assert solve(case_of(zoned, [50.001])).status == "infeasible"


def test_a_unit_with_no_allowed_output_stays_off():
    answer = proven(case_of([unit("A", zones=[(0, 200)]), unit("B", cost_linear=20)], [50]))
    assert answer.commitment.tolist() == [[False], [True]]


def test_a_surplus_is_not_burnt():
    """A is paid to produce, so with only generation ≥ demand + loss it would run at its maximum."""
    units = [unit("A", cost_linear=-5, must_run=True), unit("B", must_run=True)]
    answer = proven(with_losses(case_of(units, [60]), [[1e-3, 0], [0, 1e-3]]))
    assert answer.output[:, 0] == pytest.approx([(1 - math.sqrt(1 - 4e-3 * 50.1)) / 2e-3, 10])


def test_minimum_outputs_above_demand_and_loss_are_infeasible():
    units = [unit("A", must_run=True), unit("B", must_run=True)]
    b = [[1e-3, 0], [0, 1e-3]]
    assert solve(with_losses(case_of(units, [19.79]), b)).status == "infeasible"
    assert proven(with_losses(case_of(units, [19.8]), b)).cost == pytest.approx(200)


def test_an_indefinite_matrix_is_searched_globally():
    """The loss is 0.002·A·B. An even split is a stationary point, and the worst one."""
    units = [unit("A", must_run=True), unit("B", cost_linear=10.01, must_run=True)]
    answer = proven(with_losses(case_of(units, [100]), [[0, 2e-3], [0, 0]]))
    assert answer.output[:, 0] == pytest.approx([90 / 0.98, 10])


@pytest.mark.parametrize("must_run", [True, False])
def test_the_capacity_reserve_takes_no_account_of_losses(must_run):
    wind = Renewable(name="wind", min_mw=(0,), max_mw=(20,))
    case = with_losses(case_of([unit(must_run=must_run)], [80], [40], renewables=[wind]), [[1e-3]])
    assert proven(case).output[1, 0] == pytest.approx(20)
    assert solve(case.with_rules(reserve="ramp-limited")).status == "infeasible"


def test_only_units_that_can_trade_outputs_are_ranked():
    units = [
        rippled("dearer", cost_linear=11),
        rippled("A"),
        rippled("same but for its fixed cost", cost_fixed=70),
        rippled("slower", ramp_up=5),
        rippled("zoned", zones=[(20, 30)]),
        rippled("dearer only at the top", cost_linear=7, cost_quadratic=0.1),
    ]
    case = case_of(units, [300, 310])
    plant, everyone = Plant(problem_of(case)), list(range(6))
    assert ranked_units(plant, all_on(case), everyone) == [[1, 2, 0]]
    lossy = with_losses(case, np.diag([1e-4, 1e-4, 2e-4, 0, 0, 0]).tolist())
    assert ranked_units(Plant(problem_of(lossy)), all_on(case), everyone) == [[1, 0]]


def test_ranking_units_changes_no_optimum(monkeypatch):
    units = [rippled(f"G{at}", cost_linear=10 + at // 2 / 10, ramp_up=20, ramp_down=20) for at in range(3)]
    case = case_of(units, [170, 215])
    ranked = proven(case, gap=1e-4)
    monkeypatch.setattr(solver, "ranked_units", lambda *_: [])
    assert proven(case, gap=1e-4).cost == pytest.approx(ranked.cost, rel=1e-4)


@pytest.mark.parametrize("ramp", ["online", "none"])
def test_blocks_of_hours_change_no_optimum(monkeypatch, ramp):
    case = ramped_day(5, units=2).with_rules(ramp=ramp)
    in_parts = proven(case)
    monkeypatch.setattr(Horizon, "_in_parts", lambda *_: iter(()))
    at_once = proven(case)
    assert max(in_parts.bound, at_once.bound) <= min(in_parts.cost, at_once.cost)


def test_a_wide_gap_and_a_time_limit_end_the_search_early():
    case = ramped_day(24, units=8)
    loose = proven(case, gap=0.05)
    assert [each.cost for each in loose.history] == sorted({each.cost for each in loose.history})[::-1]
    assert loose.history[-1].cost == loose.cost
    stopped = solve(case, time_limit=0.3)
    assert stopped.status in ("feasible", "no_solution")
    assert stopped.bound is None or stopped.bound <= loose.cost


def test_ctrl_c_keeps_the_best_schedule(monkeypatch):
    monkeypatch.setattr(Incumbent, "note", lambda *_: signal.raise_signal(signal.SIGINT))
    case = ramped_day(24, units=8)
    answer = solve(case)
    assert (answer.status, answer.interrupted) == ("feasible", True)
    audited(case, answer.commitment, answer.output)
    with pytest.raises(KeyboardInterrupt):
        dispatch(case, all_on(case))


@pytest.mark.parametrize("start", [[[1, 1], [1, 1]], [[0, 0], [0, 0]], [[1, 0], [0, 1]]])
def test_a_start_is_only_a_hint(start):
    case = case_of([rippled("A", must_run=False), rippled("B", must_run=False, cost_fixed=90)], [60, 150])
    assert proven(case, start=np.array(start, bool)).cost == pytest.approx(proven(case).cost, rel=1e-6)


def test_an_unlimited_unit_is_cut_down_to_what_the_demand_allows():
    limited, unlimited = (case_of([rippled("A"), rippled("B", p_max=top)], [250]) for top in (300, math.inf))
    assert proven(unlimited).cost == pytest.approx(proven(limited).cost, rel=1e-6)
    with pytest.raises(UnsupportedError, match="realistic p_min and p_max for B"):
        solve(with_losses(unlimited, [[1e-4, 0], [0, 1e-4]]))


def test_what_cannot_be_searched_is_named():
    case = case_of([rippled("A")], [50])
    with pytest.raises(UnsupportedError, match="exact:cplex does not support valve-points"):
        solve(case, variant="cplex")
    with pytest.raises(UnsupportedError, match="no weights"):
        dispatch(case, all_on(case), None, Weights(losses=1))
    with pytest.raises(UnsupportedError, match="unit A has more than 2,000 valve points"):
        solve(case_of([rippled("A", valve_f=1000)], [50]))


def test_the_dispatcher_agrees_with_cvxpy_on_a_convex_network():
    case = triangle()
    ours, theirs = dispatch(case, all_on(case)), convex_dispatch(case, all_on(case))
    assert ours.status == "optimal"
    assert ours.output == pytest.approx(theirs.output)
    assert ours.flows == pytest.approx(theirs.flows)


def test_the_dispatcher_leaves_minimum_times_and_capacity_to_the_audit():
    units = [rippled("A", min_down=3, start_cost=99), rippled("B")]
    case, on = case_of(units, [120, 60, 120], [500] * 3), np.array([[1, 0, 1], [1, 1, 1]], bool)
    answer = dispatch(case, on, start=np.full(on.shape, 1e4))
    result = audit(case, on, answer.output)
    assert answer.status == "optimal"
    assert "balance" not in {violation.kind for violation in result.violations}
    assert answer.bound == pytest.approx(result.fuel_cost, rel=1e-6)
    assert dispatch(case, ~on).status == "infeasible"


def test_a_dispatcher_out_of_time_keeps_its_start_or_has_failed():
    case = ramped_day(24, units=8)
    on, even = all_on(case), np.tile(np.array(case.demand) / 8, (8, 1))
    assert dispatch(case, on, time_limit=1e-9).status == "failed"
    answer = dispatch(case, on, start=even, time_limit=1e-9)
    assert (answer.status, answer.bound) == ("feasible", None)
    assert audited(case, on, answer.output).cost <= audit(case, on, even).cost + 1e-6


@needs_data
@pytest.mark.parametrize("system", [system for system in literature.TARGETS if system != "dynamic10"])
def test_the_systems_of_the_literature(system):
    """dynamic10 takes too long here, and is left to the benchmark."""
    case = literature.load(system)
    assert literature.judge(system, case, solve(case, gap=0.99 * literature.TARGETS[system].gap)) == "met"
