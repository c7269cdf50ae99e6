"""Moves one hour's outputs out of the zones and onto the balance. Arrays are individual by generator."""

import numpy as np

from ucverify.ga.fitness.outputs.plant import Plant
from ucverify.model.arrays import Floats

_ROUNDS = 12  # and two more for each zone of the case, up to `_MOST_ROUNDS`
_MOST_ROUNDS = 100
_REACH = 4  # times the imbalance: the most that one output moves in a round


def balance(plant: Plant, loads: Floats, mw: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """New outputs between `low` and `high`, and the MW by which each individual still misses the balance.

    `loads` is island by individual.
    """
    mw, missed = _out_of_zones(plant, np.clip(mw, low, high), low, high), np.zeros(len(mw))
    for members, load in zip(plant.members, loads):
        limits = (low, high) if members.all() else (np.where(members, low, mw), np.where(members, high, mw))
        missed += _balance_island(plant, members, load, mw, *limits)
    return mw, missed


def _out_of_zones(plant: Plant, mw: Floats, low: Floats, high: Floats) -> Floats:
    round_off = plant.case.scale.round_off
    for start, end in plant.zones:
        inside, may_fall, may_rise = (
            (start < mw) & (mw < end),
            start >= low - round_off,
            end <= high + round_off,
        )
        falls = may_fall & ~(may_rise & (end - mw < mw - start))
        mw = np.where(inside & falls, start, np.where(inside & may_rise, end, mw))
    return mw


def _balance_island(
    plant: Plant, members: Floats, load: Floats, mw: Floats, low: Floats, high: Floats
) -> Floats:
    """In place. Outputs move within their ranges between zones; when those are used up, one jumps a zone."""
    shortage, jumps = load + plant.loss(mw) - mw @ members, np.zeros(mw.shape)
    unsolved, exact = np.arange(len(mw)), plant.case.scale.round_off / 10
    for _ in range(min(_ROUNDS + np.isfinite(plant.zones).sum(), _MOST_ROUNDS)):
        unsolved = unsolved[np.abs(shortage[unsolved]) > exact]
        if not len(unsolved):
            break
        rows, short = mw[unsolved], shortage[unsolved, None]
        limit = np.where(short > 0, high[unsolved], low[unsolved])
        edge, beyond = _next_zone(plant, rows, limit, np.sign(short))
        move = np.clip(edge - rows, -_REACH * np.abs(short), _REACH * np.abs(short))
        rows = rows + _share(plant, rows, move, short[:, 0])[:, None] * move
        is_stuck = np.abs(move).max(axis=1) <= exact
        # The narrowest zone first, and of the units that have jumped least, so that none swings to and fro.
        effort = np.abs(beyond - rows) + plant.case.scale.power * jumps[unsolved]
        jumping = np.flatnonzero(is_stuck & np.isfinite(effort).any(axis=1))
        jumper = effort[jumping].argmin(axis=1)
        rows[jumping, jumper] = beyond[jumping, jumper]
        jumps[unsolved[jumping], jumper] += 1
        shortage[unsolved] = load[unsolved] + plant.loss(rows) - rows @ members
        mw[unsolved], is_stuck[jumping] = rows, False
        unsolved = unsolved[~is_stuck]
    return np.abs(shortage)


def _next_zone(plant: Plant, mw: Floats, limit: Floats, way: Floats) -> tuple[Floats, Floats]:
    """How far each output can go this way, and the other end of a zone that stops it there, or infinity."""
    edge, beyond, round_off = limit, np.full(mw.shape, np.inf), plant.case.scale.round_off
    for start, end in plant.zones:
        near, far = np.where(way > 0, start, end), np.where(way > 0, end, start)
        stops = (way * (near - mw) >= -round_off) & (way * (edge - near) > 0)
        edge = np.where(stops, near, edge)
        beyond = np.where(stops, np.where(way * (limit - far) >= -round_off, far, np.inf), beyond)
    return edge, beyond


def _share(plant: Plant, mw: Floats, move: Floats, shortage: Floats) -> Floats:
    """The share of the move that ends the shortage, or all of it. The loss makes that a quadratic's root."""
    gain, bend = move.sum(axis=1), np.zeros(len(mw))
    if plant.case.losses:
        pull = move @ plant.b
        gain, bend = gain - 2 * (pull * mw).sum(axis=1) - move @ plant.b0, (pull * move).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = 2 * shortage / (gain + np.sign(shortage) * np.sqrt(gain**2 - 4 * bend * shortage))
    return np.where((share >= 0) & (share < 1), share, 1.0)
