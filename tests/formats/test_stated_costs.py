"""Costs that are printed beside a schedule."""

import pytest

import ucverify
from ucverify import Case, Unit

CASE = Case(
    units=[
        Unit(name="A", p_min=10, p_max=200, cost_linear=10, initial_hours=5),
        Unit(name="B", p_min=10, p_max=80, cost_linear=20, start_cost=300, initial_hours=-5),
    ],
    demand=[150, 240, 230],
)
LONG = ["A,1,150", "B,1,0", "A,2,200", "B,2,40", "A,3,200", "B,3,30"]
WIDE = ["1,150,0", "2,200,40", "3,200,30", "Total,550,70"]


def verdict_on(tmp_path, header, rows, figures):
    path = tmp_path / "schedule.csv"
    path.write_text("\n".join([header, *(f"{row},{figure}" for row, figure in zip(rows, figures))]))
    verdict = ucverify.check(CASE, path, bound=False)
    costs = [each["detail"] for each in verdict.to_dict()["checks"] if each["name"] == "hourly costs"]
    return verdict.passed, "".join(costs), " ".join(verdict.notes)


@pytest.mark.parametrize(
    ("header", "figures", "passes", "words"),
    [
        ("fuel_cost", [1500, 0, 2000, 800, 2000, 600], True, "as audited"),
        ("fuel_cost", [1500, "", 2000, 800, 2000, 700], False, "hour 3"),
        ("total cost", [1500, 1500, 3100, 3100, 2600, 2600], True, "as audited"),
        ("total cost", [1500, 1500, 2800, 2800, 2600, 2600], False, "hour 2"),
        ("start_cost", [0, 0, 0, 300, 0, 0], True, "as audited"),
        ("start_cost", [0, 0, 0, 0, 0, 300], False, "hour 2"),
    ],
)
def test_the_costs_of_a_long_form_are_checked(tmp_path, header, figures, passes, words):
    passed, costs, _ = verdict_on(tmp_path, f"unit,hour,mw,{header}", LONG, figures)
    assert passed == passes
    assert words in costs


@pytest.mark.parametrize(("header", "figures"), [("cost", [10, 20] * 3), ("start_cost", [0, 300] * 3)])
def test_a_price_in_every_row_of_a_unit_is_skipped(tmp_path, header, figures):
    passed, costs, notes = verdict_on(tmp_path, f"unit,hour,mw,{header}", LONG, figures)
    assert passed
    assert not costs
    assert f"skipped the column '{header}'" in notes


@pytest.mark.parametrize("header", ["Startup", "ST cost", "S.U.C.", "STC"])
def test_short_headers_of_start_up_costs(tmp_path, header):
    passed, costs, _ = verdict_on(tmp_path, f"hour,A,B,{header}", WIDE, [0, 150, 0])
    assert not passed
    assert "hour 2" in costs


def test_a_count_of_starts_is_no_cost(tmp_path):
    assert verdict_on(tmp_path, "hour,A,B,Startup", WIDE, [0, 1, 0])[:2] == (True, "")


@pytest.mark.parametrize(("total", "is_noted"), [(6900, False), (6700, True)])
def test_a_total_that_is_not_the_sum_of_its_hours(tmp_path, total, is_noted):
    notes = verdict_on(tmp_path, "hour,A,B,Fuel cost", WIDE, [1500, 2800, 2600, total])[2]
    assert ("add up to 6,900" in notes) == is_noted


def test_costs_in_lakhs_are_skipped(tmp_path):
    assert verdict_on(tmp_path, "hour,A,B,Fuel cost (lakh Rs)", WIDE, [0.015, 0.028, 0.026])[:2] == (True, "")
