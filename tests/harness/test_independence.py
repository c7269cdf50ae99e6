"""A fault in any helper that the solvers share, or in any one witness, must make `compare` fail."""

from dataclasses import replace

import numpy as np
import pytest

import ucverify
from reference_models.commitment import exact
from reference_models.dispatch import dcopf
from tests.support import case_of, network_of, unit
from ucverify import Case, Unit
from ucverify.audit import costs, ramps, reading
from ucverify.audit.certificate import certify
from ucverify.audit.judge import audit
from ucverify.ga.memetic import solver as ga
from ucverify.ipm import dispatch as ipm


def sensitive_case():
    """Its optimum depends on the loads' places, a line, a ramp, both minimum times and a cost curve."""
    curve = [(10, 200), (40, 800), (100, 3200)]
    units = [
        unit("A", bus=1, p_max=200, ramp_up=8),
        unit("B", bus=2, cost_linear=0, cost_points=curve, min_up=1.5, initial_hours=-1, start_cost=30),
        unit("C", bus=3, p_min=0, cost_linear=60, cost_fixed=5),
    ]
    lines = (1, 3, 0.1, {"limit_mw": 55}), (1, 2, 0.1), (2, 3, 0.1)
    return case_of(units, [60, 120, 130, 50], network=network_of({1: 0, 2: 1, 3: 4}, *lines))


def compare():
    return ucverify.compare(sensitive_case(), "ga", seeds=1, jobs=1)


@pytest.fixture(autouse=True)
def _few_random_hours(monkeypatch):
    monkeypatch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 5)
    monkeypatch.setattr(reading, "_latest", [])


def test_without_a_fault_it_passes():
    assert compare().passed


def spoil(monkeypatch, owner, name, change):
    genuine = owner.__dict__[name]
    read = getattr(genuine, "fget", None) or getattr(genuine, "func", None)
    if read is None:
        monkeypatch.setattr(owner, name, lambda *given, **named: change(genuine(*given, **named)))
    else:
        monkeypatch.setattr(owner, name, property(lambda self: change(read(self))))


HELPERS = {
    "loads moved": (Case, "bus_loads", lambda loads: loads[::-1]),
    "loads moved a little": (Case, "bus_loads", lambda loads: 0.99 * loads + 0.01 * loads[::-1]),
    "a line dropped": (Case, "lines", lambda lines: lines[1:]),
    "ratings halved": (
        Case,
        "lines",
        lambda lines: tuple(replace(k, limit_mw=k.limit_mw / 2) for k in lines),
    ),
    "buses swapped": (Case, "bus_index", lambda index: dict(zip(reversed(index), index.values()))),
    "generators moved": (Case, "generator_buses", lambda buses: buses[::-1]),
    "up times shorter": (Unit, "up_hours", lambda hours: max(hours - 1, 1)),
    "up times longer": (Unit, "up_hours", lambda hours: hours + 1),
    "down times longer": (Unit, "down_hours", lambda hours: hours + 1),
    "the hull without its middle": (Unit, "cost_curve", lambda curve: curve[::2]),
    "the hull too low": (Unit, "cost_curve", lambda curve: tuple((mw, 0.99 * cost) for mw, cost in curve)),
}


@pytest.mark.parametrize("name", HELPERS)
def test_a_fault_in_a_shared_helper(monkeypatch, name):
    spoil(monkeypatch, *HELPERS[name])
    comparison = compare()
    assert (comparison.passed, comparison.undecided) == (False, False)


def test_the_audit_calls_no_shared_helper(monkeypatch):
    best = ucverify.solve(sensitive_case(), "exact")
    on, output = best.audited.on, best.audited.output
    multipliers, case = ipm.dispatch(sensitive_case(), on).multipliers, sensitive_case()
    for owner, name, _ in (*HELPERS.values(), (Unit, "initially_on", None), (Case, "base_mva", None)):
        monkeypatch.setattr(owner, name, property(lambda self: 1 / 0))
    assert audit(case, on, output).cost == best.cost
    assert certify(case, on, output, multipliers).gap < 1e-8


MISREADINGS = {
    "no ramps": lambda case: case.with_rules(ramp="none"),
    "tighter ramps": lambda case: replace(
        case, units=[replace(u, ramp_up=u.ramp_up / 2) for u in case.units]
    ),
    "no lines": lambda case: replace(
        case, network=replace(case.network, lines=[replace(k, limit_mw=0) for k in case.network.lines])
    ),
    "dearer fuel": lambda case: replace(
        case, units=[replace(u, cost_linear=3 * u.cost_linear) for u in case.units]
    ),
}
WITNESSES = {
    "ipm": (ipm, "dispatch"),
    "cvxpy": (dcopf, "dispatch"),
    "exact": (exact, "solve"),
    "ga": (ga, "solve"),
}
# A heuristic that is too careful only finds a dearer schedule, which is no false claim.
FAULTS = [(w, m) for w in WITNESSES for m in MISREADINGS if (w, m) != ("ga", "tighter ramps")]


@pytest.mark.parametrize(("witness", "misreading"), FAULTS)
def test_a_fault_in_a_solver(monkeypatch, witness, misreading):
    module, name = WITNESSES[witness]
    genuine = getattr(module, name)
    monkeypatch.setattr(module, name, lambda case, *given: genuine(MISREADINGS[misreading](case), *given))
    comparison = compare()
    assert (comparison.passed, comparison.undecided) == (False, False)


AUDIT_FAULTS = {
    "start-ups": (costs, "start_cost", lambda cost: cost + 1),
    "fuel": (costs, "fuel_cost", lambda cost: 1.001 * cost),
    "ramps": (ramps, "ramps_by_period", lambda limits: limits._replace(up=limits.up / 2)),
    "loads": (reading.Reading, "injections", lambda injections: np.roll(injections, 1, axis=0)),
}


@pytest.mark.parametrize("name", AUDIT_FAULTS)
def test_a_fault_in_the_audit(monkeypatch, name):
    spoil(monkeypatch, *AUDIT_FAULTS[name])
    assert not compare().passed
