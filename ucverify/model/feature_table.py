"""The parts of the model that a case may use.

Every field of the model belongs to one feature. A case uses a feature when one of its fields differs from
the default, unless the rules switch the feature off.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import TYPE_CHECKING, Any, NamedTuple

from ucverify.model.curves import is_convex
from ucverify.model.reserves import reserve_pools

if TYPE_CHECKING:
    from ucverify.model.case import Case


class Feature(NamedTuple):
    """`fields` holds `Class.field` and `Rules.rule=choice`. `is_used` replaces the test on defaults."""

    fields: str
    is_used: Callable[["Case"], bool] | None = None
    in_force: Callable[["Case"], bool] = lambda _: True


def _has_ramp_rule(case: "Case") -> bool:
    return case.rules.ramp != "none"


def _has_network(case: "Case") -> bool:
    return case.network is not None and case.rules.network


# What every solver must know: units with limits and a linear cost, which meet a demand.
CORE = (
    "Case.name Case.title Case.source Case.notes Case.units Case.demand Case.rules "
    "Unit.name Unit.p_min Unit.p_max Unit.initial_hours Unit.cost_linear Unit.cost_fixed "
    "Rules.ramp Rules.cold_start Rules.reserve Rules.dc_model Rules.flow_factors Unit.by_period"
)
FEATURES = {
    "quadratic-costs": Feature("Unit.cost_quadratic"),
    "piecewise-costs": Feature("Unit.cost_points"),
    "start-costs": Feature("Unit.start_cost"),
    "exponential-starts": Feature("Unit.cooling_cost Unit.cooling_hours"),
    "hot-and-cold-starts": Feature(
        "Unit.hot_start_cost Unit.cold_start_cost Unit.cold_hours "
        "Rules.cold_start=after-min-down Rules.cold_start=after-shutdown"
    ),
    "start-categories": Feature("Unit.start_categories"),
    "stop-costs": Feature("Unit.stop_cost"),
    "minimum-times": Feature(
        "Unit.min_up Unit.min_down", lambda case: any(max(u.min_up, u.min_down) > 1 for u in case.units)
    ),
    "must-run": Feature("Unit.must_run"),
    "negative-output": Feature("", lambda case: any(unit.p_min < 0 for unit in case.units)),
    "unlimited-output": Feature("", lambda case: any(math.isinf(u.p_max - u.p_min) for u in case.units)),
    "ramps": Feature(
        "Unit.ramp_up Unit.ramp_down Unit.initial_mw "
        "Rules.ramp=online Rules.ramp=strict Rules.ramp=above-minimum Rules.ramp=none",
        lambda case: any(min(unit.ramp_up, unit.ramp_down) < math.inf for unit in case.units),
        _has_ramp_rule,
    ),
    "start-and-stop-limits": Feature("Unit.start_limit Unit.stop_limit", in_force=_has_ramp_rule),
    "reserve": Feature("Case.reserve Rules.reserve=capacity", lambda case: any(case.reserve)),
    "ramp-limited-reserve": Feature(
        "Rules.reserve=ramp-limited", lambda case: case.rules.reserve == "ramp-limited"
    ),
    "renewables": Feature(
        "Case.renewables Renewable.name Renewable.min_mw Renewable.max_mw", lambda case: bool(case.renewables)
    ),
    "network": Feature(
        "Case.network Rules.network Rules.dc_model=matpower Rules.dc_model=admittance Unit.bus Renewable.bus "
        "Rules.flow_factors=exact "
        "Network.buses Network.lines Network.base_mva Bus.name Bus.load_share Bus.load_mw "
        "Line.name Line.from_bus Line.to_bus Line.x Line.r Line.limit_mw Line.tap",
        _has_network,
    ),
    "phase-shifters": Feature("Line.shift_deg", in_force=_has_network),
    "angle-limits": Feature("Line.angle_min_deg Line.angle_max_deg", in_force=_has_network),
    "valve-points": Feature(
        "Unit.valve_e Unit.valve_f", lambda case: any(unit.has_valve_points for unit in case.units)
    ),
    "non-convex-costs": Feature("", lambda case: not all(is_convex(unit.cost_points) for unit in case.units)),
    "prohibited-zones": Feature("Unit.zones"),
    "losses": Feature("Case.losses Losses.b Losses.b0 Losses.b00", lambda case: case.losses is not None),
    "period-lengths": Feature("Case.period_hours"),
    "limits-by-period": Feature("UnitSeries.p_min UnitSeries.p_max"),
    "fixed-status": Feature("UnitSeries.status"),
    "costs-by-period": Feature(
        "UnitSeries.cost_quadratic UnitSeries.cost_linear UnitSeries.cost_fixed UnitSeries.cost_points "
        "UnitSeries.start_cost UnitSeries.stop_cost"
    ),
    "ramps-by-period": Feature(
        "UnitSeries.ramp_up UnitSeries.ramp_down UnitSeries.start_limit UnitSeries.stop_limit",
        in_force=_has_ramp_rule,
    ),
    "start-and-stop-minimums": Feature(
        "Unit.start_minimum Unit.stop_minimum UnitSeries.start_minimum UnitSeries.stop_minimum",
        in_force=_has_ramp_rule,
    ),
    "priced-renewables": Feature("Renewable.cost_linear"),
    "flexible-loads": Feature(
        "Case.flexible_loads FlexibleLoad.name FlexibleLoad.max_mw FlexibleLoad.revenue FlexibleLoad.bus",
        lambda case: bool(case.flexible_loads),
    ),
    "links": Feature(
        "Case.links Link.name Link.from_bus Link.to_bus Link.min_mw Link.max_mw Link.efficiency "
        "Link.cost_linear",
        lambda case: bool(case.links),
        _has_network,
    ),
    "storage": Feature(
        "Case.storage Storage.name Storage.bus Storage.min_mwh Storage.max_mwh Storage.initial_mwh "
        "Storage.cyclic Storage.final_min_mwh Storage.final_max_mwh Storage.max_charge_mw "
        "Storage.max_discharge_mw Storage.charge_efficiency Storage.discharge_efficiency "
        "Storage.standing_loss Storage.inflow_mw Storage.charge_cost Storage.discharge_cost "
        "Storage.spill_cost Storage.level_cost",
        lambda case: bool(case.storage),
    ),
    "storage-modes": Feature(
        "Storage.min_charge_mw Storage.min_discharge_mw Storage.exclusive",
        lambda case: any(each.has_modes for each in case.storage),
    ),
    "soft-balance": Feature("Case.shortage_cost Case.surplus_cost"),
    "reserve-products": Feature(
        "Case.reserves ReserveProduct.name ReserveProduct.amount_mw ReserveProduct.units "
        "ReserveProduct.shortfall_cost",
        lambda case: bool(case.reserves),
    ),
    "reserve-pools": Feature("", lambda case: len(reserve_pools(case)) > 1),
    "ramp-up-reserve": Feature("Rules.reserve=ramp-up", lambda case: case.rules.reserve == "ramp-up"),
    "ramp-both-reserve": Feature("Rules.reserve=ramp-both", lambda case: case.rules.reserve == "ramp-both"),
    "loads-by-period": Feature("Bus.loads_mw", in_force=_has_network),
    "line-limits-by-period": Feature("Line.limits_mw", in_force=_has_network),
    "soft-lines": Feature("Line.overload_cost", in_force=_has_network),
    "contingencies": Feature(
        "Network.contingencies Line.emergency_mw",
        lambda case: bool(case.network and case.network.contingencies),
        _has_network,
    ),
    "cut-off-factors": Feature(
        "Rules.flow_factors=cut-off", lambda case: case.rules.flow_factors == "cut-off", _has_network
    ),
}


def features_of(case: "Case") -> frozenset[str]:
    return frozenset(
        name
        for name, feature in FEATURES.items()
        if feature.in_force(case)
        and (feature.is_used(case) if feature.is_used else _departs_from_defaults(case, feature))
    )


def _departs_from_defaults(case: "Case", feature: Feature) -> bool:
    network = case.network
    elements: dict[str, Iterable[Any]] = {
        "Case": [case],
        "Unit": case.units,
        "UnitSeries": [unit.by_period for unit in case.units if unit.by_period],
        "Renewable": case.renewables,
        "Network": [network] if network else [],
        "Bus": network.buses if network else (),
        "Line": network.lines if network else (),
    }
    for entry in feature.fields.split():
        kind, _, name = entry.partition(".")
        if "=" not in name and (members := list(elements[kind])):
            default = next(field.default for field in fields(members[0]) if field.name == name)
            if any(getattr(member, name) != default for member in members):
                return True
    return False
