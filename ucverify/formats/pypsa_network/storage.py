"""Storage units and stores."""

from typing import Any

import numpy as np

from ucverify.formats.pypsa_network.components import Components
from ucverify.formats.pypsa_network.periods import Periods
from ucverify.model.arrays import Floats
from ucverify.model.resources import Storage


def storage_units(units: Components, periods: Periods) -> list[Storage]:
    charge, discharge = -units.limits("p_nom", "p_min_pu"), units.limits("p_nom", "p_max_pu")
    units.refuse(charge < 0, "p_min_pu", "it is positive, so no schedule exists")
    units.refuse(discharge < 0, "p_max_pu", "it is negative, so no schedule exists")
    efficiency = units.series("efficiency_dispatch")
    units.refuse(efficiency < 1e-6, "efficiency_dispatch", "{:g} is too small to divide by", efficiency)
    full = np.outer(units.static("p_nom") * units.static("max_hours"), np.ones(units.periods))
    low, high = units.set_points("state_of_charge_set", 0 * full, full)
    return _storage(
        units,
        periods,
        units.static("state_of_charge_initial"),
        units.static("cyclic_state_of_charge"),
        min_mwh=low,
        max_mwh=high,
        max_charge_mw=charge + 0.0,
        max_discharge_mw=discharge,
        charge_efficiency=units.series("efficiency_store"),
        discharge_efficiency=efficiency,
        inflow_mw=units.series("inflow"),
        discharge_cost=units.series("marginal_cost") * periods.cost_factor,
        spill_cost=units.series("spill_cost") * periods.cost_factor,
    )


def stores(stores: Components, periods: Periods) -> list[Storage]:
    """A store has no limit on its rate, so it gets one that already follows from those on its level."""
    low, high = stores.limits("e_nom", "e_min_pu"), stores.limits("e_nom", "e_max_pu")
    low, high = stores.set_points("e_set", stores.ordered("e_min_pu", low, high), high)
    initial, cyclic = stores.static("e_initial"), stores.static("e_cyclic")
    levels = np.column_stack([low, high, initial * (1 - cyclic), 0 * initial])
    rate = np.ptp(levels, axis=1)[:, None] / periods.hours.min()
    price = stores.series("marginal_cost") * periods.cost_factor
    return _storage(
        stores,
        periods,
        initial,
        cyclic,
        min_mwh=low,
        max_mwh=high,
        max_charge_mw=rate,
        max_discharge_mw=rate,
        charge_cost=0.0 - price,
        discharge_cost=price,
    )


def _storage(
    components: Components, periods: Periods, initial: Floats, cyclic: Floats, **series: Floats
) -> list[Storage]:
    hourly_loss = components.series("standing_loss")
    components.refuse(hourly_loss > 1, "standing_loss", "{:g} is above 1", hourly_loss)
    loss = np.where(periods.hours == 1, hourly_loss, 1 - (1 - hourly_loss) ** periods.hours)
    initial = np.where(cyclic, 0.0, initial)
    loss[initial != 0, 0] = 0.0  # the initial level enters whole
    series |= {
        "standing_loss": loss,
        "level_cost": components.series("marginal_cost_storage") * periods.cost_factor,
    }
    found = []
    for at, (name, bus) in enumerate(zip(components.own_names, components.buses("bus"))):
        own: dict[str, Any] = {field: values[at] for field, values in series.items()}
        found.append(Storage(name=name, bus=bus, initial_mwh=initial[at], cyclic=cyclic[at], **own))
    return found
