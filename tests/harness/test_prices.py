"""A price is the cost of one more MW, also where the multipliers are not unique."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ucverify
from benchmarks.disguises import awkward_case
from tests.support import case_of, network_of, pair, run_cli, triangle, unit
from ucverify import Bus
from ucverify.formats.case_tables.writer import write_case

KINKED = unit(cost_linear=0, cost_points=[(10, 100), (50, 500), (100, 2000)])
CASES = {
    "all at the minimum, then free": (pair([20, 30]), [[10, 10]], [[False, True]]),
    "between two units": (pair([110]), [[20]], [[False]]),
    "all at the maximum": (pair([200]), [[np.inf]], [[False]]),
    "at a knot": (case_of([KINKED], [50, 60]), [[30, 30]], [[False, True]]),
    "a line just full": (triangle(60), [[10], [20], [30]], [[True], [False], [False]]),
    "a ramp just used up": (
        case_of([unit(ramp_up=10), unit("B", p_min=0, cost_linear=20)], [50, 60]),
        [[10, 20]],
        [[False, False]],
    ),
    "a reserve that only the commitment keeps": (replace(pair([120]), reserve=(80,)), [[20]], [[True]]),
}


@pytest.mark.parametrize("solver", ["ipm", "cvxpy"])
@pytest.mark.parametrize("name", CASES)
def test_prices_at_limits(name, solver):
    case, prices, unique = CASES[name]
    solution = ucverify.dispatch(case, solver=solver)
    assert solution.prices.to_numpy() == pytest.approx(np.array(prices), rel=1e-6)
    assert solution.unique_prices.to_numpy().tolist() == unique


@pytest.mark.parametrize("seed", range(30))
def test_prices_are_forward_differences(seed):
    case = awkward_case(seed)
    best, step = ucverify.solve(case, "exact"), 1e-3
    if best.feasible:
        solution, shares = ucverify.dispatch(case, best), case.bus_loads()[:, -1] / case.demand[-1]
        more = ucverify.dispatch(replace(case, demand=(*case.demand[:-1], case.demand[-1] + step)), best)
        price = shares @ solution.prices.to_numpy()[:, -1]
        assert price == (
            np.inf if more.cost is None else pytest.approx((more.cost - solution.cost) / step, rel=1e-3)
        )
    else:
        assert ucverify.dispatch(case).feasible is False


def test_prices_that_are_not_unique_are_no_disagreement():
    network = network_of(
        {0: 25, 1: 40, 2: 0}, (1, 0, 0.4), (2, 1, 0.13, {"shift_deg": -2, "angle_min_deg": -2})
    )
    network = replace(network, buses=[Bus(name="0", load_share=25, load_mw=-3), *network.buses[1:]])
    units = [
        unit("A", p_min=0, cost_linear=60, bus=2),
        unit("B", cost_linear=0, p_max=80, bus=0),
        unit("C", bus=0),
    ]
    assert ucverify.compare(case_of(units, [110], network=network), "exact", jobs=1).passed


def test_dispatch_saves_prices_and_flows(tmp_path):
    write_case(triangle(60), tmp_path / "case")
    result = run_cli(
        "dispatch", "case", "--prices", "p.csv", "--flows", "f.csv", "--out", "s.csv", cwd=tmp_path
    )
    assert "not unique in hour 1" in result.stdout
    saved = pd.read_csv(tmp_path / "p.csv")
    assert (saved.price.tolist(), saved.unique.tolist()) == (pytest.approx([10, 20, 30]), [1, 0, 0])
    assert (tmp_path / "f.csv").read_text() == "line,1\n1,60\n2,30\n3,30\n"
    assert ucverify.check(tmp_path / "case", tmp_path / "s.csv", flows=tmp_path / "f.csv", bound=False).passed
