"""Tiny cases, each of which a solver gets wrong if it overlooks one thing.

The wrong commitment is either infeasible or at least 5% dearer, so that no dispatch can hide the mistake.
Each case uses only the features that it needs.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from ucverify.model.case import Case
from ucverify.model.network import Bus, Line, Network
from ucverify.model.rules import Rules
from ucverify.model.unit import Renewable, Unit


class Trap(NamedTuple):
    case: Case
    lesson: str


BASE = Unit(name="base", p_min=10, p_max=100, cost_linear=10, initial_hours=8)
PEAK = Unit(name="peak", p_min=20, p_max=100, cost_linear=30, cost_fixed=50, initial_hours=-8)
_RUNNING = {"initial_hours": 8}
_HOT_FOR_TWO_HOURS = {"hot_start_cost": 100, "cold_start_cost": 3000, "cold_hours": 1}
_SLOW_STARTER = {"initial_hours": -8, "ramp_up": 20}

TRAPS: dict[str, Trap] = {}


def _trap(
    name: str,
    lesson: str,
    demand: tuple[float, ...],
    base: dict[str, Any] | None = None,
    peak: dict[str, Any] | None = None,
    **more: Any,
) -> None:
    """`base` and `peak` hold what differs from the two usual units."""
    units = (replace(BASE, **base or {}), replace(PEAK, **peak or {}))
    TRAPS[name] = Trap(Case(name=name, units=units, demand=demand, **more), lesson)


def _triangle(detour_r: float = 0, **direct: Any) -> dict[str, Any]:
    """Unit base reaches the load by line 1, or by a detour past unit peak."""
    lines = (
        Line(name="1", from_bus="1", to_bus="3", x=0.1, **direct),
        Line(name="2", from_bus="1", to_bus="2", x=0.1, r=detour_r),
        Line(name="3", from_bus="2", to_bus="3", x=0.1, r=detour_r),
    )
    network = Network(buses=(Bus(name="1"), Bus(name="2"), Bus(name="3", load_share=1)), lines=lines)
    return {"base": {"bus": "1"}, "peak": {"bus": "2"}, "network": network}


_trap("minimum-output", "a running unit produces at least p_min", (80, 30, 80), base={"p_min": 50})
_trap("fixed-cost", "a running unit pays cost_fixed in every hour", (30, 90), base={"cost_fixed": 1200})
_trap("quadratic-cost", "fuel includes cost_quadratic·P²", (20, 90), base={"cost_quadratic": 0.3})
_trap("reserve", "the committed p_max covers demand plus reserve", (60, 95, 60), reserve=(10, 10, 10))
_trap("must-run", "a must-run unit is on in every hour", (60, 60), peak=_RUNNING | {"must_run": True})
_trap(
    "piecewise-cost",
    "fuel follows cost_points, segment by segment",
    (30, 90),
    base={"cost_linear": 0, "cost_points": ((10, 100), (50, 500), (100, 4000))},
)
_trap(
    "renewables",
    "a renewable gives up to its hourly max_mw for nothing",
    (150, 150),
    renewables=(Renewable(name="wind", min_mw=(0, 0), max_mw=(0, 60)),),
)

_trap("min-up", "a started unit runs for min_up hours", (60, 150, 60, 60, 60), peak={"min_up": 3})
_trap(
    "min-down",
    "a stopped unit stays off for min_down hours",
    (150, 60, 60, 150),
    peak=_RUNNING | {"min_down": 3},
)
_trap(
    "min-up-at-start",
    "a unit that started just before hour 1 must finish its min_up",
    (60, 60, 60),
    peak={"initial_hours": 1, "min_up": 3},
)
_trap(
    "min-down-at-start",
    "a unit that stopped just before hour 1 must finish its min_down",
    (60, 60, 60),
    base={"initial_hours": -1, "min_down": 3},
)
_trap(
    "min-up-at-end",
    "a run that reaches the end of the horizon is never too short",
    (60, 60, 60, 150),
    peak={"min_up": 3},
)
_trap(
    "min-down-at-end",
    "a stop that reaches the end of the horizon is never too short",
    (150, 60),
    peak=_RUNNING | {"min_down": 3},
)
_trap(
    "initial-hours",
    "the hours before hour 1 count towards min_up and min_down",
    (60, 60, 60),
    base={"initial_hours": -3, "min_down": 3},
    peak={"initial_hours": 3, "min_up": 3},
)
_trap(
    "initial-state",
    "a unit that is on before hour 1 pays no start, and one that is off does",
    (60, 60),
    base={"initial_hours": -8, "start_cost": 4000},
    peak=_RUNNING | {"start_cost": 4000},
)

_trap(
    "start-cost",
    "staying on can be cheaper than starting again",
    (150, 60, 150),
    peak=_RUNNING | {"start_cost": 1500},
)
_trap(
    "exponential-start",
    "a start costs more as the unit cools",
    (150, 60, 150),
    peak=_RUNNING | {"cooling_cost": 3000, "cooling_hours": 2},
)
_trap(
    "hot-start",
    "a start is hot after at most min_down + cold_hours hours off",
    (150, 60, 60, 150),
    peak=_RUNNING | _HOT_FOR_TWO_HOURS,
)
_trap(
    "cold-start",
    "a start is cold after more than min_down + cold_hours hours off",
    (150, 60, 60, 60, 150),
    peak=_RUNNING | _HOT_FOR_TWO_HOURS,
)
_trap(
    "cold-start-initial-hours",
    "the hours off before hour 1 count towards a cold start",
    (60, 150),
    peak={"initial_hours": -2} | _HOT_FOR_TWO_HOURS,
)
_trap(
    "cold-start-after-shutdown",
    "under the rule after-shutdown, a start is cold after more than cold_hours hours off",
    (150, 60, 60, 150),
    peak=_RUNNING | _HOT_FOR_TWO_HOURS,
    rules=Rules(cold_start="after-shutdown"),
)
_trap(
    "start-categories",
    "a start costs what the last category that its hours off reach says",
    (150, 60, 60, 60, 150),
    peak=_RUNNING | {"start_categories": ((1, 100), (3, 3000))},
)
_trap("stop-cost", "each shut-down pays stop_cost", (150, 60), peak=_RUNNING | {"stop_cost": 1500})

_trap("ramp-online-up", "a running unit rises by at most ramp_up", (40, 90, 90), base={"ramp_up": 20})
_trap("ramp-online-down", "a running unit falls by at most ramp_down", (90, 40, 40), base={"ramp_down": 20})
_trap("ramp-online-start", "under the rule online, a unit starts at any output", (90, 90), base=_SLOW_STARTER)
_trap(
    "ramp-initial-output",
    "the ramp into hour 1 counts from initial_mw",
    (90, 90),
    base={"initial_mw": 20, "ramp_up": 20},
)
_trap(
    "ramp-strict-start",
    "under the rule strict, a unit starts at no more than ramp_up",
    (30, 50),
    base=_SLOW_STARTER,
    rules=Rules(ramp="strict"),
)
_trap(
    "ramp-strict-stop",
    "under the rule strict, a unit stops from no more than ramp_down",
    (150, 60, 60),
    peak=_RUNNING | {"ramp_down": 30},
    rules=Rules(ramp="strict"),
)
_trap(
    "ramp-above-minimum",
    "under the rule above-minimum, a unit starts at up to p_min + ramp_up, and no more",
    (70, 70),
    base=_SLOW_STARTER | {"p_min": 30},
    rules=Rules(ramp="above-minimum"),
)
_trap(
    "ramp-none",
    "under the rule none, ramp limits do not apply",
    (40, 90, 40),
    base={"ramp_up": 20, "ramp_down": 20},
    rules=Rules(ramp="none"),
)
_trap(
    "ramp-limited-reserve",
    "under the rule ramp-limited, output plus reserve rises by at most ramp_up",
    (60, 70),
    base={"ramp_up": 20},
    reserve=(0, 20),
    rules=Rules(reserve="ramp-limited"),
)
_trap(
    "start-limit",
    "a unit starts at no more than start_limit",
    (90, 90),
    base={"initial_hours": -8, "start_limit": 30},
)
_trap(
    "stop-limit", "a unit stops from no more than stop_limit", (150, 60), peak=_RUNNING | {"stop_limit": 30}
)

_trap(
    "congestion",
    "power divides by reactance, so line 1 carries two thirds of what unit base produces",
    (60, 90),
    **_triangle(limit_mw=50),
)
_trap(
    "angle-limit", "the angle across line 1 is at most angle_max_deg", (60, 90), **_triangle(angle_max_deg=3)
)
_trap(
    "phase-shifter",
    "a negative shift_deg draws more power onto line 1",
    (30, 60),
    **_triangle(limit_mw=50, shift_deg=-3),
)
_trap(
    "tap",
    "under the rule matpower, a susceptance is 1 / (x·tap)",
    (30, 72),
    **_triangle(limit_mw=50, tap=0.8),
)
_trap(
    "admittance",
    "under the rule admittance, a susceptance is x / (r² + x²)",
    (30, 60),
    **_triangle(detour_r=0.2, limit_mw=50),
    rules=Rules(dc_model="admittance"),
)

_trap("infeasible-demand", "the demand exceeds all capacity, so the answer is None", (60, 250))
_trap(
    "infeasible-min-down",
    "the unit that hour 2 needs may not start yet, so the answer is None",
    (60, 150),
    peak={"initial_hours": -1, "min_down": 3},
)

# Any one unit serves each hour, so a search that ignores its seed ends at another of 27 optima each time.
MANY_OPTIMA = Case(
    name="many-optima",
    units=tuple(replace(PEAK, name=f"peak {number}") for number in (1, 2, 3)),
    demand=(60, 70, 80),
)
