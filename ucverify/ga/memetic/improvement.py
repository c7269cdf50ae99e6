"""Improves one individual: mutate, descend, and keep the result if its cost with ramps is good enough."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.ga.hashing import slot_of
from ucverify.ga.memetic.coupling import (
    accept_dispatch,
    affected,
    coupled_cost,
    reserve_penalty,
    span_key,
)
from ucverify.ga.memetic.descent import Descent, descend
from ucverify.ga.memetic.hourly import refresh_hour
from ucverify.ga.memetic.moves import repair_row
from ucverify.ga.memetic.mutation import mutate, pick_hour
from ucverify.ga.memetic.state import ACCEPTED, COUPLED, TRIAL, Search, Span, copy_version, work_done
from ucverify.ga.random_numbers import random_below, uniform
from ucverify.jit.decorators import entry_kernel, inlined_kernel, kernel
from ucverify.model.arrays import Floats

# The shares of the attempts that take each option; no one choice suits all cases.
_USE_COUPLED_PRICES, _STEEPEST, _TRY_WHILE_FIXED = 0.75, 0.85, 0.6

_MOST_FOR_STEEPEST = 100  # units; beyond that, a seed's descent needs too many passes


class SearchSettings(NamedTuple):
    attempts: int
    work_limit: float  # cuts the attempts short where each one is very dear
    temperature: float  # $; falls to 0 over the attempts
    mutation_rate: float  # the chance of each further mutation in one attempt
    price_scale: float  # $/MWh
    margin: int  # hours dispatched again on either side of a change
    ring: bool
    local_search: bool


@entry_kernel
def load_individual(
    search: Search, preferences: Floats, settings: SearchSettings, descend_first: bool
) -> bool:
    """Makes the allowed commitment nearest to `preferences` (unit by hour) the present individual.

    With `descend_first` it descends first. False if some unit has no allowed row at all.
    """
    if not preferences.size:  # the warm-up
        return False
    state, whole = search.state, Span(0, preferences.shape[1])
    for unit in range(len(preferences)):
        if not repair_row(search, unit, preferences[unit], whole, False):
            return False
    for hour in range(whole.end):
        refresh_hour(search, hour)
    if descend_first:
        descend(
            search, Descent(whole, 0.05 * settings.price_scale, 0.0, len(preferences) <= _MOST_FOR_STEEPEST)
        )
    coupled_cost(search, whole, np.inf)
    accept_dispatch(search, whole)
    copy_version(state, TRIAL, ACCEPTED, whole)
    counters = state.counters[0]
    counters.cost, counters.best_cost = _switching(search, TRIAL), np.inf
    for summary in state.hours[COUPLED]:
        counters.cost += summary.cost
    _note_best(search)
    return True


@entry_kernel
def improve(search: Search, settings: SearchSettings, preference: Floats) -> None:
    """`preference` is scratch space, one value an hour."""
    state, hours = search.state, len(preference)
    for attempt in range(settings.attempts):
        if search.stop[0] or work_done(search) > settings.work_limit:
            return
        hour = pick_hour(search)
        first, end = mutate(search, hour, preference, settings.ring)
        for _ in range(4):
            if uniform() >= settings.mutation_rate:
                break
            more = mutate(
                search, min(max(hour + random_below(5) - 2, 0), hours - 1), preference, settings.ring
            )
            first, end = min(first, more.first), max(end, more.end)
        free = Span(max(first - random_below(6), 0), min(end + random_below(6), hours))
        if first < end:
            threshold = -math.log(1 - uniform()) * settings.temperature * (1 - attempt / settings.attempts)
            _reoptimise(search, settings, free, threshold)
        copy_version(
            state,
            ACCEPTED,
            TRIAL,
            Span(
                max(min(free.first, first) - search.tables.reach, 0),
                min(max(free.end, end) + search.tables.reach, hours),
            ),
        )
        state.counters[0].work += 200 * hours + 10 * (free.end - free.first + 6) * state.cells.shape[2]


@inlined_kernel
def _reoptimise(search: Search, settings: SearchSettings, free: Span, threshold: float) -> None:
    """Descends with the mutated units fixed; if that is not accepted, with all units free."""
    if not settings.local_search:
        _accept_if_cheap(search, settings.margin, threshold)
        return
    coupled_weight = uniform() if search.tables.coupled and uniform() < _USE_COUPLED_PRICES else 0.0
    steepest = uniform() < _STEEPEST
    descend(search, Descent(free, settings.price_scale * 0.02 * 500 ** uniform(), coupled_weight, steepest))
    if uniform() < _TRY_WHILE_FIXED and _accept_if_cheap(search, settings.margin, threshold):
        return
    for row in search.state.rows[TRIAL]:
        row.fixed = 0
    descend(search, Descent(free, settings.price_scale * 10, coupled_weight, steepest))
    _accept_if_cheap(search, settings.margin, threshold)


@kernel
def _switching(search: Search, version: int) -> float:
    total = 0.0
    for row in search.state.rows[version]:
        total += row.switching
    return total


@kernel
def _changed_hours(search: Search) -> Span:
    """Empty if the trial is the accepted individual, or that with identical units exchanged."""
    state = search.state
    difference = np.uint64(0)
    first, end = state.hours.shape[1], 0
    for unit in range(state.rows.shape[1]):
        if state.rows[TRIAL, unit].signature != state.rows[ACCEPTED, unit].signature:
            difference += state.rows[TRIAL, unit].signature - state.rows[ACCEPTED, unit].signature
            for hour in range(state.hours.shape[1]):
                if state.cells[TRIAL, hour, unit].level != state.cells[ACCEPTED, hour, unit].level:
                    first, end = min(first, hour), max(end, hour + 1)
    return Span(first, end if difference else 0)


@kernel
def _accept_if_cheap(search: Search, margin: int, threshold: float) -> bool:
    """Keeps the trial if it costs at most `threshold` more. The cheap tests come first."""
    state, changed = search.state, _changed_hours(search)
    if changed.first >= changed.end:
        return False
    span = Span(max(changed.first - margin, 0), min(changed.end + margin, state.hours.shape[1]))
    break_even, lower_bound = _switching(search, ACCEPTED) - _switching(search, TRIAL), 0.0
    first, end = affected(search, span)
    for hour in range(first, end):
        break_even += state.hours[COUPLED, hour].cost
        lower_bound += state.hours[TRIAL, hour].cost + reserve_penalty(search, hour)
    cutoff = break_even + threshold
    if lower_bound >= cutoff:
        return False
    key = span_key(search, span)
    known = search.scratch.cache[slot_of(key, len(search.scratch.cache))]
    if known.key == key and known.cost >= cutoff:
        return False
    # Proving a little more than is needed now lets the cache answer for a later, larger threshold too.
    proven = cutoff + 2 * threshold + 1e-6 * search.tables.usual_hour_cost
    cost = coupled_cost(search, span, proven)
    known.key, known.cost = key, min(cost, proven) if cost == np.inf else cost
    if cost >= cutoff:
        return False
    accept_dispatch(search, span)
    copy_version(state, TRIAL, ACCEPTED, span)
    state.counters[0].cost += cost - break_even
    _note_best(search)
    return True


@kernel
def _note_best(search: Search) -> None:
    state = search.state
    if state.counters[0].cost < state.counters[0].best_cost:
        state.counters[0].best_cost = state.counters[0].cost
        for hour in range(len(state.best)):
            for unit in range(state.best.shape[1]):
                state.best[hour, unit] = state.cells[ACCEPTED, hour, unit].level
