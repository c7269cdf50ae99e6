"""What people type into the classes of operations, and outages that leave only lines that carry nothing."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support import case_of, network_of, unit
from ucverify import InputError, ReserveProduct, Storage, UnitSeries


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (["on", "out", "free"], (True, False, None)),
        (np.array([1, 0, math.nan]), (True, False, None)),
        (np.array([True, False]), (True, False)),
        ("out", (False,)),
        (False, (False,)),
        (None, ()),
    ],
)
def test_a_status_may_be_given_as_in_the_tables(given, meant):
    assert UnitSeries(status=given).status == meant


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: UnitSeries(status=["on", "maintenance"]), "'maintenance' is not 'on', 'out' or 'free'"),
        (lambda: UnitSeries(status=[0.5]), "0.5 is not"),
        (lambda: unit(must_run="maybe"), "must_run: 'maybe' is neither yes nor no"),
        (lambda: unit(by_period={"p_max": 50}), "by_period: must be a UnitSeries"),
        (
            lambda: Storage(name="S", max_mwh=1, max_charge_mw=1, max_discharge_mw=1, cyclic="maybe"),
            "cyclic: 'maybe' is neither yes nor no",
        ),
    ],
)
def test_what_python_would_take_as_true_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_bare_text_is_not_split_into_its_letters():
    product = ReserveProduct(name="spin", amount_mw="25", units="12")
    assert (product.amount_mw, product.units) == ((25,), ("12",))
    network = network_of({"a": 0, "b": 1}, *[("a", "b", 0.1)] * 12)
    assert replace(network, contingencies="12").contingencies == ("12",)


@pytest.mark.parametrize(
    ("others", "dc_model", "bearable"),
    [
        ([("a", "b", 0, {"r": 0.1})], "admittance", ("2",)),
        ([("a", "c", 0.1), ("c", "b", 0, {"r": 0.1})], "admittance", ("3",)),
        ([("a", "b", 0.2), ("b", "a", -0.2)], "matpower", ("2", "3")),
    ],
)
def test_an_outage_that_leaves_no_path_for_power_is_refused(others, dc_model, bearable):
    network = network_of({"a": 0, "b": 1, "c": 0}, ("a", "b", 0.1), *others)
    assert network.bearable_outages(dc_model) == bearable
    with pytest.raises(InputError, match="outage of line 1 would split the network: under the DC model"):
        case_of([unit(bus="a")], [50], network=replace(network, contingencies=["1"]), dc_model=dc_model)


def test_a_line_without_impedance_is_a_path():
    network = network_of({"a": 0, "b": 1}, ("a", "b", 0.1), ("a", "b", 0, {"r": 0.1}))
    case = case_of([unit(bus="a")], [50], network=replace(network, contingencies=["1", "2"]))
    assert "contingencies" in case.features


def test_yes_and_no_are_read_as_such():
    assert [unit(must_run=word).must_run for word in ("Yes", "1", "no", "0", "")] == [True] * 2 + [False] * 3
