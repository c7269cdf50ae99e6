"""The usual sizes of a case's costs and prices, from which the search takes its penalties and its steps."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.problem import WorkingProblem
from ucverify.ipm.compiled.arrays import PowerSystem
from ucverify.ipm.fleet import FAR
from ucverify.model.arrays import Bools, Floats

_DEAR = 1e4  # times the usual price
_DROWNS = 100  # times the cost of all other units
_PENALTY = 200  # times the highest price
_LEAST_SPREAD, _USUAL_SPREAD = 1e-5, 0.1  # of a line's shift factors, over the generators


class CostScale(NamedTuple):
    hour_cost: float  # $ for an hour at full load with a start
    penalty: float  # $ for each MW by which a constraint is broken


def cost_scales(problem: WorkingProblem, switching: float) -> tuple[CostScale, CostScale]:
    """With everything, and without the slacks and units of last resort, whose prices would drown all others.

    `switching` is the dearest start plus the dearest stop.
    """
    system, fleet = problem.system, problem.fleet
    is_real = ~np.append(np.zeros(len(problem.case.units), dtype=bool), problem.sources.is_slack)
    real = _cost_scale(system, switching, is_real, np.inf)
    is_usual = is_real & (system.generators["p_min"] <= FAR * fleet.peak)
    usual = _cost_scale(system, switching, is_usual, _DEAR * fleet.usual_price)
    whole = _cost_scale(system, switching, np.ones(len(is_real), dtype=bool), np.inf)
    prices = np.append(problem.workspace.lines["overload_price"], system.tiers["price"])
    soft = float(prices[prices < np.inf].max(initial=0.0))
    whole = CostScale(
        whole.hour_cost + soft * fleet.peak, max(whole.penalty, _PENALTY * soft) * _leverage(problem)
    )
    return whole, real if real.hour_cost < _DROWNS * usual.hour_cost else usual


def _leverage(problem: WorkingProblem) -> float:
    """Above 1 if a hard line can bind that no output moves by much, so that its price can be vast."""
    system, lines = problem.system, problem.workspace.lines
    ends = (
        system.shift
        * np.array([system.generators["p_min"].clip(max=0), system.generators["p_max"]])[..., None]
    )
    can_bind = (ends.max(axis=0).sum(axis=0) > lines["high"]) | (ends.min(axis=0).sum(axis=0) < lines["low"])
    spread = np.ptp(system.shift, axis=0)[(can_bind & (lines["overload_price"] == np.inf)).any(axis=0)]
    return _USUAL_SPREAD / float(spread.min(where=spread > _LEAST_SPREAD, initial=_USUAL_SPREAD))


def _cost_scale(system: PowerSystem, switching: float, counted: Bools, dearest: float) -> CostScale:
    """In the dearest period, without generators of a higher price than given."""
    generators, segments, ends = system.generators, system.segments, system.by_period["end_segment"] - 1
    slopes, last = np.abs(segments["slope"] + segments["curvature"] * segments["end"]), segments[ends]
    full_loads = np.abs(
        last["constant"] + last["end"] * (last["slope"] + 0.5 * last["curvature"] * last["end"])
    )
    counts = counted & (slopes[ends].max(axis=0) <= dearest)
    full_load = full_loads.max(axis=0)[counts].sum()
    spans = (generators["p_max"] - generators["p_min"])[counts].sum()
    top_slope = slopes[counts[segments["owner"]]].max(initial=0.0)
    return CostScale(
        float(switching + full_load or 1.0),
        _PENALTY * float(max(top_slope, full_load / max(spans, 1.0)) or 1.0),
    )


def full_load_prices(system: PowerSystem, units: int, hours: int) -> tuple[Floats, Floats]:
    """Hour by unit: the capacity, and the mean cost of a MW there."""
    periods = system.by_period[:, :units]
    last, capacity = system.segments[periods["end_segment"] - 1], np.maximum(periods["p_max"], 1e-9)
    average = last["constant"] / capacity + last["slope"] + 0.5 * last["curvature"] * capacity
    return np.broadcast_to(periods["p_max"], (hours, units)), np.broadcast_to(average, (hours, units))


def priority_list_prices(capacity: Floats, average: Floats, load: Floats) -> Floats:
    """For each hour, the full-load average cost of the last unit that a priority list would commit."""
    order = np.argsort(np.where(capacity > 0, average, -np.inf))
    committed = np.take_along_axis(np.maximum(capacity, 1e-9), order, axis=1).cumsum(axis=1)
    marginal = (committed < np.maximum(load, 1e-6)[:, None]).sum(axis=1)
    hours = np.arange(len(load))
    return average[hours, order[hours, np.minimum(marginal, order.shape[1] - 1)]]
