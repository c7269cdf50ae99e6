"""The headers of published unit tables: names, units, and what must be asked."""

import math

import pytest

from tests.formats.published import folder_of, refusal, units_with, values, with_copied_flags
from ucverify import load_case
from ucverify.formats.case_tables.headers import read_header

SPELLINGS = {
    "unit": "Unit No.; Gen; Generator ID; Name; #; Units; GEN UID; S.No; Unidade",
    "p_max": "max_output; Maximum Power; Pg_max [MW]; P_i^max; Pimax; Capacity (MW); Max. capacity; P(max); "
    "Pmax MW; pmax_mw; Pmax/MW; Max Output (MW); power_output_maximum; p_nom; PGmax,i; Upper limit; Pmáx",
    "p_min": "min_output; Minimum Power; Pg_min [MW]; P (min); Min stable level; MinGen; Pmin, MW",
    "min_up": "MUT; MinOn(h); t_min_up; UT; Min up time (hr); Minimum Up Time; T_up; min_uptime; TU; "
    "time_up_minimum; Min. ON (h); T_i,min^on; up_time; MUT_i",
    "min_down": "MDT; MinOff(h); t_min_down; DT; min dn; Min Down Time Hr; T_down; TD",
    "hot_start_cost": "HSC; hot_cost; Hot start cost ($); hot start-up cost; Startup cost (hot); hc; SC_hot",
    "cold_start_cost": "CSC; cold_cost; Cold Start Cost; Start-up cost cold ($); cc",
    "cold_hours": "cold_hrs; CSH (h); Tcold; cold start hrs (h); Cold start time; T_i^cold",
    "start_cost": "Startup Cost; Start-up cost ($); SUC; start_up_cost; StartCost ($/start); Custo de "
    "partida",
    "stop_cost": "Shutdown cost; Shut-down Cost (€); SDC",
    "cost_fixed": "Noload Cost; No-load cost ($/h); Fixed cost (a); NLC",
    "cost_linear": "Marginal cost ($/MWh); variable_cost; Incremental Cost; Linear coefficient",
    "ramp": "Ramp rate (MW/h); Ramp limit; max_ramp; Ramp Rate MW/Min",
    "ramp_up": "RU; UR (MW/h); Ramp-up limit; ramp_up_rate; Up ramp; ramp_limit_up",
    "ramp_down": "RD; DR; Ramp Down (MW/h); RampDn",
    "start_limit": "Startup ramp; ramp_startup_limit; SU ramp limit (MW)",
    "initial?": "Ini.State(h); init stat; Initial status; IS; u0; initial_condition; In.State",
    "initial_mw": "P0; Initial power (MW); Pini; power_output_t0",
    None: "Startup time; Warm start cost; Emission rate; No. of units; VOM; Efficiency; Max starts; 2c; c/2; "
    "Max up time; Reserve cost; Forced outage rate; Max energy",
}


@pytest.mark.parametrize("column", SPELLINGS)
def test_the_usual_spellings(column):
    spellings = SPELLINGS[column].split("; ")
    headers = {text: read_header("units", text) for text in spellings}
    read = {text: None if header.odd_unit else header.column for text, header in headers.items()}
    assert read == dict.fromkeys(spellings, column)


def case_with(tmp_path, columns, without="", **keywords):
    return load_case(source_with(tmp_path, columns, without), **keywords)


def source_with(tmp_path, columns, without=""):
    return folder_of(tmp_path, generators=units_with(columns, without.split()))


@pytest.mark.parametrize(
    ("header", "cells", "without", "field", "expected"),
    [
        ("Ramp (%)", "20,50", "", "ramp_up", [91, 65]),
        ("Ramp rate (%/min)", "1,0.5", "", "ramp_down", [273, 39]),
        ("RU [MW/min]", "2,0.5", "", "ramp_up", [120, 30]),
        ("ramp_mw_per_min", "2,0.5", "", "ramp_up", [120, 30]),
        ("Pmin (% of Pmax)", "20%,10%", "Pmin", "p_min", [91, 13]),
        ("p_min_kW", "500,20", "Pmin", "p_min", [0.5, 0.02]),
        ("Marginal cost ($/kWh)", "0.016,0.02", "cost_linear", "cost_linear", [16, 20]),
        ("Cost (¢/kWh)", "1.6,2", "cost_linear", "cost_linear", [16, 20]),
        ("cost_quadratic ($/kW²h)", "1e-9,2e-9", "", "cost_quadratic", [0.001, 0.002]),
        ("Min up time (minutes)", "480,90", "", "min_up", [8, 1.5]),
        ("Startup cost (k$)", "4.5,0.55", "", "start_cost", [4500, 550]),
        ("Ramp rate", "20%,50%", "", "ramp_up", [91, 65]),
        ("SU ($)", "100,50", "", "start_cost", [100, 50]),
        ("SU (MW)", "200,50", "", "start_limit", [200, 50]),
        ("SD (MW/h)", "200,-", "", "stop_limit", [200, math.inf]),
    ],
)
def test_a_unit_is_converted(tmp_path, header, cells, without, field, expected):
    assert values(case_with(tmp_path, {header: cells}, without), field) == expected


@pytest.mark.parametrize(
    "header",
    [
        "Ramp (MW/10min)",
        "min_up (MW)",
        "Fixed cost ($/kW-yr)",
        "Startup cost (MBtu)",
        "Start cost ($/MW)",
        "cost_quadratic (×10⁻³)",
        "cost_quadratic x 10^-3",
        "ramp (p.u.)",
    ],
)
def test_a_unit_that_does_not_fit_is_refused(tmp_path, header):
    assert f"--map '{header}=" in refusal(source_with(tmp_path, {header: "1,2"}))


def test_a_factor_replaces_the_unit(tmp_path):
    mapping = {"Start cost": "start_cost*p_max", "Ramp (MW/10min)": "ramp*6"}
    case = case_with(tmp_path, {"Start cost ($/MW)": "2,3", "Ramp (MW/10min)": "10,5"}, map=mapping)
    assert (values(case, "start_cost"), values(case, "ramp_up")) == ([910, 390], [60, 30])


def test_columns_without_a_unit_beside_kilowatts_are_asked_about(tmp_path):
    source = source_with(tmp_path, {"Pmax (kW)": "455,130", "Marginal cost": "0.2,0.3"}, "Pmax cost_linear")
    case = with_copied_flags(source)
    assert (values(case, "p_min"), values(case, "cost_linear")) == ([0.15, 0.02], [200, 300])
    assert case.demand == (0.3, 0.4, 0.35)


def test_per_unit_needs_its_base(tmp_path):
    source = source_with(tmp_path, {"Pmax (p.u.)": "4,1", "Pmin (p.u.)": "1,0.2"}, "Pmax Pmin")
    (source / "profile.csv").write_text("hour,demand_mw\n1,200\n")
    assert values(with_copied_flags(source), "p_max") == [400, 100]
    (source / "case.toml").write_text("base_mva = 50")
    assert values(load_case(source), "p_max") == [200, 50]


FIXED, LINEAR, QUADRATIC = "1000,700", "16.19,16.6", "0.00048,0.002"


@pytest.mark.parametrize(
    "columns",
    [
        {"a": FIXED, "b": LINEAR, "c": QUADRATIC},
        {"c": FIXED, "b": LINEAR, "a": QUADRATIC},
        {"α": QUADRATIC, "β": LINEAR, "γ": FIXED},
        {"alpha_i": FIXED, "beta_i": LINEAR, "gamma_i": QUADRATIC},
        {"a0": QUADRATIC, "a1": LINEAR, "a2": FIXED},
        {"a0": FIXED, "a1": LINEAR, "a2": QUADRATIC},
        {"c2": QUADRATIC, "c1": LINEAR, "c0": FIXED},
        {"a ($/MWh)": LINEAR, "b ($/MW^2h)": QUADRATIC, "c ($)": FIXED},
        {"cost_a": QUADRATIC, "cost_b": LINEAR, "No-load cost": FIXED},
        {
            "a (MBtu)": "500,350",
            "b (MBtu/MWh)": "8.095,8.3",
            "c (MBtu/MW2h)": "0.00024,0.001",
            "Fuel price ($/MBtu)": "2,2",
        },
    ],
    ids=" ".join,
)
def test_coefficients_in_either_order(tmp_path, columns):
    case = case_with(tmp_path, columns, "cost_linear")
    read = [values(case, f"cost_{term}") for term in ("fixed", "linear", "quadratic")]
    assert read == [[1000, 700], [16.19, 16.6], [0.00048, 0.002]]
    assert any("The cost an hour is" in note for note in case.notes)


def test_a_fixed_cost_of_zero_is_not_taken_for_the_quadratic_term(tmp_path):
    case = case_with(tmp_path, {"a": "0,0", "b": "2,1.75", "c": "0.00375,0.0175"}, "cost_linear")
    assert values(case, "cost_quadratic") == [0.00375, 0.0175]


@pytest.mark.parametrize(
    "columns",
    [
        {"a": "10,10", "b": "200,150", "c": "100,120"},  # per unit of power
        {"a": "1000,700", "b": "16,17", "c": "4.8,20"},  # a power of ten left unsaid
        {"a": QUADRATIC, "b": FIXED, "c": LINEAR},
        {"a": FIXED, "b": LINEAR},
        {"a": "1e-6,1e-6", "b": QUADRATIC, "c": LINEAR, "d": FIXED},
        {"a": FIXED, "b": LINEAR, "c": QUADRATIC, "e": "300,200", "f": "2,2.4"},
        {"a": FIXED, "b": LINEAR, "c": QUADRATIC, "α": "80,50", "β": "-2,-3", "γ": "0.03,0.02"},
        {"a": FIXED, "b": LINEAR, "c": QUADRATIC, "Fuel price": "2,3"},
        {"a (kg/h)": FIXED, "b (kg/MWh)": LINEAR, "c (kg/MW2h)": QUADRATIC, "Marginal cost": "1,2"},
        {"Cost": LINEAR},
    ],
    ids=str,
)
def test_costs_with_several_readings_are_refused_and_the_flags_work(tmp_path, columns):
    assert len(with_copied_flags(source_with(tmp_path, columns, "cost_linear")).units) == 2


def test_a_caption_with_one_half_or_with_emissions_is_heeded(tmp_path):
    text = units_with({"a": FIXED, "b": LINEAR, "c": QUADRATIC}, ["cost_linear"])
    halved = with_copied_flags(folder_of(tmp_path, generators="Cost is a + bP + ½cP²\n" + text))
    assert values(halved, "cost_quadratic") == [0.00024, 0.001]
    assert "speaks of emissions" in refusal(
        folder_of(tmp_path, generators="Limits and emission coefficients\n" + text)
    )


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"status": "8,-5"}, [8, -5]),
        ({"Ini.State(h)": "1,-1"}, [1, -1]),
        ({"Initial state": "24,10"}, [24, 10]),
        ({"Initial status": "1,0", "MUT": "3,3", "MDT": "4,4"}, [3, -5]),
        ({"init": "OFF,ON", "MDT": "2,2", "HSC": "1,1", "CSC": "2,2", "CSH": "4,4"}, [-7, 1]),
        ({"status": "1,0", "Initial hours": "8,5"}, [8, -5]),
        ({"unit_on_t0": "1,0", "time_up_t0": "8,0", "time_down_t0": "0,5"}, [8, -5]),
        ({"U0": "8,0", "S0": "0,5"}, [8, -5]),
        ({"Ton": "8,0", "Toff": "0,5"}, [8, -5]),
        ({"P0": "200,0"}, [1, -2]),
    ],
    ids=str,
)
def test_initial_states(tmp_path, columns, expected):
    assert values(case_with(tmp_path, columns, "initial_hours"), "initial_hours") == expected


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        ({}, "--initial on"),
        ({"status": "1,0"}, "--map status=initial_on"),
        ({"Initial state": "1,-1"}, "--map 'Initial state=initial_on'"),
        ({"Initial state": "200,0"}, "--map 'Initial state=initial_mw'"),
        ({"IS": "8,-5", "SU": "4500,550"}, "--map SU=start_cost"),
        ({"IS": "8,-5", "SU": "150,20"}, "--map SU=start_limit"),
        ({"IS": "8,-5", "Cold start": "5,4", "HSC": "1,1", "CSC": "2,2"}, "--map 'Cold start=cold_hours'"),
        ({"IS": "8,-5", "Ramp rate": "3,2"}, "--map 'Ramp rate=ramp*60'"),
        ({"IS": "8,-5", "ramp_limit_up": "0.3,1"}, "--map 'ramp_limit_up=ramp_up*p_max'"),
        ({"IS": "8,-5", "Warm start cost": "3,2"}, "--map 'Warm start cost=ignore'"),
        ({"IS": "8,-5", "Number": "2,2"}, "--map Number=ignore"),
        ({"IS": "8,-5", "Fuel": "2.5,3"}, "--map Fuel=ignore"),
        ({"IS": "8,-5", "Capacity": "500,150"}, "--map Capacity=ignore"),
        ({"IS": "8,-5", "Unit": "1-3,4-5"}, "--map Unit=unit"),
    ],
    ids=str,
)
def test_a_doubt_ends_with_flags_that_work(tmp_path, columns, flags):
    source = source_with(tmp_path, columns, "initial_hours")
    assert refusal(source).endswith(f"add: {flags}")
    assert values(with_copied_flags(source), "p_max") == [455, 130]


def test_a_flag_and_hours_that_disagree_are_refused(tmp_path):
    assert "row 3: its columns disagree" in refusal(source_with(tmp_path, {"status": "1,1"}))


def test_notes_say_what_was_skipped_and_assumed(tmp_path):
    notes = case_with(tmp_path, {"Fuel": "coal,gas", "UT": "2,2", "RU": "90,90"}).notes
    assert notes == (
        "Units from generators.csv (2 rows): read UT as min_up, RU as ramp_up; column Fuel not used.",
        "Demand from profile.csv (3 hours).",
        "Not given, so taken as none: fixed cost, start-up cost, minimum down time, ramp-down limit, "
        "reserve (--reserve-percent sets one).",
    )
