"""What kind of quantity each column holds."""

RAMPS = ("ramp", "ramp_up", "ramp_down")
_POWERS = (
    "p_min",
    "p_max",
    "initial_mw",
    "demand_mw",
    "reserve_mw",
    "limit_mw",
    "emergency_mw",
    "start_minimum",
    "stop_minimum",
    "load_mw",
    "mw",
    "min_mw",
    "max_mw",
    "low_mw",
    "high_mw",
    "zones",
    "allowed_zones",
    "zone_low",
    "zone_high",
)
_HOURS = ("hour", "min_up", "min_down", "cold_hours", "cooling_hours", "hours_off")
_MONEY = ("start_cost", "cooling_cost", "hot_start_cost", "cold_start_cost", "stop_cost")

# The exponents of money and power that each column has, and those of time that a header may give it.
DIMENSIONS: dict[str | None, tuple[int, int, tuple[int, ...]]] = {
    **dict.fromkeys(_POWERS, (0, 1, (0, 1))),
    **dict.fromkeys((*RAMPS, "start_limit", "stop_limit"), (0, 1, (0, -1))),
    **dict.fromkeys((*_HOURS, "initial_hours", "initial_hours_on", "initial_hours_off"), (0, 0, (1,))),
    **dict.fromkeys((*_MONEY, "cost", "cost_fixed", "valve_e"), (1, 0, (0, -1))),
    "valve_f": (0, -1, (0,)),
    **dict.fromkeys(("cost_linear", "overload_cost"), (1, -1, (0, -1))),
    "cost_quadratic": (1, -2, (0, -1, -2)),
}
PERCENT_OF = dict.fromkeys((*RAMPS, "p_min", "start_limit", "stop_limit", "initial_mw"), "p_max") | {
    "reserve_mw": "demand_mw"
}
USUAL_BASE = 100.0  # MVA
