"""PyPSA's tables and attributes: those that are read, refused, or without bearing on a dispatch."""

import re
from math import inf, nan

NEWEST_VERSION = (1, 4)

_OPERATED = {"p_nom": 0, "p_min_pu": 0, "p_max_pu": 1, "p_set": nan, "marginal_cost": 0}
_RAMPS = dict.fromkeys(
    ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"), nan
)
_KEPT = {"standing_loss": 0, "marginal_cost": 0, "marginal_cost_storage": 0}
_BRANCH = {"x": 0, "r": 0, "s_nom": 0, "s_max_pu": 1, "num_parallel": 1, "v_ang_max": inf}

# The figures that are read, each with PyPSA's default.
DEFAULTS: dict[str, dict[str, float]] = {
    "buses": {"v_nom": 1},
    "loads": {"p_set": 0, "sign": -1, "p": 0},
    "generators": _OPERATED
    | _RAMPS
    | {"sign": 1, "marginal_cost_quadratic": 0, "committable": 0, "p_init": nan}
    | {"stand_by_cost": 0, "start_up_cost": 0, "shut_down_cost": 0}
    | {"min_up_time": 0, "min_down_time": 0, "up_time_before": 1, "down_time_before": 0}
    | {"p": 0, "status": 1, "start_up": 1, "shut_down": 1},
    "links": _OPERATED | {"efficiency": 1, "p": 0, "p0": 0, "p1": 0},
    "storage_units": _KEPT
    | {"p_nom": 0, "p_min_pu": -1, "p_max_pu": 1, "max_hours": 1, "inflow": 0, "spill_cost": 0}
    | {"efficiency_store": 1, "efficiency_dispatch": 1}
    | {"state_of_charge_initial": 0, "cyclic_state_of_charge": 0, "state_of_charge_set": nan}
    | {"p": 0, "p_dispatch": 0, "p_store": 0, "spill": 0, "state_of_charge": nan},
    "stores": _KEPT
    | {"e_nom": 0, "e_min_pu": 0, "e_max_pu": 1, "e_initial": 0, "e_cyclic": 0, "e_set": nan, "p": 0, "e": 0},
    "lines": _BRANCH | {"length": 0, "p0": 0, "p1": 0},
    "transformers": _BRANCH | {"tap_ratio": 1, "tap_position": 0, "phase_shift": 0, "p0": 0, "p1": 0},
}
MAY_BE_INFINITE = {
    ("generators", "p_nom"),
    ("lines", "s_nom"),
    ("lines", "v_ang_max"),
    ("transformers", "v_ang_max"),
}
NEVER_NEGATIVE = re.compile(
    r"[pes]_nom|s_max_pu|max_hours|inflow|efficiency_\w+|standing_loss|ramp_limit_\w+|v_ang_max|length"
    r"|marginal_cost_quadratic|(start_up|shut_down)_cost|min_\w+_time|\w+_time_before"
)
YES_OR_NO = ("active", "committable", "cyclic_state_of_charge", "e_cyclic")
# PyPSA passes over a series of any other attribute.
MAY_VARY = re.compile(
    r"[pes]_m(in|ax)_pu|\w+_set|marginal_cost(_quadratic|_storage)?|(stand_by|start_up|shut_down|spill)_cost"
    r"|ramp_limit_(up|down)|efficiency(_store|_dispatch)?|standing_loss|inflow|phase_shift"
    r"|p[01]?|status|start_up|shut_down|p_dispatch|p_store|spill|state_of_charge|e"
)


def _fixed_size(nominal: str) -> dict[str, tuple[float, str]]:
    return {f"{nominal}_extendable": (0, "capacity expansion"), f"{nominal}_mod": (0, "capacity in modules")}


_MAINTAINED = {"maintainable": (0.0, "the planning of maintenance")}
_PLAIN_STORAGE = {
    "sign": (1.0, "storage with another sign"),
    "marginal_cost_quadratic": (0.0, "a quadratic cost of storage"),
    "p_set": (nan, "a set rate of storage"),
}

# Each may only have this value; any other asks for what the words name.
REFUSED: dict[str, dict[str, tuple[float, str]]] = {
    "generators": _fixed_size("p_nom")
    | _MAINTAINED
    | {"e_sum_min": (-inf, "a limit on total energy"), "e_sum_max": (inf, "a limit on total energy")},
    "links": _fixed_size("p_nom")
    | _MAINTAINED
    | dict.fromkeys(_RAMPS, (nan, "a ramp limit of a link"))
    | {"committable": (0, "the commitment of a link"), "delay": (0, "a delay in a link")}
    | {"marginal_cost_quadratic": (0, "a quadratic cost of a link")},
    "storage_units": _fixed_size("p_nom")
    | _PLAIN_STORAGE
    | dict.fromkeys(("p_dispatch_set", "p_store_set"), _PLAIN_STORAGE["p_set"]),
    "stores": _fixed_size("e_nom") | _PLAIN_STORAGE,
    "lines": _fixed_size("s_nom"),
    "transformers": _fixed_size("s_nom"),
}
REFUSED_TABLES = {
    "global_constraints": "a global constraint",
    "processes": "a process",
    "investment_periods": "an investment period",
}
_OTHER_TABLES = ("network", "snapshots", "line_types", "transformer_types", "shunt_impedances")
TABLES = (*DEFAULTS, *REFUSED_TABLES, *_OTHER_TABLES)
SNAPSHOT_COLUMNS = ("snapshot", "name", "objective", "stores", "generators", "weightings")
IDLE_TABLES = ("carriers", "shapes", "sub_networks", "crs", "meta")

# Results that follow from those that are read.
DERIVED = re.compile(r"mu_\w+|\w+_opt|q[01]?|p\d*|v_ang|v_mag_pu|marginal_price|maintenance(_start)?|loss")
# Names and places, investment, the AC power flow, and what acts only with a feature that is refused.
OTHER_ATTRIBUTES = re.compile(
    r"active|bus\d*|type|carrier|[xy]|unit|location|control|generator|sub_network|weight|model|terrain_factor"
    r"|(capital|overnight|fom)_cost|discount_rate|build_year|lifetime|[pes]_nom_(min|max|set)|\w+_per_period"
    r"|q_set|v_mag_pu_\w+|v_ang_min|v_nom|[gb]|[xrgb]_pu(_eff)?|tap_side|phase_shift_(min|max)|length"
    r"|efficiency\d*|maintenance_\w+|(cyclic_)?delay\d*|p_init|(stand_by|start_up|shut_down)_cost"
    r"|min_(up|down)_time|(up|down)_time_before|status|start_up|shut_down"
)


def is_piecewise(table: str) -> bool:
    return table.endswith("-pw")


def is_needed(table: str) -> bool:
    """Whether its cells are read. A year of prices and duals need not be."""
    kind, _, attribute = table.partition("-")
    is_derived = DERIVED.fullmatch(attribute) and attribute not in DEFAULTS.get(kind, ())
    return kind in TABLES and not is_derived and not is_piecewise(table)
