"""Improves one individual: mutate, descend, and keep the result if its true cost is good enough."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.ga.chance import below, uniform
from ucverify.ga.hashing import slot_of
from ucverify.ga.memetic.coupling import affected_end, keep_dispatch, reserve_penalty, span_key, true_cost
from ucverify.ga.memetic.descent import Descent, descend
from ucverify.ga.memetic.hourly import refresh_hour
from ucverify.ga.memetic.moves import grant_wish
from ucverify.ga.memetic.mutation import mutate, pick_hour
from ucverify.ga.memetic.state import KEPT, TRIAL, TRUE, Search, Span, copy_version, work_done
from ucverify.jit.decorators import entry_kernel, inlined_kernel, kernel
from ucverify.model.arrays import Floats

# The shares of the attempts that take each option; no one choice suits all cases.
_RAMP_AWARE, _STEEPEST, _TRY_WHILE_FROZEN = 0.75, 0.85, 0.6

_MOST_FOR_STEEPEST = 100  # units; beyond that, a seed's descent needs too many passes


class Effort(NamedTuple):
    attempts: int
    work_limit: float  # cuts the attempts short where each one is very dear
    temperature: float  # $; falls to 0 over the attempts
    mutation_rate: float  # the chance of each further mutation in one attempt
    price_scale: float  # $/MWh
    margin: int  # hours dispatched again on either side of a change
    ring: bool
    local_search: bool


@entry_kernel
def install(search: Search, wishes: Floats, effort: Effort, settle: bool) -> bool:
    """Makes the allowed commitment nearest to `wishes` (unit by hour) the present individual.

    With `settle` it descends first. False if some unit has no allowed row at all.
    """
    if not wishes.size:  # the warm-up
        return False
    state, whole = search.state, Span(0, wishes.shape[1])
    for unit in range(len(wishes)):
        if not grant_wish(search, unit, wishes[unit], whole, False):
            return False
    for hour in range(whole.end):
        refresh_hour(search, hour)
    if settle:
        descend(search, Descent(whole, 0.05 * effort.price_scale, 0.0, len(wishes) <= _MOST_FOR_STEEPEST))
    true_cost(search, whole, np.inf)
    keep_dispatch(search, whole)
    copy_version(state, TRIAL, KEPT, whole)
    tally = state.tally[0]
    tally.cost, tally.best_cost = _switching(search, TRIAL), np.inf
    for summary in state.hours[TRUE]:
        tally.cost += summary.cost
    _note_best(search)
    return True


@entry_kernel
def improve(search: Search, effort: Effort, wish: Floats) -> None:
    """`wish` is scratch space, one value an hour."""
    state, hours = search.state, len(wish)
    for attempt in range(effort.attempts):
        if search.stop[0] or work_done(search) > effort.work_limit:
            return
        hour = pick_hour(search)
        first, end = mutate(search, hour, wish, effort.ring)
        for _ in range(4):
            if uniform() >= effort.mutation_rate:
                break
            more = mutate(search, min(max(hour + below(5) - 2, 0), hours - 1), wish, effort.ring)
            first, end = min(first, more.first), max(end, more.end)
        free = Span(max(first - below(6), 0), min(end + below(6), hours))
        if first < end:
            allowance = -math.log(1 - uniform()) * effort.temperature * (1 - attempt / effort.attempts)
            _follow_up(search, effort, free, allowance)
        copy_version(
            state,
            KEPT,
            TRIAL,
            Span(
                max(min(free.first, first) - search.tables.reach, 0),
                min(max(free.end, end) + search.tables.reach, hours),
            ),
        )
        state.tally[0].work += 200 * hours + 10 * (free.end - free.first + 6) * state.cells.shape[2]


@inlined_kernel
def _follow_up(search: Search, effort: Effort, free: Span, allowance: float) -> None:
    """The other units answer the mutation; then the mutated ones may answer too."""
    if not effort.local_search:
        _consider(search, effort.margin, allowance)
        return
    awareness = uniform() if search.tables.coupled and uniform() < _RAMP_AWARE else 0.0
    steepest = uniform() < _STEEPEST
    descend(search, Descent(free, effort.price_scale * 0.02 * 500 ** uniform(), awareness, steepest))
    if uniform() < _TRY_WHILE_FROZEN and _consider(search, effort.margin, allowance):
        return
    for row in search.state.rows[TRIAL]:
        row.frozen = 0
    descend(search, Descent(free, effort.price_scale * 10, awareness, steepest))
    _consider(search, effort.margin, allowance)


@kernel
def _switching(search: Search, version: int) -> float:
    total = 0.0
    for row in search.state.rows[version]:
        total += row.switching
    return total


@kernel
def _changed_hours(search: Search) -> Span:
    """Empty if the trial is the kept individual, or that with identical units exchanged."""
    state = search.state
    difference = np.uint64(0)
    first, end = state.hours.shape[1], 0
    for unit in range(state.rows.shape[1]):
        if state.rows[TRIAL, unit].signature != state.rows[KEPT, unit].signature:
            difference += state.rows[TRIAL, unit].signature - state.rows[KEPT, unit].signature
            for hour in range(state.hours.shape[1]):
                if state.cells[TRIAL, hour, unit].level != state.cells[KEPT, hour, unit].level:
                    first, end = min(first, hour), max(end, hour + 1)
    return Span(first, end if difference else 0)


@kernel
def _consider(search: Search, margin: int, allowance: float) -> bool:
    """Keeps the trial if it costs at most `allowance` more. The cheap tests come first."""
    state, changed = search.state, _changed_hours(search)
    if changed.first >= changed.end:
        return False
    span = Span(max(changed.first - margin, 0), min(changed.end + margin, state.hours.shape[1]))
    break_even, lower_bound = _switching(search, KEPT) - _switching(search, TRIAL), 0.0
    for hour in range(span.first, affected_end(search, span)):
        break_even += state.hours[TRUE, hour].cost
        lower_bound += state.hours[TRIAL, hour].cost + reserve_penalty(search, hour)
    cutoff = break_even + allowance
    if lower_bound >= cutoff:
        return False
    key = span_key(search, span)
    known = search.scratch.cache[slot_of(key, len(search.scratch.cache))]
    if known.key == key and known.cost >= cutoff:
        return False
    # Proving a little more than is needed now lets the cache answer for the next, luckier draw too.
    proven = cutoff + 2 * allowance + 1e-6 * search.tables.hour_cost
    cost = true_cost(search, span, proven)
    known.key, known.cost = key, min(cost, proven) if cost == np.inf else cost
    if cost >= cutoff:
        return False
    keep_dispatch(search, span)
    copy_version(state, TRIAL, KEPT, span)
    state.tally[0].cost += cost - break_even
    _note_best(search)
    return True


@kernel
def _note_best(search: Search) -> None:
    state = search.state
    if state.tally[0].cost < state.tally[0].best_cost:
        state.tally[0].best_cost = state.tally[0].cost
        for hour in range(len(state.best)):
            for unit in range(state.best.shape[1]):
                state.best[hour, unit] = state.cells[KEPT, hour, unit].level
