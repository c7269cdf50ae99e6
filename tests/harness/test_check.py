from dataclasses import replace

import pytest

import ucverify
from tests.support import PUBLISHED_SCHEDULE, case_of, network_of, pair, triangle, unit

BEST = [[100, 50, 100], [20, 10, 50]]


def found(result):
    return [(each.kind, each.element, each.hour, round(each.amount, 4)) for each in result.violations]


def test_the_gap_splits_into_dispatch_and_commitment():
    verdict = ucverify.check(pair(), [[90, 60, 100], [30, 0, 50]])
    assert verdict.passed
    assert (verdict.cost, verdict.redispatch_cost, verdict.bound) == pytest.approx((4640, 4540, 4160))
    assert (verdict.dispatch_loss, verdict.commitment_loss, verdict.gap) == pytest.approx(
        (100, 380, 480 / 4160)
    )


@pytest.mark.parametrize(
    ("schedule", "claimed", "claim", "passed"),
    [
        (BEST, 4160, "confirmed", True),
        (BEST, 4160.02, "wrong", False),
        (BEST, 4159, "impossible", False),
        (None, 4159.9, "impossible", False),
        (None, 4160, "possible", True),
        ([[90, 50, 100], [30, 10, 50]], 4200, "wrong", False),
    ],
)
def test_claims(schedule, claimed, claim, passed):
    verdict = ucverify.check(pair(), schedule, claimed_cost=claimed)
    assert (verdict.claim, verdict.passed) == (claim, passed)


def test_the_published_schedule():
    verdict = ucverify.check("ieee24", PUBLISHED_SCHEDULE, claimed_cost=759_572.83, bound=False)
    assert (verdict.feasible, verdict.claim, verdict.passed, verdict.tolerance) == (True, "wrong", False, 0.1)
    assert (round(verdict.cost), round(verdict.redispatch_cost)) == (789_146, 720_895)
    assert not ucverify.check("ieee24", PUBLISHED_SCHEDULE, tolerance=0.001, bound=False).feasible


def test_other_rules_are_named_when_they_help():
    strict = ucverify.check("ieee24", PUBLISHED_SCHEDULE, ramp="strict", bound=False)
    assert "Under --ramp online the schedule is feasible." in strict.notes
    case = case_of(
        [unit(initial_hours=-2, min_down=2, hot_start_cost=1, cold_start_cost=9, cold_hours=1)], [50]
    )
    assert ucverify.check(case, [[50]], claimed_cost=509, bound=False).notes == (
        "Under --cold-start after-shutdown the schedule meets its claimed cost.",
    )
    assert ucverify.check(case, [[50]], claimed_cost=777, bound=False).notes == ()


def test_a_commitment_is_dispatched_first():
    assert ucverify.check(pair(), [[1, 1, 1], [1, 1, 1]], bound=False).cost == pytest.approx(4160)
    verdict = ucverify.check(pair(), [[1, 1, 1], [1, 1, 0]], bound=False)
    assert (verdict.feasible, verdict.cost) == (False, None)
    assert ("balance", "system", 3, 50) in found(verdict)


def test_given_flows_are_judged():
    assert ucverify.check(triangle(), [[60], [30]], flows=[[50], [10], [40]]).passed
    assert {
        each.kind for each in ucverify.check(triangle(), flows=[[45], [15], [45]], bound=False).violations
    } == {"loop_law"}


IMPOSSIBLE = {
    "demand": (pair([120, 230]), ("balance", "system", 2, 30)),
    "reserve": (replace(pair([180]), reserve=(25,)), ("reserve", "system", 1, 5)),
    "held off": (case_of([unit(initial_hours=-1, min_down=2)], [40, 40]), ("balance", "system", 1, 40)),
    "held on": (case_of([unit(min_up=9)], [50, 4]), ("balance", "system", 2, 6)),
    "behind a line": (
        case_of([unit(bus=1)], [50], network=network_of({1: 0, 2: 1}, (1, 2, 0.1, {"limit_mw": 30}))),
        ("balance", "2", 1, 20),
    ),
    "island": (case_of([unit(bus=1)], [50], network=network_of({1: 4, 2: 1})), ("balance", "2", 1, 10)),
    "angle": (
        case_of([unit(bus=1)], [50], network=network_of({1: 0, 2: 1}, (1, 2, 0.1, {"angle_max_deg": 2}))),
        ("angle", "1", 1, 0.8648),
    ),
    "loop flow": (triangle(25), ("line", "1", 1, 5)),
    "ramp": (case_of([unit(ramp_up=10, initial_mw=50)], [50, 75]), ("balance", "system", 2, 15)),
    "must run": (
        case_of([unit(must_run=True, initial_hours=-1, min_down=3), unit("B")], [50]),
        ("must_run", "A", 1, 1),
    ),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_infeasibility_is_explained(name):
    case, (kind, element, hour, amount) = IMPOSSIBLE[name]
    solution = ucverify.solve(case, "exact")
    assert solution.status == "infeasible"
    if name == "ramp":  # a surplus in hour 1 is as small a change as a shortage in hour 2
        assert sum(each.amount for each in solution.violations) == pytest.approx(amount)
    else:
        assert found(solution) == [(kind, element, hour, amount)]
    assert not ucverify.check(case, claimed_cost=1e9).passed


def test_data_that_can_never_work():
    case = case_of([unit(initial_hours=-1, start_limit=5), unit("B")], [50])
    assert "unit A can never start" in ucverify.check(case, bound=False).notes[0]
    assert found(ucverify.dispatch(case, [[1], [1]])) == [("ramp", "A", 1, 5)]


def test_a_line_to_nowhere_is_pointed_out():
    case = case_of([unit(bus=1)], [50], network=network_of({1: 1, 99: 0}, (1, 99, 0.1)))
    assert "bus 99 has no load" in ucverify.check(case, bound=False).notes[0]


def test_zero_is_read_as_off_and_the_verdict_says_so_when_it_matters():
    case = case_of([unit(), unit("B", p_min=0)], [50], [80])
    assert "write `on`" in ucverify.check(case, [[50], [0]], bound=False).notes[0]


def test_the_assertion_helper():
    assert ucverify.assert_schedule(pair(), BEST, max_gap=1e-6, claimed_cost=4160).cost == 4160
    for schedule, options, message in (
        ([[100, 50, 100], [20, 10, 49]], {}, "hour 3: generation falls short"),
        ([[90, 50, 100], [30, 10, 50]], {"max_gap": 0.01}, "the gap is 2.4"),
        (BEST, {"claimed_cost": 4000}, "does not match"),
        ([[1]], {}, "shape"),
        (BEST, {"max_gap": "1%"}, "max_gap: '1%' is not a finite number"),
        (None, {}, "no schedule"),
    ):
        with pytest.raises(AssertionError, match=message):
            ucverify.assert_schedule(pair(), schedule, **options)
