"""Random units and outputs: the audit of our translation against UnitCommitment.jl's rows, written out."""

from collections import Counter

import numpy as np
import pytest

from tests.formats.ucjl.instances import DOLLARS, MW, POWER, STATUS, audited, instance, loaded
from ucverify import InputError

PERIODS, AMOUNT = 4, 1000
LIMITS = ("Ramp up limit (MW)", "Ramp down limit (MW)", "Startup limit (MW)", "Shutdown limit (MW)")


def random_unit(rng):
    def series(*choices):
        return rng.choice(choices, PERIODS if rng.random() < 0.4 else 1) + np.zeros(PERIODS)

    low, before = series(0, 10, 20, 30), int(rng.choice([-3, -1, 1, 3]))
    points = low + np.outer(np.linspace(0, 1, rng.choice([2, 3])), series(0, 20, 40, 40))
    costs = series(100, 300) + 5 * points + 0.1 * points**2
    return {
        MW: points.tolist(),
        DOLLARS: costs.tolist(),
        STATUS: before,
        POWER: int(rng.choice([0, 20, 30, 40, 80])) * (before > 0),
        "Startup delays (h)": [int(rng.choice([1, 2])), 3],
        "Startup costs ($)": [70, 110],
        **{key: int(rng.choice([10, 20, 30, 50])) for key in LIMITS if rng.random() < 0.6},
    }


def most_reserve(unit, u, p, is_old):
    """By period; None if even no reserve breaks a row."""
    low, high = unit[MW][0], unit[MW][-1]
    up, down, start, stop = (unit.get(key, 1e6) for key in LIMITS)
    start, was_on, initial = max(start, *low), unit[STATUS] > 0, unit[POWER]
    steps = np.diff(u, prepend=int(was_on))
    v, w, a = steps > 0, steps < 0, p - np.array(low) * u
    room, slacks = [[] for _ in u], [stop - initial] * int(w[0])
    for t in range(PERIODS):
        room[t].append((high[t] - low[t]) * u[t] - max(0, high[t] - start) * v[t] - a[t])
        if t + 1 < PERIODS:
            slacks.append((high[t] - low[t]) * u[t] - max(0, high[t] - stop) * w[t + 1] - a[t])
        if t == 0 and was_on:
            room[0].append(initial + up - low[0] - a[0])
            slacks.append(down - initial + low[0] + a[0])
        elif t and not is_old and low[t] != low[t - 1]:
            room[t].append(up * u[t - 1] + start * v[t] - p[t] + p[t - 1])
            room[t - 1].append(down * u[t] + stop * w[t] - p[t - 1] + p[t])
        elif t:
            room[t].append(up - a[t] + a[t - 1])
            (slacks if is_old else room[t - 1]).append(down - a[t - 1] + a[t])
    reserve = np.array([min(each) for each in room])
    return reserve if min(*reserve, *slacks) >= 0 else None


def running_cost(unit, u, p):
    points, costs = np.transpose(unit[MW]), np.transpose(unit[DOLLARS])
    total, off = 0.0, max(0, -unit[STATUS])
    for t in range(PERIODS):
        if u[t]:
            total += np.interp(p[t], points[t], costs[t])
            total += 0 if not off else 70 if unit["Startup delays (h)"][0] <= off < 3 else 110
        off = 0 if u[t] else off + 1
    return total


@pytest.mark.parametrize("is_old", [True, False])
def test_the_audit_agrees_with_the_rows(tmp_path, is_old):
    rng, seen = np.random.default_rng(int(is_old)), Counter()
    for _ in range(70):
        unit = random_unit(rng)
        if is_old:
            document = instance(unit, {"Reserves": {"Spinning (MW)": AMOUNT}}, {"Version": None})
        else:
            reserves = {"Reserves": {"r": {"Type": "spinning", "Amount (MW)": AMOUNT}}}
            document = instance(unit | {"Reserve eligibility": ["r"]}, reserves)
        document["Parameters"]["Time horizon (h)"] = PERIODS
        document["Buses"]["b1"]["Load (MW)"] = 100
        try:
            case = loaded(tmp_path, document)
        except InputError as error:
            case, seen["refused"] = None, seen["refused"] + 1
            if "reserve before a stop" in str(error):
                assert not is_old
                continue
        low, high = np.array(unit[MW][0]), np.array(unit[MW][-1])
        for _ in range(8):
            u = (rng.random(PERIODS) < 0.65).astype(int)
            p = u * (low + (high - low) * rng.choice([0, 0, 0.25, 0.5, 1], PERIODS))
            reserve = most_reserve(unit, u, p, is_old)
            if case is None:
                assert reserve is None, unit
                continue
            found = audited(case, {"g1": p, "system:shortage": 100 - p}, [u])
            broken = [each for each in found.violations if each.kind != "reserve"]
            assert bool(broken) == (reserve is None), (unit, u, p)
            seen[bool(broken)] += 1
            if reserve is not None:
                assert found.reserve == pytest.approx(reserve), (unit, u, p)
                assert found.fuel_cost + found.start_cost == pytest.approx(running_cost(unit, u, p))
    assert min(seen[True], seen[False]) > 100
    assert seen["refused"] < 15
