"""A dynamic program over each unit's runs and rests, with the minimum softened so that it has a gradient.

A plan has the weight exp(−cost / temperature). The arrays here are logarithms of sums of such weights,
hour by unit. A pass backwards turns them into the chance of each start and stop.
"""

from typing import NamedTuple

import numpy as np

from ucverify.lagrange.fleet import NEVER, Fleet
from ucverify.model.arrays import Floats

_NEGLIGIBLE = -50.0  # exp is slow where it underflows


class RunCosts(NamedTuple):
    """Hour by unit: an on-hour, and what is added for a run that begins, ends or does both in the hour."""

    middle: Floats
    head: Floats
    tail: Floats
    single: Floats


class Plans(NamedTuple):
    """The soft minimum by unit, and the chance of each part of `RunCosts` being paid."""

    cost: Floats
    chances: RunCosts


def _share(part: Floats, whole: Floats) -> Floats:
    return np.exp(np.minimum(np.maximum(part - whole, _NEGLIGIBLE), 0))


def soft_plans(fleet: Fleet, costs: RunCosts, temperature: Floats) -> Plans:
    if fleet.dearer_start.any():
        costs = costs._replace(head=costs.head + fleet.dearer_start, single=costs.single + fleet.dearer_start)
    if fleet.fixed is None:
        return _free_plans(fleet, costs, temperature)
    # An hour in the wrong state is fined more than any plan can save.
    parts = (*costs, fleet.first_start, fleet.restart, 2 * fleet.stop_cost)
    sizes = sum(np.where(each < 1e-3 * NEVER, np.abs(each), 0.0).sum(axis=0) for each in parts)
    fine = 2 * sizes + (fleet.hours - _NEGLIGIBLE) * temperature
    plans = _free_plans(fleet, costs._replace(middle=costs.middle + fine * fleet.fixed), temperature)
    return plans._replace(cost=plans.cost + fine * (fleet.fixed < 0).sum(axis=0))


def _free_plans(fleet: Fleet, costs: RunCosts, temperature: Floats) -> Plans:
    hours, count, weigh = fleet.hours, fleet.count, -1 / temperature
    never, memory = NEVER * weigh, len(fleet.restart)
    total = np.vstack([np.zeros(count), np.cumsum(costs.middle * weigh, axis=0)])
    opening = costs.head * weigh - total[:-1]
    closing = total[:-1] + (np.vstack([np.zeros(count), costs.tail[:-1]]) + fleet.stop_cost) * weigh
    single = np.where(fleet.min_up == 1, (costs.middle + costs.single + fleet.stop_cost_after) * weigh, never)
    first_stop = np.where(fleet.may_end_first_run, closing, never)
    first_start, restart = fleet.first_start * weigh, fleet.restart[::-1] * weigh
    # Cells of `begun` for the latest start that lets a run end before each hour; row −1 stands for none.
    latest = np.maximum(np.arange(hours)[:, None] - np.maximum(fleet.min_up, 2), -1) * count + np.arange(
        count
    )

    # started, stopped: a first on- or off-hour. begun, rested: the same in that hour or any earlier one.
    started, stopped, begun, rested = np.tile(never, (4, hours + 1, 1))
    by_long, by_single = np.tile(never, (2, hours, 1))
    sources = []
    for hour in range(hours):
        by_long[hour] = np.logaddexp(begun.take(latest[hour]) + closing[hour], first_stop[hour])
        by_single[hour] = started[hour - 1] + single[hour - 1]
        stopped[hour] = np.logaddexp(by_long[hour], by_single[hour])
        rested[hour] = np.logaddexp(rested[hour - 1], stopped[hour])
        since = max(hour - memory, 0)
        options = stopped[since:hour] + restart[memory - hour + since :]
        if hour >= memory:
            options[0] = rested[since] + restart[0]
        top = np.maximum(options.max(axis=0, initial=-np.inf), first_start[hour])
        options -= top
        weights = np.exp(np.maximum(options, _NEGLIGIBLE, out=options), out=options)
        whole = weights.sum(axis=0) + _share(first_start[hour], top)
        started[hour] = top + np.log(whole)
        begun[hour] = np.logaddexp(begun[hour - 1], started[hour] + opening[hour])
        sources.append((weights, whole))
    untouched = np.where(fleet.was_on, total[-1], np.where(fleet.must_run, never, 0.0))
    ends_on, ends_off = begun[hours - 1] + total[-1], rested[hours - 1]
    everything = np.logaddexp(np.logaddexp(ends_on, ends_off), untouched)

    begins_now, rests_now = _share(started[:-1] + opening, begun[:-1]), _share(stopped[:-1], rested[:-1])
    was_single = _share(by_single, stopped[:-1])
    was_begun = _share(begun.take(latest) + closing, stopped[:-1])
    p_begun, p_rested, p_stop, p_head, p_single = np.zeros((5, hours + 1, count))
    p_begun[hours - 1], p_rested[hours - 1] = _share(ends_on, everything), _share(ends_off, everything)
    for hour in reversed(range(hours)):
        p_head[hour] = p_begun[hour] * begins_now[hour]
        p_begun[hour - 1] += p_begun[hour] - p_head[hour]
        weights, whole = sources[hour]
        weights *= (p_head[hour] + p_single[hour]) / whole
        if hour >= memory:
            p_rested[hour - memory] += weights[0]
            weights = weights[1:]
        p_stop[hour - len(weights) : hour] += weights
        now = p_rested[hour] * rests_now[hour]
        p_rested[hour - 1] += p_rested[hour] - now
        p_stop[hour] += now
        p_single[hour - 1] = p_stop[hour] * was_single[hour]
        p_begun.ravel()[latest[hour]] += p_stop[hour] * was_begun[hour]
    p_stop[hours] = p_single[hours] = 0
    on = fleet.was_on + np.cumsum(p_head + p_single - p_stop, axis=0)[:-1]
    return Plans(everything / weigh, RunCosts(on, p_head[:-1], p_stop[1:] - p_single[:-1], p_single[:-1]))
