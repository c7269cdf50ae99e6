"""The audit of the models that operators run, against figures worked out by hand or by another method."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import ucverify
from tests.support import all_on, case_of, network_of, triangle, unit
from ucverify import Bus, FlexibleLoad, Line, Link, Network, Renewable, ReserveProduct, Storage, UnitSeries
from ucverify.audit.judge import audit, check_constraints, new_ledger
from ucverify.audit.reading import Operation, reading_of
from ucverify.model.bridges import bridges


def audited(case, output, on=None):
    return audit(
        case, all_on(case) if on is None else np.array(on, dtype=bool), np.array(output, dtype=float)
    )


def places(case, output, on=None):
    return [each.place for each in audited(case, output, on).violations]


def test_limits_costs_and_status_follow_the_period():
    series = UnitSeries(
        p_max=(100, 40, 100), cost_linear=(10, 20, 30), start_cost=(0, 0, 7), status=(1, None, 0)
    )
    case = replace(case_of([unit(by_period=series), unit("B", p_min=0)], [50] * 3), period_hours=(1, 0.5, 2))
    good = audited(case, [[50, 40, 0], [0, 10, 50]], [[1, 1, 0], [1, 1, 1]])
    assert (good.violations, good.cost) == ((), 500 + 0.5 * (800 + 100) + 2 * 500)
    assert places(case, [[50, 41, 10], [0, 9, 40]]) == [("output", "A", 2), ("outage", "A", 3)]
    late = audited(case, [[0, 0, 50], [50, 50, 0]], [[0, 0, 1], [1, 1, 1]])
    assert [each.kind for each in late.violations] == ["must_run", "outage"]
    assert late.start_cost == 7


def test_each_period_has_its_own_curve():
    curves = ([(10, 100), (100, 1000)], [(10, 0), (50, 40), (100, 540)])
    curved = unit(cost_linear=0, cost_points=curves[0], by_period=UnitSeries(cost_points=curves))
    assert audited(case_of([curved], [60, 60]), [[60, 60]]).cost == pytest.approx(600 + 140)


def test_ramps_and_minimums_apply_to_the_change_into_their_period():
    series = UnitSeries(ramp_up=(99, 5, 99, 99), stop_limit=(99, 99, 30, 99))
    case = case_of([unit(by_period=series, start_minimum=25, stop_minimum=20), unit("B", p_min=0)], [50] * 4)
    on = [[1, 1, 0, 1], [1, 1, 1, 1]]

    def broken(*row):
        return [hour for *_, hour in places(case, [row, 50 - np.array(row)], on)]

    assert broken(25, 30, 0, 25) == []
    assert (broken(24, 30, 0, 25), broken(26, 31, 0, 25), broken(19, 19, 0, 24)) == ([2], [3], [3, 4])
    assert not places(case.with_rules(ramp="none"), [[10, 50, 0, 10], [40, 0, 50, 40]], on)


def battery(**fields):
    stated = {"max_mwh": 30, "max_charge_mw": 40, "max_discharge_mw": 20, "initial_mwh": 10} | fields
    return replace(case_of([unit()], [50, 50]), period_hours=0.5, storage=[Storage(name="S", **stated)])


def test_storage_keeps_its_energy():
    case = battery(
        charge_efficiency=0.9, discharge_efficiency=0.8, standing_loss=0.1, inflow_mw=(4, 0), level_cost=1
    )
    assert case.rows.names == ("A", "S:charge", "S:discharge", "S:spill", "S:level")
    table = [[70, 34], [20, 0], [0, 16], [2, 0], [9 + 9 + 1, 17.1 - 10]]
    assert (places(case, table), audited(case, table).other_cost) == ([], pytest.approx(26.1 / 2))
    assert places(case, [*table[:4], [19, 7.2]]) == [("storage", "S", 2)]
    ends_full = replace(case, storage=[replace(case.storage[0], final_min_mwh=8)])
    assert places(ends_full, table) == [("storage_level", "S", 2)]
    assert ("storage_rate", "S", 2) in places(case, [*table[:3], [2, 1], [19, 6.6]])


def test_cyclic_storage_starts_where_it_ends():
    table = [[60, 40], [10, 0], [0, 10], [0, 0], [25, 20]]
    assert (places(battery(cyclic=True), table), places(battery(), table)) == ([], [("storage", "S", 1)])


def test_storage_modes():
    both = [[50, 50], [5, 0], [5, 0], [0, 0], [10, 10]]
    assert places(battery(), both) == []
    for fields in ({"exclusive": True}, {"min_charge_mw": 6}, {"min_discharge_mw": (6, 0)}):
        assert places(battery(**fields), both) == [("storage_mode", "S", 1)]


def test_a_link_joins_two_islands_and_the_rest_is_shed():
    network = Network(buses=[Bus(name="a", loads_mw=(10, 20)), Bus(name="b", loads_mw=(30, 5))], lines=[])
    case = replace(
        case_of([unit(bus="a")], [40, 25], network=network),
        renewables=[Renewable(name="W", bus="b", min_mw=(0, 0), max_mw=(5, 5), cost_linear=2)],
        flexible_loads=[FlexibleLoad(name="F", bus="a", max_mw=8, revenue=(0, 50))],
        links=[Link(name="L", from_bus="a", to_bus="b", max_mw=20, efficiency=0.9, cost_linear=1)],
        shortage_cost=1000,
    )
    assert case.rows.names == ("A", "W", "F", "L", "a:shortage", "b:shortage")
    found = audited(case, [[30, 28], [5, 5], [0, 8], [20, 0], [0, 0], [7, 0]])
    assert (found.violations, found.fuel_cost, found.other_cost) == ((), 580, 20 + 20 - 400)
    assert [(each.kind, each.element, each.hour, each.cost) for each in found.penalties] == [
        ("shortage", "b", 1, 7000)
    ]
    assert places(case, [[31, 29], [5, 5], [0, 9], [21, 0], [0, 0], [6.1, 0]]) == [
        ("link", "L", 1),
        ("flexible_load", "F", 2),
    ]
    assert places(case, [[10, 14], [5, 0], [0, 0], [0, -6], [0, 0], [25, 10.4]]) == [
        ("link", "L", 2),
        ("shortage", "b", 2),
    ]


def mesh(seed, **line_fields):
    rng = np.random.default_rng(seed)
    ends = [(bus, (bus + 1) % 6) for bus in range(6)] + [(0, 3), (1, 4), (1, 4), (5, 6)]
    lines = [
        (*pair, rng.uniform(0.05, 0.3), {"limit_mw": rng.uniform(15, 40), "shift_deg": 3.0 * (at == 2)})
        for at, pair in enumerate(ends)
    ]
    network = network_of(dict(enumerate(rng.random(7))), *lines)
    changed = [replace(line, x=line.x * (line.name != "5"), **line_fields) for line in network.lines]
    network = replace(network, lines=changed, contingencies=network.bearable_outages())
    case = case_of([unit(bus=0, p_min=0), unit("B", bus=6, p_min=0)], [90, 60], network=network)
    return case, np.array([[70, 30], [20, 30]])


@pytest.mark.parametrize("seed", range(4))
def test_flows_after_an_outage_are_those_of_the_network_without_the_line(seed):
    case, output = mesh(seed)
    assert "10" not in case.network.contingencies
    worst = {}
    for lost in case.network.contingencies:
        rest = [line for line in case.lines if line.name != lost]
        smaller = replace(case, network=replace(case.network, lines=rest, contingencies=()))
        for each in audited(smaller, output).violations:
            place = each.element, each.hour
            worst[place] = max(worst.get(place, (0, "")), (each.amount, lost))
    found = {(v.element, v.hour): v for v in audited(case, output).violations if v.kind == "contingency"}
    assert worst
    assert {place: each.amount for place, each in found.items()} == pytest.approx(
        {place: amount for place, (amount, _) in worst.items()}
    )
    place = max(worst, key=worst.get)
    assert "after the outage of line " in found[place].message
    soft = audited(mesh(seed, overload_cost=100)[0], output)
    base = {(v.element, v.hour): v.amount for v in audited(case, output).violations if v.kind == "line"}
    overloads = [max(worst.get(place, (0,))[0], base.get(place, 0)) for place in worst.keys() | base.keys()]
    assert (soft.violations, soft.penalty_cost) == ((), pytest.approx(100 * sum(overloads)))


def test_an_outage_that_islands_is_refused():
    network = mesh(0)[0].network
    with pytest.raises(ucverify.InputError, match="line 10 would split"):
        replace(network, contingencies=["10"])
    assert bridges([("a", "b"), ("b", "c"), ("c", "b"), ("x", "y")]) == {0, 3}


def test_small_factors_can_be_cut_off():
    weak = Line(name="weak", from_bus=1, to_bus=3, x=50, limit_mw=0.01)
    case = triangle(100)
    case = replace(case, network=replace(case.network, lines=(*case.lines, weak)))
    assert places(case, [[90], [0]]) == [("line", "weak", 1)]
    assert places(case.with_rules(flow_factors="cut-off"), [[90], [0]]) == []


def test_a_limit_by_period_may_be_zero():
    case = replace(triangle(), demand=(30, 30), reserve=())
    lines = (replace(case.lines[0], limits_mw=(20, 0)), *case.lines[1:])
    assert places(replace(case, network=replace(case.network, lines=lines)), [[30, 30], [0, 0]]) == [
        ("line", "1", 2)
    ]


@pytest.mark.parametrize(
    ("rule", "ramp", "spare"),
    [
        ("ramp-limited", "online", 10),
        ("ramp-up", "online", 30),
        ("ramp-both", "above-minimum", 5),
        ("ramp-both", "online", 10),
    ],
)
def test_the_reserve_of_a_last_hour(rule, ramp, spare):
    slow = unit(ramp_up=30, ramp_down=35, stop_limit=50, initial_mw=40)
    case = case_of([slow, unit("B", p_min=0, p_max=40, initial_hours=-1)], [40, 40], reserve=())
    found = audited(case.with_rules(reserve=rule, ramp=ramp), [[40, 0], [0, 40]], [[1, 0], [0, 1]])
    assert found.reserve[0] == spare


def with_products(seed):
    rng = np.random.default_rng(seed)
    products = [
        ReserveProduct(
            name=at,
            amount_mw=rng.uniform(0, 90),
            units=[name for name in "ABCD" if rng.random() < 0.5],
            shortfall_cost=rng.integers(1, 4),
        )
        for at in range(4)
    ]
    output = rng.uniform(10, 100, (4, 1))
    return replace(case_of([unit(name) for name in "ABCD"], [output.sum()]), reserves=products), output


@pytest.mark.parametrize("seed", range(30))
def test_reserves_are_shared_at_the_least_penalty(seed):
    case, output = with_products(seed)
    pairs = [(at, name) for at, each in enumerate(case.reserves) for name in each.units]
    rows = [[at == product for product, _ in pairs] for at in range(4)]
    rows += [[name == giver for _, giver in pairs] for name in "ABCD"]
    costs, amounts = np.transpose([(each.shortfall_cost, *each.amount_mw) for each in case.reserves])
    saved = linprog([-costs[at] for at, _ in pairs], rows, [*amounts, *(100 - output[:, 0])]).fun
    least = costs @ amounts + saved
    assert audited(case, output).penalty_cost == pytest.approx(least, abs=1e-9)
    hard = replace(case, reserves=[replace(each, shortfall_cost=np.inf) for each in case.reserves])
    assert audited(hard, output).feasible == (least < 1e-9)


def constraints_of(case, output):
    ledger = new_ledger(case, near=np.inf)
    check_constraints(ledger, Operation(reading_of(case), all_on(case), output))
    return {each.key: each for each in (*ledger.constraints, *ledger.soft)}


@pytest.mark.parametrize("seed", range(6))
def test_tangents_touch_their_constraints_and_stay_below_them(seed):
    rng = np.random.default_rng(seed)
    case = replace(
        mesh(seed, overload_cost=(np.inf, 5))[0].with_rules(reserve="ramp-both"),
        units=[unit(name, bus=bus, ramp_up=30, ramp_down=20) for name, bus in zip("ABCD", (0, 2, 4, 6))],
        reserves=with_products(seed)[0].reserves,
        storage=[replace(battery(cyclic=seed % 2, standing_loss=0.1).storage[0], bus="3")],
        links=[Link(name="L", from_bus=1, to_bus=5, max_mw=20, efficiency=(0.9, 0.8))],
        surplus_cost=9,
    )
    table = rng.uniform(40, 50, (len(case.rows.names), 2))
    change = rng.uniform(-3, 3, table.shape)
    moved = constraints_of(case, table + change)
    for key, each in constraints_of(case, table).items():
        if each.excess > 0:
            assert max(tangent.excess for tangent in each.tangents) == pytest.approx(each.excess)
        for tangent in each.tangents:
            assert tangent.excess + tangent.slopes @ change.flat[tangent.cells] <= moved[key].excess + 1e-9


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: unit(by_period=UnitSeries(p_max=(50, 120))), "120 in period 2 is above 100"),
        (lambda: unit(must_run=True, by_period=UnitSeries(status=(1, 0))), "cannot be out"),
        (lambda: case_of([unit(by_period=UnitSeries(p_max=(50, 60)))], [1, 2, 3]), "A has 2 periods"),
        (lambda: battery(standing_loss=2), "above 1"),
        (lambda: battery(final_min_mwh=31), "no level meets"),
        (lambda: replace(triangle(), reserves=[ReserveProduct(name="r", amount_mw=1, units="Z")]), "unit Z"),
    ],
)
def test_bad_data_is_refused(build, message):
    with pytest.raises(ucverify.InputError, match=message):
        build()


@pytest.mark.parametrize(("digits", "broken"), [(1, []), (2, ["storage"])])
def test_a_vast_level_may_be_off_by_its_last_digit_only(digits, broken):
    full = 1.5 * 2.0**38  # where floats are 6e-5 apart
    lake = Storage(name="lake", max_mwh=2 * full, initial_mwh=full, max_charge_mw=9, max_discharge_mw=9)
    case = replace(case_of([unit()], [50]), storage=(lake,))
    found = audited(case, [[50], [0], [0], [0], [full + digits * np.spacing(full)]])
    assert [each.kind for each in found.violations] == broken
