from dataclasses import replace

import pytest

import ucverify
from ucverify.harness.study.thesis_audit import audit_published, variant_for_audit


def tables(name):
    case = ucverify.load_case(name)
    return audit_published(ucverify.solve(case, "exact"), ucverify.solve(variant_for_audit(case), "exact"))


def test_ieee30():
    costs, findings = tables("ieee30")
    assert round(100 * costs.rows[0][4], 1) == 3.5
    words = dict(findings.rows)
    assert words["Table B.1, node law"].startswith("met")
    assert all(f"line {line} " in words["Table B.1, loop law"] for line in (38, 39, 41))
    assert words["Section 7.4, cost of the line limits"].startswith("3,621.9")
    assert "7,922.57" in words["Section 7.4, cost of the line limits"]
    assert all(ends in words["Section 7.4, overloads in Table B.2"] for ends in ("(1-2)", "(9-11)"))


def test_table_7_5_under_both_rules():
    rows = {row[2]: row for row in tables("kazarlis10")[0].rows}
    assert rows[563_937.69][4].startswith("optimal")
    assert "below the bound" in rows[563_937.69][6]
    assert (rows[565_828][4], rows[565_828][6]) == ("possible", "optimal, as rounded")


def test_only_the_thesis_s_own_cases_are_held_against_it():
    assert variant_for_audit(ucverify.load_case("ieee30", ramp="strict")) is None
    assert variant_for_audit(ucverify.load_case("kazarlis20")) is None


@pytest.mark.parametrize("name", ["kazarlis10", "ieee30"])
def test_an_unproven_cost_is_not_called_the_optimum(name):
    case = ucverify.load_case(name)
    exact, variant = (ucverify.solve(each, "exact", gap=0.05) for each in (case, variant_for_audit(case)))
    words = str(audit_published(replace(exact, bound=0.99 * exact.bound), variant)).lower()
    assert ("best schedule found" in words, "optimum" in words, "optima" in words) == (True, False, False)
