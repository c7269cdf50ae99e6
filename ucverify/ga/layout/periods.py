"""Each generator's limits and cost segments, period by period. Where none changes, one row serves all."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.layout.sources import Sources
from ucverify.ipm.by_period import POLYNOMIAL, UnitLimits, limits_by_period, pieces_in_period
from ucverify.ipm.fleet import GENERATOR, SEGMENT, Fleet
from ucverify.model.arrays import Bools, Floats, Records
from ucverify.model.case import Case
from ucverify.model.series import in_periods
from ucverify.model.unit import Unit


class Periods(NamedTuple):
    generators: Records  # with the loosest limits of any period, and the segments of the first
    by_period: Records  # period by generator
    segments: Records


def lay_out_periods(case: Case, fleet: Fleet, sources: Sources, givers: Bools) -> Periods:
    count = len(case.units)
    varies = (
        len(case.period_hours) > 1
        or any(unit.by_period for unit in case.units)
        or (sources.price != sources.price[:, :1]).any()
    )
    generators = np.concatenate([fleet.generators[:count], _as_generators(sources)])
    generators["gives_reserve"][:count] = givers
    by_period = np.tile(generators, (case.hours if varies else 1, 1))
    _set_limits(case, fleet.working_units.power, generators[:count], by_period[:, :count])
    blocks, first = [], 0
    for period, row in enumerate(by_period):
        of_sources = np.zeros(len(sources), SEGMENT)
        of_sources["owner"], of_sources["slope"] = np.arange(count, len(row)), sources.price[:, period]
        of_sources["start"], of_sources["end"] = generators["p_min"][count:], generators["p_max"][count:]
        blocks.append(np.concatenate([_unit_segments(case, fleet, period), of_sources]))
        pieces = np.bincount(blocks[-1]["owner"], minlength=len(row))
        row["end_segment"] = first + pieces.cumsum()
        row["first_segment"] = row["end_segment"] - pieces
        first += len(blocks[-1])
    for field in ("first_segment", "end_segment"):
        generators[field] = by_period[field][0]
    return Periods(generators, by_period, np.concatenate(blocks))


def _as_generators(sources: Sources) -> Records:
    generators = np.zeros(len(sources), GENERATOR)
    for field in (*UnitLimits._fields, "reserve_fall"):
        generators[field] = np.inf
    generators["p_min"] = sources.low.min(axis=1, initial=0.0)
    generators["p_max"] = sources.high.max(axis=1, initial=0.0)
    generators["initial_mw"], generators["initially_on"], generators["takes"] = np.nan, True, sources.takes
    return generators


def _set_limits(case: Case, power: float, units: Records, by_period: Records) -> None:
    """Within the working limits that `units` has."""
    limits: dict[str, Floats] = {
        field: each.T[: len(by_period)] / power for field, each in limits_by_period(case)._asdict().items()
    }
    # All that a unit which gives no reserve can offer is its output.
    for own, other in (
        ("reserve_ramp", "ramp_up"),
        ("first_ceiling", "first_mw"),
        ("last_ceiling", "last_mw"),
    ):
        limits[own] = np.where(units["gives_reserve"], limits[own], limits[other])
    shares_falls = (case.rules.reserve == "ramp-both") | ~units["gives_reserve"]
    limits["reserve_fall"] = np.where(shares_falls, limits["ramp_down"], np.inf)
    for field in ("p_min", "p_max"):
        by_period[field] = np.clip(limits[field], units["p_min"], units["p_max"])
    for field in ("ramp_up", "ramp_down", "reserve_ramp", "reserve_fall"):
        by_period[field], units[field] = limits[field], np.maximum(limits[field].max(axis=0), 0.0)
    now, before = by_period["p_max"], np.vstack([units["p_max"], by_period["p_max"][:-1]])
    for field, most in (
        ("first_mw", now),
        ("first_ceiling", now),
        ("last_mw", before),
        ("last_ceiling", before),
    ):
        by_period[field] = np.minimum(limits[field], most)
        units[field] = np.minimum(limits[field].max(axis=0), units["p_max"])


def _unit_segments(case: Case, fleet: Fleet, period: int) -> Records:
    power, money = fleet.working_units
    changing = [at for at, unit in enumerate(case.units) if _costs_change(unit)]
    ranges = fleet.generators[["p_min", "p_max"]][changing].tolist()
    own = np.array(
        [
            (at, start / power, end / power, constant / money, slope * power / money, bend * power**2 / money)
            for at, (low, high) in zip(changing, ranges)
            for start, end, constant, slope, bend in pieces_in_period(
                case.units[at], period, low * power, high * power, convex=True
            )
        ],
        SEGMENT,
    )
    owner = fleet.segments["owner"]
    segments = np.concatenate([fleet.segments[(owner < len(case.units)) & ~np.isin(owner, changing)], own])
    for field in ("constant", "slope", "curvature"):
        segments[field] *= in_periods(case.period_hours, case.hours)[period]
    return segments[np.argsort(segments["owner"], kind="stable")]


def _costs_change(unit: Unit) -> bool:
    return bool(unit.by_period) and any(
        getattr(unit.by_period, each) for each in (*POLYNOMIAL, "cost_points")
    )
