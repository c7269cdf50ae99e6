"""A case as both GAs and the Evaluator see it, and the way back from their schedules to an answer."""

from copy import deepcopy
from dataclasses import replace

import numpy as np

from ucverify.ga.layout.lines import LineLimits
from ucverify.ga.layout.periods import lay_out_periods
from ucverify.ga.layout.reserve import Reserve
from ucverify.ga.layout.sources import Sources
from ucverify.ga.layout.timetable import Timetable, timetable
from ucverify.ipm.by_period import POLYNOMIAL, in_period
from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, most_over_d, new_workspace
from ucverify.ipm.compiled.snapping import snapped
from ucverify.ipm.fleet import Limits, limits_of
from ucverify.ipm.working_limits import working_fleet
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError


class WorkingProblem:
    """In working units, and with finite working limits. The generators are the units, then the sources.

    `fleet` has the sizes and the loads. It knows nothing of what changes by period.
    """

    def __init__(self, case: Case, solver: str) -> None:
        fleet = working_fleet(_with_costs_of_the_peak(case))
        if fleet is None:
            raise UnsupportedError(
                f"{solver} needs finite output limits for case {case.name}: "
                "its unlimited units can trade with each other, or throw power away, at a profit without end"
            )
        self.case, self.fleet, (self.power, self.money) = case, fleet, fleet.working_units
        lines = LineLimits(case, fleet.bus_loads, fleet.working_units)
        self.sources, self.reserve = Sources(case, fleet, lines.sites()), Reserve(case, fleet.working_units)
        self.reserve_in_dispatch = fleet.reserve_in_dispatch or self.reserve.is_in_dispatch(
            case, len(self.sources)
        )
        generators, by_period, segments = lay_out_periods(case, fleet, self.sources, self.reserve.givers)
        buses = np.append(case.generator_buses()[: len(case.units)], self.sources.buses)
        generators["island"] = by_period["island"] = lines.island[buses]
        self.system = PowerSystem(
            generators,
            by_period,
            segments,
            np.ascontiguousarray(lines.factors[:, buses].T),
            self.reserve.tiers,
            int((by_period["end_segment"][:, -1] - by_period["first_segment"][:, 0]).max()),
            most_over_d(fleet, has_wide_columns=bool(self.sources.takes.any())),
            bool(np.isfinite(by_period["reserve_fall"][:, generators["gives_reserve"]]).any()),
            True,
        )
        self.workspace = self._new_workspace(lines)

    def _new_workspace(self, lines: LineLimits) -> Workspace:
        generators, total = len(self.system.generators), self.reserve.total
        workspace = new_workspace(generators, len(lines.factors), lines.island, self.fleet.bus_loads)
        is_required = self.reserve_in_dispatch & (total > 0)
        workspace.hours["required"] = np.where(is_required, total + self.fleet.demand, -np.inf)
        for field, table in (("low", lines.low), ("high", lines.high), ("overload_price", lines.price)):
            workspace.lines[field] = table.T
        return workspace

    def merit_orders(self) -> Ints:
        """For each row of `by_period`, its segments by their lowest marginal cost. −1 fills a short row."""
        system = self.system
        orders = np.full((len(system.by_period), system.most_segments), -1)
        for order, row in zip(orders, system.by_period):
            first = row["first_segment"][0]
            own = system.segments[first : row["end_segment"][-1]]
            order[: len(own)] = first + np.argsort(
                own["slope"] + own["curvature"] * own["start"], kind="stable"
            )
        return orders

    def timetable(self, tolerance: float) -> Timetable:
        return timetable(self.case, self.system.by_period, self.fleet.working_units, tolerance)

    def limits(self, on: Bools) -> Limits:
        return limits_of(self.system.by_period.T[: len(on)], on, self.sources.low, self.sources.high)

    def warm_up(self) -> None:
        nothing = np.zeros((len(self.system.generators), self.case.hours))
        self.output_in_mw(nothing[: len(self.case.units)] > 0, nothing)

    def output_in_mw(self, on: Bools, output: Floats) -> Floats:
        """The rows of a schedule. On a copy of the workspace, which the search must find as it left it."""
        output = snapped(self.system, deepcopy(self.workspace), self.limits(on), output)
        return np.vstack([output[: len(on)], self.sources.schedule_rows(output[len(on) :])]) * self.power


def _with_costs_of_the_peak(case: Case) -> Case:
    """For the choice of working units, since a unit's own costs may say nothing of those by period."""
    if "costs-by-period" not in case.features:
        return case
    peak = int(np.argmax(case.demand))
    units = (
        replace(unit, **{each: in_period(unit, each, peak) for each in POLYNOMIAL}) for unit in case.units
    )
    return replace(case, units=tuple(units))
