"""Small cases and helpers for the tests."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.generated import random_case
from ucverify import Bus, Case, Line, Network, Rules, Unit

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples" / "v1"
PUBLISHED_SCHEDULE = ROOT / "cases" / "ieee24" / "published" / "schedule.csv"

needs_data = pytest.mark.skipif("UCVERIFY_DATA" not in os.environ, reason="UCVERIFY_DATA is not set")
slow = pytest.mark.skipif("UCVERIFY_SLOW" not in os.environ, reason="slow: set UCVERIFY_SLOW=1, as CI does")

# Proven to 1e-6, independently of this code.
OPTIMA = [
    ("kazarlis10", {}, 563_937.69),
    ("kazarlis10", {"cold_start": "after-shutdown"}, 565_827.69),
    ("ieee30", {}, 141_988.17),
    ("ieee30", {"ramp": "strict"}, 142_107.86),
    ("ieee30", {"ramp": "none"}, 141_976.64),
    ("ieee30", {"network": False}, 138_366.21),
]


def near(cost, **tolerances):
    """None, which stands for infeasible, is near only itself."""
    return None if cost is None else pytest.approx(cost, **tolerances)


def unit(name="A", **fields):
    return Unit(**{"name": name, "p_min": 10, "p_max": 100, "cost_linear": 10, "initial_hours": 5} | fields)


def case_of(units, demand, reserve=(), network=None, renewables=(), **rules):
    return Case(
        units=units,
        demand=demand,
        reserve=reserve,
        network=network,
        renewables=renewables,
        rules=Rules(**rules),
    )


def network_of(shares, *lines):
    """Lines are (from, to, x) or (from, to, x, other fields)."""
    return Network(
        buses=[Bus(name=name, load_share=share) for name, share in shares.items()],
        lines=[
            Line(name=at, from_bus=one, to_bus=other, x=x, **dict(*more))
            for at, (one, other, x, *more) in enumerate(lines, 1)
        ],
    )


def triangle(limit=50):
    """Two thirds of what A sends to bus 3 takes line 1, and one third of what B sends."""
    units = [unit("A", bus=1, p_min=0, p_max=200), unit("B", bus=2, p_min=0, p_max=200, cost_linear=20)]
    return case_of(
        units,
        [90],
        network=network_of(
            {1: 0, 2: 0, 3: 1}, (1, 3, 0.1, {"limit_mw": limit, "r": 0.05}), (1, 2, 0.1), (2, 3, 0.1)
        ),
    )


def pair(demand=(120, 60, 150), **rules):
    """The optimum is 4,160: B stays on at 10 MW rather than start again."""
    return case_of([unit("A"), unit("B", cost_linear=20, cost_fixed=20, start_cost=500)], demand, **rules)


def tiny_case(seed):
    rng = np.random.default_rng(seed)
    return random_case(
        seed,
        int(rng.integers(3, 5)),
        int(rng.integers(1, 5)),
        buses=int(rng.choice([0, 0, 4])),
        extended=seed % 2 == 1,
    )


def all_on(case):
    return np.ones((len(case.units), case.hours), dtype=bool)


def command(*arguments):
    return [sys.executable, "-m", "ucverify", *map(str, arguments)]


def run_cli(*arguments, cwd=None):
    result = subprocess.run(command(*arguments), capture_output=True, text=True, cwd=cwd, timeout=280)
    assert "Traceback" not in result.stderr, result.stderr
    return result
