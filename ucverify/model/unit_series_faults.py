"""What can be wrong with a unit's figures by period."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ucverify.model.curves import curve_fault, is_convex
from ucverify.model.series import UnitSeries, order_faults, range_faults

if TYPE_CHECKING:
    from ucverify.model.unit import Unit


def series_faults(unit: "Unit", series: UnitSeries) -> Iterator[tuple[str, str]]:
    """The unit's own limits enclose those of every period, so that they stay true of it."""
    for name, beyond in range_faults(series, "p_min p_max", unit.p_min, unit.p_max):
        own = f"limits by period lie within the unit's own, {unit.p_min:g} to {unit.p_max:g}"
        yield (
            name,
            f"{beyond}; {own}" + ", and an outage is a status" * (0 in series.p_max and unit.p_min > 0),
        )
    yield from order_faults("p_min", series.p_min, series.p_max)
    yield from range_faults(series, "cost_linear cost_fixed")
    yield from range_faults(series, "cost_quadratic start_cost stop_cost start_minimum stop_minimum", 0)
    yield from range_faults(series, "start_limit stop_limit", 0, finite=False)
    yield from range_faults(series, "ramp_up ramp_down", -1e300, finite=False)
    if unit.must_run and False in series.status:
        yield "status", "a must-run unit cannot be out; fix its status as on in the other periods instead"
    if series.start_cost and (unit.start_categories or unit.hot_start_cost or unit.cold_start_cost):
        yield "start_cost", "only a fixed or exponential start-up cost can change by period"
    has_polynomial = series.cost_quadratic or series.cost_linear or series.cost_fixed
    if (series.cost_points and not unit.cost_points) or (has_polynomial and unit.cost_points):
        yield "cost_points", "the costs by period must have the unit's own form, polynomial or piecewise"
    for period, curve in enumerate(series.cost_points, 1):
        fault = curve_fault(curve) if curve else "the curve has no point"
        if fault or not is_convex(curve):
            yield "cost_points", f"in period {period}, {fault or 'the curve is not convex'}"
            return
