import importlib

import numpy as np
import pytest

import ucverify

AWKWARD = """function mpc = awkward  % a comment with ] and 'quotes'
mpc.version = '2'; mpc.baseMVA = 100;
%{
mpc.baseMVA = 1;
%}
mpc.bus = [
  10 3   0 0 0 0;  % slack
  % 15 1 999 0 0 0;
  20 1 100 0 5 0
  35 1 -25 0 0 0;
  70 2  10 0 0 0;
  80 4 500 0 0 0;
];
mpc.gen = [
  10 0 0 Inf -Inf 1 100 1 Inf 0;
  20 0 0 0 0 1 100 1 100 ...
     0;
  20 0 0 0 0 1 100 0 100 0;
  70, 0, 0, 0, 0, 1, 100, 1, 50, -Inf
  80 0 0 0 0 1 100 1 50 0;
];
mpc.branch = [
  10 20 0 0.1 0 20 0 0 0 0 1 -360 360;
  20 10 0 0.1 0  0 0 0 0 0 1 0 0;
  10 20 0 0.1 0  0 0 0 0 0 0 0 0;
  35 20 0 0   0  0 0 0 0 0 1 0 0;
  80 20 0 0.1 0  0 0 0 0 0 1 0 0;
];
mpc.gencost = [
  2 900 0 5 0 0 0 10 7 0;
  1 0 0 3 0 0 10 200 20 500;
  2 0 0 2 1 0 0 0 0 0;
  2 0 0 3 0.1 1 0 0 0 0;
  2 0 0 2 1 0 0 0 0 0;
  2 0 0 1 1 0 0 0 0 0; 2 0 0 1 1 0 0 0 0 0; 2 0 0 1 1 0 0 0 0 0; 2 0 0 1 1 0 0 0 0 0; 2 0 0 1 1 0 0 0 0 0
];
mpc.bus_name = {'100% {odd}'; 'it''s'};
"""


def saved(tmp_path, text):
    (tmp_path / "case.m").write_text(text)
    return tmp_path / "case.m"


@pytest.mark.parametrize("solver", ["ipm", "cvxpy"])
def test_what_real_files_hold(tmp_path, solver):
    solution = ucverify.dispatch(saved(tmp_path, AWKWARD), solver=solver)
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(407 + 1100 + 20))
    assert solution.schedule[1].to_dict() == pytest.approx({"1": 40, "2": 40, "4": 10})
    assert solution.flows[1].to_dict() == pytest.approx({"1": 20, "2": -20, "4": 25})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.bus_name", "mpc = scale_load(2, mpc);\nmpc.bus_name", "line 37: cannot evaluate"),
        ("mpc.bus_name", "if 1\nmpc.bus_name", "line 37: cannot evaluate"),
        ("500 0 0 0;\n];", "500 0 0 0;\n] * 2;", "line 13: cannot evaluate"),
        ("mpc.baseMVA = 100;", "mpc.baseMVA = base / 3;", "line 2: cannot evaluate"),
        ("35 1 -25", "35 1 - 25", "line 10: cannot evaluate"),
        ("35 1 -25", "35 1 NaN", "line 10, column Pd: NaN"),
        ("35 20 0 0 ", "36 20 0 0 ", "line 26 .*unknown bus 36"),
        ("5 0 0 0 10 7", "5 0 1 0 10 7", "gencost line 30: polynomials above degree 2"),
        ("10 200 20 500", "10 200 10 500", "two costs at 10 MW"),
        ("mpc.bus_name", "mpc.dcline = [10 20 1 5];\nmpc.bus_name", "line 37: mpc.dcline row has 4 columns"),
        ("mpc.gencost", "mpc.other", "mpc.gencost is missing"),
    ],
)
def test_what_is_not_evaluated_is_refused(tmp_path, old, new, message):
    assert old in AWKWARD
    with pytest.raises(ucverify.InputError, match=message):
        ucverify.load_case(saved(tmp_path, AWKWARD.replace(old, new)))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        "case6ww",
        "case9",
        "case9Q",
        "case14",
        "case24_ieee_rts",
        "case30",
        "case39",
        "case57",
        "case118",
        "case300",
    ],
)
def test_against_pypower(tmp_path, name):
    api = pytest.importorskip("pypower.api")
    data = getattr(importlib.import_module(f"pypower.{name}"), name)()
    tables = (
        f"mpc.{table} = [\n" + "\n".join(" ".join(map(repr, row)) for row in data[table].tolist()) + "];"
        for table in ("bus", "gen", "branch", "gencost")
    )
    ours = ucverify.dispatch(saved(tmp_path, "\n".join([f"mpc.baseMVA = {data['baseMVA']};", *tables])))
    data["gencost"] = data["gencost"][: len(data["gen"])]
    theirs = api.rundcopf(data, api.ppoption(VERBOSE=0, OUT_ALL=0, OPF_ALG_DC=200))
    assert (ours.status, ours.cost) == ("optimal", pytest.approx(theirs["f"], rel=1e-7))
    assert np.abs(ours.prices[1].to_numpy() - theirs["bus"][:, 13]).max() < 1e-3
    assert np.abs(ours.flows[1].to_numpy() - theirs["branch"][:, 13]).max() < 1e-2


@pytest.mark.parametrize(("rating", "is_noted"), [(30, True), (20, False), (0, False)])
def test_emergency_ratings_that_would_matter_are_named(tmp_path, rating, is_noted):
    case = ucverify.load_case(saved(tmp_path, AWKWARD.replace("0.1 0 20 0 0", f"0.1 0 20 0 {rating}")))
    assert any("RATE_C" in note for note in case.notes) == is_noted
