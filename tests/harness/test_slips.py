"""When a claim or a schedule fails, the verdict names the usual cause that fits."""

from dataclasses import replace

import pytest

import ucverify
from tests.support import case_of, run_cli, unit

STARTS = {
    "hot_start_cost": 100,
    "cold_start_cost": 250,
    "cold_hours": 0,
    "cost_fixed": 7,
    "cost_quadratic": 0.001,
}
CASE = case_of([unit(initial_hours=-9, **STARTS), unit("B", initial_hours=5, **STARTS)], [50, 150, 150])
SCHEDULE = [[50, 100, 100], [0, 50, 50]]
COST = 3500 + 27.5 + 35 + 250 + 100  # linear, quadratic, fixed, A's cold start, B's hot start


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (-350, "start-up costs were left out"),
        (-250, "the start-ups of hour 1 were left out"),
        (-150, "every start-up was priced as hot"),
        (150, "Under --cold-start after-shutdown the schedule meets its claimed cost"),
        (-35, "the fixed cost of the running units was left out"),
        (-13.75, "the quadratic term was halved"),
    ],
)
def test_the_slip_that_fits_is_named_and_no_other(change, words):
    verdict = ucverify.check(CASE, SCHEDULE, claimed_cost=COST + change, bound=False)
    assert (verdict.cost, verdict.claim) == (COST, "wrong")
    (note,) = verdict.notes
    assert words in note


def test_a_claim_in_whole_dollars_and_one_that_nothing_explains():
    assert "hour 1" in ucverify.check(CASE, SCHEDULE, claimed_cost=3662).notes[0]
    assert ucverify.check(CASE, SCHEDULE, claimed_cost=COST - 77, bound=False).notes == ()


def test_a_reserve_that_was_not_kept():
    verdict = ucverify.check(replace(CASE, reserve=(60, 0, 0)), SCHEDULE, bound=False)
    assert verdict.notes == ("With the reserve not kept the schedule is feasible.",)


def test_a_claim_alone_that_is_the_optimum_of_another_problem():
    case = replace(CASE, reserve=(60, 0, 0))
    tight = replace(case, units=[replace(each, cost_fixed=700) for each in case.units])
    claimed = ucverify.solve(replace(tight, reserve=()), "exact").cost
    verdict = ucverify.check(tight, claimed_cost=claimed)
    assert verdict.claim == "impossible"
    assert verdict.notes == ("The claim is the optimum with the reserve not kept.",)


@pytest.mark.parametrize(
    ("fuel", "passed", "words"),
    [
        ("509.5,1526.5,1526.5", True, "as audited in every hour"),
        ("509.5,1626.5,1426.5", False, "'Fuel cost' first differs in hour 2: 1,626.50 is stated"),
    ],
)
def test_stated_costs_are_checked_hour_by_hour(tmp_path, fuel, passed, words):
    path = tmp_path / "table.csv"
    path.write_text(f"unit,1,2,3\nA,50,100,100\nB,0,50,50\nFuel cost,{fuel}\nStart-up cost,250,100,0\n")
    verdict = ucverify.check(CASE, path, bound=False)
    (check,) = (each for each in verdict.checks if each.name == "hourly costs")
    assert (verdict.passed, verdict.feasible, words in check.detail) == (passed, True, True)


def test_a_broken_schedule_gets_a_summary_by_kind(tmp_path):
    rows = [["unit", *range(1, 25)], *([name, *[500] * 24] for name in range(1, 11))]
    (tmp_path / "table.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    lines = run_cli("check", "kazarlis10", tmp_path / "table.csv", "--no-bound").stdout.splitlines()
    assert len(lines) < 20
    assert any(
        line.startswith("  output: 240 in hours 1, 2, 3, 4, 5 and 19 more; the worst") for line in lines
    )
