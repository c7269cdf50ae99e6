from dataclasses import replace

import pytest

import ucverify
from tests.support import pair
from ucverify import Answer, assert_schedule
from ucverify.harness.verify import known_bounds

ON = [[1, 1, 1], [1, 1, 1]]
BEST = [[100, 50, 100], [20, 10, 50]]
DEAR = [[90, 50, 100], [30, 10, 50]]


@pytest.fixture
def proofs(monkeypatch):
    """Each entry of `changes` alters one proof. `limits` has the time limit of every proof made."""

    class Proofs:
        limits, changes, searches, search_seconds = [], [], [], 0.0

    def prove(case, time_limit, at_hand, real=known_bounds.prove_bound):
        Proofs.limits.append(time_limit)
        return replace(real(case, 60, at_hand), **Proofs.changes.pop(0) if Proofs.changes else {})

    def search(case, time_limit, real=known_bounds.first_bound):
        Proofs.searches.append(time_limit)
        return replace(real(case, 60), seconds=Proofs.search_seconds)

    for kept in ("_EXACT", "_PRICED"):
        monkeypatch.setattr(known_bounds, kept, known_bounds._Kept())
    monkeypatch.setattr(known_bounds, "first_bound", search)
    monkeypatch.setattr(known_bounds, "prove_bound", prove)
    return Proofs


def test_all_that_a_solver_may_return(tmp_path):
    solution = ucverify.dispatch(pair(), ON)
    solution.save(tmp_path / "schedule.csv")
    for returned in (
        ON,
        solution,
        solution.schedule,
        solution.schedule.to_numpy(),
        tmp_path / "schedule.csv",
        Answer(commitment=ON),
        Answer(output=BEST, cost=4160, bound=4160, status="optimal"),
        {"commitment": ON, "output": BEST, "bound": 4000},
    ):
        assert assert_schedule(pair(), returned, max_gap=1e-6).cost == pytest.approx(4160)


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (Answer(output=BEST, cost=4159.7), "claims 4,159.70 for a schedule that costs 4,160.00"),
        (Answer(output=DEAR, status="optimal"), "says optimal at 4,260.00, but a feasible"),
        (Answer(output=DEAR, bound=4200), "claims a lower bound of 4,200.00, but a feasible"),
        (Answer(output=BEST, status="infeasible"), "says infeasible but gives a schedule"),
        (Answer(status="infeasible"), "there is no schedule"),
        ({"commitment": ON, "costs": 1}, "unknown keys"),
    ],
)
def test_claims_are_tested(returned, words):
    with pytest.raises(AssertionError, match=words):
        assert_schedule(pair(), returned)


def test_a_bound_is_proven_once_for_each_case_and_rule(proofs):
    for limit in (5, 50, None):
        assert_schedule(pair(), DEAR, max_gap=0.1, time_limit=limit)
    assert_schedule(pair(), DEAR, max_gap=0.1, ramp="strict", time_limit=7)
    assert proofs.limits == proofs.searches == [5, 7]


def test_the_lagrangian_bound_is_used_where_it_is_the_better(proofs):
    proofs.changes += [{"status": "feasible", "bound": 3000.0}] * 2
    for limit in (5, 6):
        assert assert_schedule(pair(), BEST, max_gap=0.1, time_limit=limit).bound_by == "lagrangian"
    assert (proofs.limits, proofs.searches) == ([5, 6], [5])


def test_a_search_cut_short_shares_the_limit_and_serves_no_longer_one(proofs):
    proofs.search_seconds = 2.0
    for limit in (5, 4, 50, 60):
        assert_schedule(pair(), BEST, max_gap=0.1, time_limit=limit)
    assert (proofs.limits, proofs.searches) == ([3], [5, 50])


def test_a_bound_cut_short_serves_no_longer_limit(proofs):
    proofs.changes.append({"status": "feasible", "bound": 3000.0})
    for limit in (5, 4):
        with pytest.raises(AssertionError, match="undecided: the gap is at most"):
            assert_schedule(pair(), BEST, max_gap=0.01, time_limit=limit)
    assert_schedule(pair(), BEST, max_gap=0.01, time_limit=6)
    assert proofs.limits == [5, 6]


@pytest.mark.parametrize("trouble", [{"broke_down": True}, {"message": "interrupted"}])
def test_a_breakdown_is_not_kept(proofs, trouble):
    proofs.changes.append({"status": "feasible", "bound": None} | trouble)
    with pytest.raises(AssertionError, match="undecided"):
        assert_schedule(pair(), Answer(output=BEST, status="optimal"))
    assert_schedule(pair(), Answer(output=BEST, status="optimal"))


def test_a_kept_bound_is_held_against_each_schedule(proofs):
    proofs.changes.append({"bound": 4500.0})
    known_bounds.known_bound(pair(), None, None)
    assert assert_schedule(pair(), BEST, max_gap=0.01).proof.bound == pytest.approx(4160)


def test_only_the_latest_cases_are_kept(proofs, monkeypatch):
    monkeypatch.setattr(known_bounds, "MOST_CASES", 2)
    for demand in (50, 60, 50, 70, 50, 60):
        known_bounds.known_bound(pair([demand]), demand, None)
    assert proofs.limits == [50, 60, 70, 60]


def test_compare_names_the_solver_that_found_nothing():
    comparison = ucverify.compare(pair(), {"idle": lambda case: None}, jobs=1)
    assert comparison.passed
    assert "idle found nothing in 1 of 1 runs" in " ".join(comparison.checks["detail"])
    assert not comparison.runs["gap"].le(0.01).all()
