"""Holds the costs and loads that are printed beside a schedule against the audit's, hour by hour."""

from collections.abc import Iterator

import numpy as np

from ucverify.audit.costs import hourly_costs, resource_prices, steepest_costs
from ucverify.audit.reading import reading_of
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.schedule import Schedule, StatedSeries
from ucverify.model.words import money, mw
from ucverify.results.audited_schedule import AuditedSchedule
from ucverify.results.stored import Check


def check_stated_costs(case: Case, given: Schedule, schedule: AuditedSchedule) -> Iterator[Check]:
    """A column passes under any reading of its header that fits every hour."""
    columns = [each for each in given.stated if each.kind.endswith("cost") and np.isfinite(each.values).any()]
    if not columns:
        return
    fuel, starts, stops = hourly_costs(case, schedule.on, schedule.output)
    rounding = 0.0 if given.rounding is None else given.rounding
    slopes = steepest_costs(case, schedule.on, schedule.output - rounding, schedule.output + rounding)
    leeway = (slopes * rounding).sum(axis=0) + 1e-6 * np.abs(fuel)
    others = (resource_prices(reading_of(case)) * schedule.output[len(case.units) :]).sum(axis=0)
    for each in schedule.audit.penalties:
        others[each.hour - 1] += each.cost * (each.kind in ("reserve", "overload"))  # the rest are rows
    total, exact = fuel + starts + stops + others, 1e-6 * starts
    totals = [(total, leeway), (total.cumsum(), leeway.cumsum())]
    readings = {
        "fuel_cost": [(fuel, leeway)],
        "start_cost": [(starts, exact), (starts + stops, exact)],
        "total_cost": totals,
        "cost": [(fuel, leeway), *totals],
    }
    faults = []
    for column in columns:
        differing, audited = min(
            ((_hours_that_differ(column, *reading), reading[0]) for reading in readings[column.kind]),
            key=lambda each: len(each[0]),
        )
        if differing:
            hour, more = differing[0], len(differing) - 1
            faults.append(
                (
                    hour,
                    f"'{column.header}' first differs in hour {hour + 1}: "
                    f"{money(column.values[hour])} is stated where the schedule costs {money(audited[hour])}"
                    + (f" (and in {more} more hour{'s' * (more > 1)})" if more else ""),
                )
            )
    if faults:
        yield Check("hourly costs", False, "; ".join(words for _, words in sorted(faults)))
    else:
        headers = " and ".join(f"'{each.header}'" for each in columns)
        yield Check("hourly costs", True, f"{headers}: as audited in every hour, to within rounding")


def check_contradictions(given: Schedule) -> Iterator[Check]:
    if given.contradictions:
        first, *others = given.contradictions
        more = f" (and {len(others):,} more)" * bool(others)
        yield Check("stored twice", False, f"the solution contradicts itself: {first}{more}")


def _hours_that_differ(series: StatedSeries, audited: Floats, leeway: Floats | float) -> list[int]:
    """Papers cut their figures off as often as they round them, so a whole last digit is allowed below."""
    difference = series.values - audited
    return np.flatnonzero(
        (difference > series.rounding + leeway) | (difference < -2 * series.rounding - leeway)
    ).tolist()


def notes_on_stated_loads(case: Case, given: Schedule, schedule: AuditedSchedule | None) -> Iterator[str]:
    """A different load suggests that the schedule is for another case."""
    demand, reserve = np.array(case.demand), np.array(case.reserve)
    for series in given.stated:
        leeway = case.scale.tolerance
        if series.kind == "demand" and (hours := _hours_that_differ(series, demand, leeway)):
            yield (
                f"'{series.header}' differs from the case's demand, first in hour {hours[0] + 1}: "
                f"{mw(series.values[hours[0]])} against {mw(demand[hours[0]])}."
            )
        if series.kind == "reserve" and schedule:
            readings = [reserve, schedule.audit.reserve, reserve + demand, schedule.audit.reserve + demand]
            readings += [100 * each / np.where(demand, demand, np.inf) for each in readings[:2]]
            if all(_hours_that_differ(series, each, leeway) for each in readings):
                yield f"'{series.header}' is neither the case's reserve nor the one that is left."
