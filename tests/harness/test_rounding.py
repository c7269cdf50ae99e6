"""A printed table stands for every schedule that rounds to it."""

from dataclasses import replace

import numpy as np
import pytest

import ucverify
from tests.support import case_of, network_of, pair, triangle, unit
from ucverify.harness.verify import linear_program


@pytest.fixture
def printed(tmp_path):
    def save(*rows, names="ABCDEFGHIJ", element="unit"):
        path = tmp_path / f"{element}.csv"
        hours = ",".join(str(hour + 1) for hour in range(rows[0].count(",") + 1))
        path.write_text("\n".join([f"{element},{hours}", *(f"{n},{row}" for n, row in zip(names, rows))]))
        return path

    return save


def equal_units(count, demand, **fields):
    return case_of([unit(name, cost_quadratic=0.01, **fields) for name in "ABCDEFGHIJ"[:count]], [demand])


def detail(verdict, name):
    return next(each.detail for each in verdict.checks if each.name == name)


def test_rounding_errors_may_add_up_and_the_verdict_says_what_they_are_worth(printed):
    verdict = ucverify.check(equal_units(5, 250.2), printed(*["50.0"] * 5))
    assert (verdict.passed, verdict.rests_on, verdict.rounding) == (True, "rounding", 0.05)
    assert (verdict.cost, verdict.feasible_cost) == pytest.approx((2625, 2627.20008))
    assert (verdict.gap, verdict.dispatch_loss) == pytest.approx((0, 0), abs=1e-6)
    assert "2.20 more" in detail(verdict, "rounding")


@pytest.mark.parametrize(
    ("cell", "demand", "fields", "rests_on"),
    [
        ("50.0", 250.25, {}, "rounding"),
        ("50.0", 250.27, {}, "tolerance"),  # 0.01% of the demand is 0.025 MW
        ("50.0", 250.28, {}, "fails"),
        ("50.00", 250.2, {}, "fails"),
        ("50", 250.49, {}, "rounding"),
        ("50", 250.6, {}, "fails"),  # 2.5 MW of rounding, but 0.2% is 0.5 MW
        ("50.0", 250.0, {}, None),
        ("1000.0", 5000.34, {"p_max": 2000}, "tolerance"),
        ("1000.0", 5000.36, {"p_max": 2000}, "fails"),  # 0.01% would be 0.5 MW
    ],
)
def test_what_rounding_explains_and_what_is_forgiven(printed, cell, demand, fields, rests_on):
    verdict = ucverify.check(equal_units(5, demand, **fields), printed(*[cell] * 5), bound=False)
    assert ("fails" if verdict.feasible is False else verdict.rests_on) == rests_on


def test_units_at_their_maximum_cannot_be_rounded_up(printed):
    units = [*equal_units(5, 0, p_max=50).units, unit("F", p_min=0, initial_hours=1)]
    verdict = ucverify.check(case_of(units, [350.2]), printed(*["50.0"] * 5, "100.0"), bound=False)
    assert "balance" in {each.kind for each in verdict.violations}


def test_the_constraints_must_hold_together(printed):
    """Each hour can be balanced within the rounding, but not both within the ramp."""
    rows = printed("500.0,520.0", "0,0")
    units = [unit(p_max=900, ramp_up=19.8), unit("B")]
    assert not ucverify.check(case_of(units, [500, 520]), rows, bound=False).passed
    rows = printed("500,520", "300,300")
    units = [unit(p_max=900, ramp_up=19.8), unit("B", p_max=900, ramp_up=0)]
    assert ucverify.check(case_of(units, [800.3, 819.7]), rows, bound=False).rests_on == "rounding"
    assert ucverify.check(case_of(units, [799.7, 820.3]), rows, bound=False).feasible is False


def test_a_microgrid_that_serves_a_quarter_of_its_load_fails(printed):
    case = case_of([unit(name, p_min=0.01, p_max=0.05) for name in "AB"], [0.08, 0.09])
    verdict = ucverify.check(case, printed("0.020,0.020", "0,0"))
    assert (verdict.feasible, verdict.gap) == (False, None)


def test_an_explicit_tolerance_replaces_the_rounding(printed):
    case, path = equal_units(5, 250.2), printed(*["50.0"] * 5)
    assert not ucverify.check(case, path, tolerance=0.1, bound=False).passed
    verdict = ucverify.check(equal_units(5, 260), path, tolerance=10)
    assert (verdict.passed, verdict.rests_on, verdict.rounding) == (True, "tolerance", None)
    assert verdict.cost < verdict.bound <= verdict.feasible_cost
    assert verdict.gap >= 0


def test_a_pass_that_no_real_schedule_bears_out_has_no_gap(printed):
    case, path = case_of([unit(p_max=1000), unit("B", cost_fixed=99)], [900], [100.05]), printed("900", "0")
    verdict = ucverify.check(case, path)
    assert (verdict.passed, verdict.rests_on, verdict.gap) == (True, "tolerance", None)
    with pytest.raises(AssertionError, match="no really feasible schedule"):
        ucverify.assert_schedule(case, path, max_gap=0.5)


@pytest.mark.parametrize(
    ("claimed", "claim"),
    [
        (2998.80, "confirmed"),
        (3000, "confirmed"),
        (3001.5, "confirmed"),
        (3001.6, "wrong"),
        (2998.7, "impossible"),
    ],
)
def test_a_claim_is_confirmed_if_a_feasible_schedule_that_rounds_to_the_table_costs_it(
    printed, claimed, claim
):
    case = case_of([unit(p_max=100.04), unit("B", cost_linear=40)], [150])
    assert ucverify.check(case, printed("100.0", "50.0"), claimed_cost=claimed).claim == claim


def test_the_optimum_of_ieee30_passes_at_one_decimal_with_its_flows(tmp_path):
    best = ucverify.solve("ieee30", "exact")
    best.schedule.round(1).to_csv(tmp_path / "schedule.csv")
    best.flows.round(1).to_csv(tmp_path / "flows.csv")
    ucverify.assert_schedule("ieee30", tmp_path / "schedule.csv", max_gap=1e-6, claimed_cost=141_988.17)
    for schedule in (tmp_path / "schedule.csv", best.commitment, None):
        assert ucverify.check("ieee30", schedule, flows=tmp_path / "flows.csv", bound=False).passed


def test_saved_outputs_carry_no_noise(tmp_path):
    for solver in ("exact", "ga"):
        ucverify.solve("kazarlis10", solver).save(tmp_path / "schedule.csv")
        text = (tmp_path / "schedule.csv").read_text()
        assert "\n1,455,455," in text
        assert "." not in text


def test_when_the_linear_program_fails_the_table_is_undecided(printed, monkeypatch):
    monkeypatch.setattr(
        linear_program.LinearProgram, "_answers", lambda self: [(self.lower, 0 * self.limits)]
    )
    verdict = ucverify.check(equal_units(5, 250.2), printed(*["50.0"] * 5), bound=False)
    assert (verdict.passed, verdict.undecided, verdict.feasible, verdict.violations) == (
        False,
        True,
        None,
        (),
    )


def two_buses(hours=1, line=(), **fields):
    network = network_of({1: 0, 2: 1}, (1, 2, 0.2, line))
    return case_of(
        [unit(bus=1, p_max=200, **fields), unit("B", bus=2, p_max=200)], [150] * hours, network=network
    )


def test_flows_keep_the_angle_limits():
    verdict = ucverify.check(two_buses(line={"angle_max_deg": 5}), flows=[[140]], bound=False)
    assert [(each.kind, round(each.amount, 2)) for each in verdict.violations] == [("angle", 11.04)]


@pytest.mark.parametrize(
    ("on", "flows", "passed"),
    [
        ([[1, 1], [1, 1]], [[30, 50]], True),
        ([[1, 1], [1, 1]], [[30, 51]], False),  # the ramp
        ([[1, 1], [1, 1]], [[5, 20]], False),  # the minimum
        ([[1, 0], [1, 1]], [[30, 30]], False),  # a unit that is off
    ],
)
def test_flows_beside_a_commitment_need_a_feasible_dispatch_that_gives_them(on, flows, passed):
    assert ucverify.check(two_buses(2, ramp_up=20), on, flows=flows, bound=False).passed == passed


def test_printed_flows_are_rounded_too(printed):
    def passes(*cells):
        return ucverify.check(
            triangle(90), flows=printed(*cells, names="123", element="line"), bound=False
        ).passed

    assert passes("50.0", "10.1", "39.9")
    assert not passes("50.0", "10.4", "39.9")


def test_a_table_in_memory_is_exact():
    assert not ucverify.check(pair([120]), np.array([[100], [19.99]]), bound=False).passed


def test_an_idle_shedding_unit_widens_no_claim(printed):
    units = [unit(p_max=900), unit("B", p_min=0, cost_linear=1e5, must_run=True)]
    case, path = case_of(units, [850.08]), printed("850.000", "0")
    claims = [
        ucverify.check(case, path, claimed_cost=cost, bound=False).claim for cost in (8500.8, 8502, 9000)
    ]
    assert claims == ["confirmed", "wrong", "wrong"]


def test_the_optimum_of_ieee30_passes_at_three_significant_digits(tmp_path):
    ucverify.solve("ieee30").schedule.to_csv(tmp_path / "schedule.csv", float_format="%.3g")
    assert ucverify.check("ieee30", tmp_path / "schedule.csv", claimed_cost=141_988.17, bound=False).passed


def test_one_decimal_in_a_table_of_whole_numbers_holds_for_all(printed):
    case = case_of([unit(p_max=455), unit("B")], [425, 440, 460])
    assert not ucverify.check(case, printed("400,415,435", "25,24.6,25"), bound=False).passed


@pytest.mark.parametrize("hours", [3, 14])
def test_a_zero_may_be_a_unit_that_idles(printed, hours):
    """B must idle for the reserve in hour 2 and saves a start by idling on; it is off in the last hour."""
    case = case_of(
        [unit(), unit("B", p_min=0, cost_linear=40, cost_fixed=5, start_cost=900)], [120] + [50] * hours
    )
    case = replace(case, reserve=(0, 60, *[0] * (hours - 3), 60, 0))
    best = ucverify.solve(case, "exact")
    rows = ("100" + ",50" * hours, "20" + ",0" * hours)
    verdict = ucverify.assert_schedule(case, printed(*rows), claimed_cost=best.cost, max_gap=1e-6)
    assert f"running idle in {hours - 1} unit-hours" in verdict.notes[0]
    assert not ucverify.check(case, printed(rows[0], rows[1].replace(",0", ",off")), bound=False).passed


def test_a_claim_on_a_table_that_is_too_coarse_is_told_so(printed):
    case = case_of([unit(p_max=60.4), unit("B", cost_linear=20)], [100])
    verdict = ucverify.check(case, printed("60", "40"), claimed_cost=1396, bound=False)
    assert (verdict.claim, "needs more decimals" in verdict.notes[0]) == ("wrong", True)
