"""The tables of a case and their columns: format versions 1 and 2."""

from dataclasses import dataclass

FORMAT_VERSION = 2  # adds valve points, zones, losses, non-convex curves and the tables of operations/
POLYNOMIAL = ("cost_quadratic", "cost_linear", "cost_fixed")
VALVE = ("valve_e", "valve_f")
# Columns that mean nothing without their partners, which would silently be 0.
TOGETHER = (("hot_start_cost", "cold_start_cost", "cold_hours"), ("cooling_cost", "cooling_hours"), VALVE)
ALLOWED_ZONES = "allowed_zones"  # the ranges between the prohibited ones
NAME_COLUMNS = ("unit", "bus", "line", "from_bus", "to_bus")


@dataclass(frozen=True)
class Layout:
    """The columns of a table. The first required one identifies a row."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    may_be_blank: tuple[str, ...] = ()  # optional columns in which an empty cell means the default

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional + self.may_be_blank


LAYOUTS = {
    "units": Layout(
        ("unit", "p_max", "p_min", "initial_hours"),
        ("min_up", "min_down"),
        (
            *POLYNOMIAL,
            *(
                "start_cost",
                "cooling_cost",
                "cooling_hours",
                "hot_start_cost",
                "cold_start_cost",
                "cold_hours",
            ),
            *(
                "stop_cost",
                "initial_mw",
                "ramp",
                "ramp_up",
                "ramp_down",
                "start_limit",
                "stop_limit",
                "must_run",
                "bus",
            ),
            *VALVE,
            *("start_minimum", "stop_minimum"),
        ),
    ),
    "demand": Layout(("hour", "demand_mw"), ("reserve_mw",)),
    "lines": Layout(
        ("line", "from_bus", "to_bus", "x"),
        (),
        (
            "r",
            "limit_mw",
            "tap",
            "shift_deg",
            "angle_min_deg",
            "angle_max_deg",
            "emergency_mw",
            "overload_cost",
        ),
    ),
    "loads": Layout(("bus", "share_percent"), (), ("load_mw",)),
    "cost_curves": Layout(("unit", "mw", "cost")),
    "start_costs": Layout(("unit", "hours_off", "cost")),
    "zones": Layout(("unit", "low_mw", "high_mw")),
    "renewables": Layout(("unit", "hour", "min_mw", "max_mw"), (), ("bus", "cost_linear")),
}

# Columns of published tables from which ours are worked out.
HELPER_COLUMNS = {
    "units": (
        "initial_on",
        "initial_hours_on",
        "initial_hours_off",
        "fuel_price",
        "zones",
        "zone_low",
        "zone_high",
        ALLOWED_ZONES,
    ),
    "zones": ("zones", ALLOWED_ZONES),
}
# A table may have several of each.
ZONE_COLUMNS = ("zones", "zone_low", "zone_high", "low_mw", "high_mw", ALLOWED_ZONES)
ROLES = (*LAYOUTS, "losses")  # that one is a matrix, and has no columns of its own


def columns_of(role: str) -> tuple[str, ...]:
    return LAYOUTS[role].columns + HELPER_COLUMNS.get(role, ())
