from dataclasses import fields, replace
from functools import partial
from importlib.metadata import entry_points

import pytest

import ucverify
from tests.support import case_of, network_of, pair, triangle, unit
from ucverify import (
    Bus,
    Case,
    FlexibleLoad,
    Line,
    Link,
    Losses,
    Network,
    Renewable,
    ReserveProduct,
    Rules,
    Storage,
    Unit,
    UnitSeries,
)
from ucverify.audit import certificate, judge
from ucverify.ga.memetic import solver as ga
from ucverify.model.feature_table import CORE, FEATURES, Feature
from ucverify.model.features import FIRST_RELEASE
from ucverify.model.rules import CHOICES


def test_every_field_and_every_choice_of_a_rule_belongs_to_one_feature():
    kinds = (
        Case,
        Unit,
        UnitSeries,
        Storage,
        Link,
        FlexibleLoad,
        ReserveProduct,
        Renewable,
        Network,
        Bus,
        Line,
        Losses,
        Rules,
    )
    model = [f"{kind.__name__}.{field.name}" for kind in kinds for field in fields(kind)]
    model += [f"Rules.{rule}={choice}" for rule, choices in CHOICES.items() for choice in choices]
    assert sorted(model) == sorted(" ".join([CORE, *(each.fields for each in FEATURES.values())]).split())


def test_each_of_our_witnesses_declares_its_features():
    groups = ("solvers", "dispatchers", "relaxations")
    declared = [
        each.load().ucverify_features for name in groups for each in entry_points(group=f"ucverify.{name}")
    ]
    assert len(declared) >= 7
    assert all(each <= FEATURES.keys() for each in (*declared, certificate.FEATURES))
    assert FEATURES.keys() == judge.FEATURES


def test_a_case_knows_its_features():
    assert case_of([unit()], [50]).features == set()
    assert pair().features == {"start-costs"}
    slow = case_of([unit(ramp_up=5, stop_limit=20, min_up=2)], [50], [5])
    assert slow.features == {"ramps", "start-and-stop-limits", "minimum-times", "reserve"}
    assert slow.with_rules(ramp="none").features == {"minimum-times", "reserve"}
    assert (triangle().features, triangle().with_rules(network=False).features) == ({"network"}, set())


@pytest.fixture
def with_heat(monkeypatch):
    """A feature that so far only the model knows."""
    monkeypatch.setitem(FEATURES, "heat", Feature("", lambda case: True))
    monkeypatch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 3)


@pytest.mark.usefixtures("with_heat")
@pytest.mark.parametrize("call", [ucverify.solve, ucverify.dispatch, ucverify.check, ucverify.compare])
def test_a_new_feature_is_refused_by_name(call):
    with pytest.raises(ucverify.InputError, match="does not support heat"):
        call(pair())


@pytest.mark.usefixtures("with_heat")
@pytest.mark.parametrize("solver", ["ga", "thesis-ga", "exact", "enumeration", lambda case: None])
def test_also_by_each_solver_once_the_audit_knows_it(monkeypatch, solver):
    monkeypatch.setattr("ucverify.harness.verify.solve.FEATURES", FIRST_RELEASE | {"heat"})
    with pytest.raises(
        ucverify.InputError, match=f"{getattr(solver, '__name__', solver)} does not support heat"
    ):
        ucverify.solve(pair(), solver)


def test_compare_skips_a_solver_that_lacks_a_feature():
    def single_bus(case, size):
        return [[1], [1]]

    single_bus.ucverify_features = ["ramps"]
    result = ucverify.compare(triangle(), {"mine": partial(single_bus, size=1)}, jobs=1).to_dict()
    assert (result["passed"], list(result["cases"][0]["skipped"])) == (True, ["mine"])
    assert result["cases"][0]["notes"] == [
        "mine was skipped: mine does not support network, which case case uses"
    ]
    single_bus.ucverify_features = ["rams"]
    with pytest.raises(ucverify.InputError, match="did you mean 'ramps'"):
        ucverify.solve(triangle(), single_bus)


def test_solve_picks_a_solver_that_fits_and_says_so(monkeypatch):
    monkeypatch.setattr(ga.solve, "ucverify_features", FIRST_RELEASE - {"network"})
    solution = ucverify.solve(triangle())
    assert (solution.solver, solution.cost) == ("exact", 1200)
    assert solution.notes[0].startswith("exact was chosen, since ga does not support network")


def test_a_network_added_later_is_in_force_unless_the_rules_said_otherwise():
    bare, network = case_of([unit(bus=1)], [50]), network_of({1: 0, 2: 1}, (1, 2, 0.1))
    assert bare.rules == Rules(network=False)
    for case in (bare, bare.with_rules(ramp="strict"), replace(bare, rules=replace(bare.rules, ramp="none"))):
        assert replace(case, network=network).rules.network
    assert replace(replace(triangle(), network=None), network=triangle().network) == triangle()
    for case in (bare.with_rules(network=False), replace(bare, rules=Rules(network=False))):
        assert not replace(case, network=network).rules.network
