"""Each kind of constraint, broken by just over the tolerance and by just under."""

import math

import numpy as np
import pytest

from tests.support import case_of, network_of, triangle, unit
from ucverify import InputError, Renewable
from ucverify.audit.given_flows import audit_flows
from ucverify.audit.judge import audit

TOLERANCE = 0.1
FILLER = unit("Z", p_min=0, p_max=1000)


def with_filler(row, rules=None, **fields):
    """Unit A follows `row`, and Z balances the hour."""
    return case_of([unit(**fields), FILLER], [200] * len(row), **rules or {}), [row, [200 - mw for mw in row]]


def wind(mw, reserve=0):
    return case_of([unit()], [100], [reserve], renewables=[Renewable(name="W", min_mw=[20], max_mw=[40])]), [
        [100 - mw],
        [mw],
    ]


def ramp_limited(row, reserve, **fields):
    return case_of([unit(**fields)], row, reserve).with_rules(reserve="ramp-limited"), [row]


def islands(e):
    return case_of([unit(bus=1), unit("B", bus=2)], [100], network=network_of({1: 1, 2: 1})), [[50], [50 + e]]


STRICT, PGLIB = {"ramp": "strict"}, {"ramp": "above-minimum"}
BREAKS = {
    "surplus": (lambda e: (case_of([unit()], [50, 50]), [[50, 50 + e]]), ("balance", "system", 2)),
    "shortage": (lambda e: (case_of([unit()], [50, 50]), [[50 - e, 50]]), ("balance", "system", 1)),
    "island": (islands, ("balance", "2", 1)),
    "maximum": (lambda e: with_filler([50, 100 + e]), ("output", "A", 2)),
    "minimum": (lambda e: with_filler([10 - e, 50]), ("output", "A", 1)),
    "fixed output": (lambda e: with_filler([100 - e], p_min=100), ("output", "A", 1)),
    "curtailed too far": (lambda e: wind(20 - e), ("output", "W", 1)),
    "more wind than there is": (lambda e: wind(40 + e), ("output", "W", 1)),
    "reserve": (lambda e: (case_of([unit()], [50, 60], [0, 40 + e]), [[50, 60]]), ("reserve", "system", 2)),
    "reserve beside wind": (lambda e: wind(30 - e, 30), ("reserve", "system", 1)),
    "reserve within the ramp": (
        lambda e: ramp_limited([50, 60], [0, 10 + e], ramp_up=20),
        ("reserve", "system", 2),
    ),
    "reserve in a first hour": (
        lambda e: ramp_limited([30], [10 + e], start_limit=40, initial_hours=-1),
        ("reserve", "system", 1),
    ),
    "reserve in a last hour": (
        lambda e: ramp_limited([30, 0], [10 + e, 0], stop_limit=40),
        ("reserve", "system", 1),
    ),
    "ramp up": (lambda e: with_filler([50, 70 + e], ramp_up=20, ramp_down=1), ("ramp", "A", 2)),
    "ramp down": (lambda e: with_filler([50, 30 - e], ramp_up=1, ramp_down=20), ("ramp", "A", 2)),
    "ramp in hour 1": (lambda e: with_filler([70 + e], ramp_up=20, initial_mw=50), ("ramp", "A", 1)),
    "strict start": (lambda e: with_filler([0, 20 + e], STRICT, ramp_up=20), ("ramp", "A", 2)),
    "strict start in hour 1": (
        lambda e: with_filler([20 + e], STRICT, ramp_up=20, initial_hours=-1),
        ("ramp", "A", 1),
    ),
    "strict stop": (lambda e: with_filler([20 + e, 0], STRICT, ramp_down=20), ("ramp", "A", 2)),
    "start above the minimum": (lambda e: with_filler([0, 30 + e], PGLIB, ramp_up=20), ("ramp", "A", 2)),
    "stop in hour 1": (lambda e: with_filler([0], stop_limit=40, initial_mw=40 + e), ("ramp", "A", 1)),
    "one-hour run, start limit": (
        lambda e: with_filler([0, 30 + e, 0], start_limit=30, stop_limit=60),
        ("ramp", "A", 2),
    ),
    "one-hour run, stop limit": (
        lambda e: with_filler([0, 30 + e, 0], start_limit=60, stop_limit=30),
        ("ramp", "A", 3),
    ),
    "line": (lambda e: (triangle(), [[60 + 3 * e], [30 - 3 * e]]), ("line", "1", 1)),
    "line, backwards": (
        lambda e: (
            case_of(
                [unit(bus=1)],
                [80 + 2 * e],
                network=network_of({1: 0, 2: 1}, (2, 1, 0.1, {"limit_mw": 40}), (1, 2, 0.1)),
            ),
            [[80 + 2 * e]],
        ),
        ("line", "1", 1),
    ),
}


def judge(case, output, tolerance=TOLERANCE):
    output = np.array(output, dtype=float)
    return audit(case, output[: len(case.units)] != 0, output, tolerance)


@pytest.mark.parametrize("name", BREAKS)
def test_just_over_the_tolerance_gives_exactly_that_violation(name):
    build, expected = BREAKS[name]
    (violation,) = judge(*build(0.101)).violations
    assert (violation.kind, violation.element, violation.hour) == expected
    assert violation.amount == pytest.approx(0.101)


@pytest.mark.parametrize("name", BREAKS)
def test_just_under_the_tolerance_gives_none(name):
    findings = judge(*BREAKS[name][0](0.099))
    assert findings.feasible
    assert findings.largest_residual == pytest.approx(0.099)


@pytest.mark.parametrize(("excess", "kinds"), [(0.101, ["angle"]), (0.099, [])])
def test_angle_limit(excess, kinds):
    network = network_of({1: 0, 2: 1}, (1, 2, 0.1, {"angle_max_deg": math.degrees(0.05)}))
    findings = judge(case_of([unit(bus=1)], [50 + excess], network=network), [[50 + excess]])
    assert [each.kind for each in findings.violations] == kinds


@pytest.mark.parametrize(
    ("states", "fields", "expected"),
    [
        ("0110", {"min_up": 3}, [("min_up", 4, 1)]),
        ("0111", {"min_up": 9, "initial_hours": -1}, []),
        ("1101", {"min_down": 2}, [("min_down", 4, 1)]),
        ("1110", {"min_down": 9}, []),
        ("0110", {"min_up": 2.5}, [("min_up", 4, 1)]),
        ("1110", {"min_up": 30, "initial_hours": 2}, [("min_up", 4, 25)]),
        ("1000", {"min_up": 3, "initial_hours": 2}, []),
        ("0111", {"min_down": 4, "initial_hours": -2}, [("min_down", 2, 1)]),
        ("0", {"min_up": 2, "initial_hours": 1}, [("min_up", 1, 1)]),
        ("1010", {"min_up": 0, "min_down": 0}, []),
        ("1011", {"must_run": True}, [("must_run", 2, 1)]),
    ],
)
def test_minimum_times(states, fields, expected):
    findings = judge(*with_filler([50 * int(state) for state in states], **fields))
    assert [(each.kind, each.hour, each.amount) for each in findings.violations] == expected


@pytest.mark.parametrize(
    ("row", "rule"),
    [([0, 100, 0], "online"), ([100, 100], "strict"), ([0, 100], "none"), ([100, 10], "none")],
)
def test_what_the_ramp_rules_leave_free(row, rule):
    assert judge(*with_filler(row, {"ramp": rule}, ramp_up=5, ramp_down=5)).feasible


def test_output_while_off():
    (violation,) = audit(
        case_of([unit(), FILLER], [50]), np.array([[False], [True]]), np.array([[5.0], [45]])
    ).violations
    assert (violation.kind, violation.element, violation.amount) == ("output", "A", 5)


@pytest.mark.parametrize("output", [[[math.nan]], [[50, 50]]])
def test_nan_and_wrong_shapes_are_refused(output):
    with pytest.raises(InputError):
        audit(case_of([unit()], [50]), np.array([[True]]), np.array(output))


@pytest.mark.parametrize(
    ("change", "limit", "kinds"),
    [
        ((0.101, -0.101, -0.101), 99, {"loop_law"}),
        ((0.099, -0.099, -0.099), 99, set()),
        ((0.101, 0, 0), 99, {"node_law"}),
        ((0.099, 0, 0), 99, set()),
        ((0, 0, 0), 49.899, {"line"}),
    ],
)
def test_given_flows(change, limit, kinds):
    flows = (np.array([50, 10, 40]) + change)[:, None]
    ledger = audit_flows(triangle(limit), flows, np.array([[60.0], [30]]), TOLERANCE)
    assert {each.kind for each in ledger.violations()} == kinds


def test_a_phase_shifter_moves_flow_only_in_the_matpower_model():
    network = network_of({1: 0, 2: 1}, (1, 2, 0.1, {"shift_deg": math.degrees(0.02)}), (1, 2, 0.1))
    case = case_of([unit(bus=1)], [80], network=network)
    assert judge(case, [[80]]).flows[:, 0] == pytest.approx([30, 50])
    assert judge(case.with_rules(dc_model="admittance"), [[80]]).flows[:, 0] == pytest.approx([40, 40])
