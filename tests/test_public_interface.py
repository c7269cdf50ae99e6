"""Released names. Later releases may add to these lists, but never remove, rename or reorder."""

import inspect

import pytest
import typer

import ucverify
from tests.support import ROOT, pair
from ucverify.cli.main import app

# Positional parameters, then keyword-only ones.
CALLABLES = {
    "load_case": ("case", "map columns reserve_percent initial table all_on demand loss_base n_1"),
    "solve": ("case solver", "seed time_limit gap window step"),
    "dispatch": ("case commitment solver", "loss_weight fuel_weight time_limit"),
    "check": ("case schedule", "claimed_cost claimed_loss flows tolerance bound proof time_limit out"),
    "bound": ("case", "time_limit out"),
    "compare": ("cases solvers", "seeds jobs out time_limit gap reference bound scheduler fresh on_progress"),
    "assert_schedule": ("case schedule", "max_gap claimed_cost tolerance time_limit"),
    "validate": ("cases solvers", "out on_progress"),
    "write_to_pypsa": ("solution network", ""),
    "Evaluator": ("case", "mw"),
    "solve_qp": ("P q G h A b lb ub", "method start max_iterations time_limit"),
    "Case": (
        "",
        "name units demand reserve renewables network losses rules title source "
        "period_hours storage links flexible_loads reserves shortage_cost surplus_cost",
    ),
    "Unit": (
        "",
        "name p_min p_max initial_hours initial_mw cost_quadratic cost_linear cost_fixed cost_points min_up "
        "min_down start_cost cooling_cost cooling_hours hot_start_cost cold_start_cost cold_hours "
        "start_categories stop_cost ramp_up ramp_down start_limit stop_limit must_run bus "
        "valve_e valve_f zones start_minimum stop_minimum by_period",
    ),
    "Renewable": ("", "name min_mw max_mw bus cost_linear"),
    "Network": ("", "buses lines base_mva contingencies"),
    "Bus": ("", "name load_share load_mw loads_mw"),
    "Losses": ("", "b b0 b00"),
    "Line": (
        "",
        "name from_bus to_bus x r limit_mw tap shift_deg angle_min_deg angle_max_deg "
        "limits_mw emergency_mw overload_cost",
    ),
    "Rules": ("", "ramp cold_start reserve network dc_model flow_factors"),
    "UnitSeries": (
        "",
        "p_min p_max cost_quadratic cost_linear cost_fixed cost_points start_cost stop_cost ramp_up "
        "ramp_down start_limit stop_limit start_minimum stop_minimum status",
    ),
    "Storage": (
        "",
        "name bus min_mwh max_mwh initial_mwh cyclic final_min_mwh final_max_mwh max_charge_mw "
        "max_discharge_mw min_charge_mw min_discharge_mw exclusive charge_efficiency discharge_efficiency "
        "standing_loss inflow_mw charge_cost discharge_cost spill_cost level_cost",
    ),
    "Link": ("", "name from_bus to_bus min_mw max_mw efficiency cost_linear"),
    "FlexibleLoad": ("", "name bus max_mw revenue"),
    "ReserveProduct": ("", "name amount_mw units shortfall_cost"),
    "Answer": ("", "commitment output status cost bound message"),
}
SOLUTION_KEYS = (
    "case solver status cost bound gap seconds feasible fuel_cost start_cost message violations certificate "
    "notes loss other_cost penalty_cost penalties"
)
VERDICT_KEYS = (
    "case passed feasible cost fuel_cost start_cost redispatch_cost bound gap dispatch_loss commitment_loss "
    "claimed_cost claim tolerance largest_residual violations notes "
    "undecided feasible_cost rounding rests_on bound_by loss shortfall_cost "
    "other_cost penalty_cost penalties"
)
ATTRIBUTES = {
    "Solution": (
        f"{SOLUTION_KEYS} history commitment schedule flows prices "
        "energy_prices congestion_prices unique_prices save to_dict"
    ),
    "Verdict": f"{VERDICT_KEYS} checks flows to_dict",
    "Bound": "case bound seconds message violations notes save to_dict",
    "Comparison": "passed undecided checks summary runs intervals pairwise to_dict",
    "Validation": "passed undecided table to_dict",
    "Evaluator": "evaluate repair ucverify_features",
    "QPResult": "status message x objective y z z_box iterations history",
    "Case": "hours with_rules features notes",
    "InputError": "args",
}
RULES = (
    "--ramp --cold-start --dc-model --no-network --json --reserve "
    "--map --columns --reserve-percent --initial --table --all-on --demand --loss-base --n-1 --flow-factors"
)
FLAGS = {
    "compare": (
        f"{RULES} --solver --seeds --jobs --out --time-limit --gap --reference --no-bound --scheduler --fresh"
    ),
    "solve": f"{RULES} --solver --seed --time-limit --gap --out --window --step",
    "dispatch": (
        f"{RULES} --commitment --solver --loss-weight --alpha --fuel-weight --beta --out --prices --flows "
        "--time-limit"
    ),
    "check": (
        f"{RULES} --claimed-cost --claimed-loss --flows --tolerance --no-bound --proof --time-limit --out"
    ),
    "bound": f"{RULES} --time-limit --out",
    "validate": f"{RULES} --solver --out",
    "report": "--json",
    "thesis": "--out --seeds --jobs --fresh --json",
    "cases": f"{RULES} --out",
}


def test_every_public_name_is_pinned_and_documented():
    assert set(ucverify.__all__) == {*CALLABLES, *ATTRIBUTES}
    reference = (ROOT / "docs" / "reference.md").read_text()
    assert [name for name in ucverify.__all__ if f"`{name}" not in reference] == []


@pytest.mark.parametrize("name", CALLABLES)
def test_parameters(name):
    positional, keywords = (names.split() for names in CALLABLES[name])
    parameters = inspect.signature(getattr(ucverify, name)).parameters
    assert list(parameters)[: len(positional)] == positional
    assert set(keywords) <= set(parameters)


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes(name):
    kind = getattr(ucverify, name)
    assert set(ATTRIBUTES[name].split()) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}


def test_evaluator_and_its_result():
    evaluator = ucverify.Evaluator(pair())
    assert {"case", "evaluations", "infeasible_cost"} <= set(dir(evaluator))
    result = evaluator.evaluate([])
    assert list(map(id, result)) == list(map(id, (result.cost, result.feasible, result.violation)))
    assert result.undecided.shape == (0,)


def test_json_keys():
    assert {"rules", *SOLUTION_KEYS.split()} <= set(ucverify.dispatch(pair()).to_dict())
    verdict = ucverify.check(pair([50]), [[20], [20]], bound=False).to_dict()
    assert {"rules", *VERDICT_KEYS.split()} <= set(verdict)
    assert {"kind", "element", "hour", "amount", "message"} <= set(verdict["violations"][0])


@pytest.mark.parametrize("name", FLAGS)
def test_flags(name):
    parameters = typer.main.get_command(app).commands[name].params
    assert set(FLAGS[name].split()) <= {flag for parameter in parameters for flag in parameter.opts}
