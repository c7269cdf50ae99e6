"""The lower bound that a set of prices proves on the cost of any schedule.

Adding price·(value − limit) for a constraint never raises the cost of a feasible schedule. With balance,
reserve, lines and ramps priced, that sum falls apart by unit, and its least value is the bound.
"""

import math

import numpy as np

from ucverify.audit.priced_hours import ROUND_OFF, PricedHours, UnitPrices
from ucverify.audit.priced_runs import PricedRuns
from ucverify.audit.reading import Reading, reading_of
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.features import require_support
from ucverify.model.proof import ProofPrices

# Its own list: a new family of constraints or costs is refused until it has been thought through here.
FEATURES = frozenset(
    {
        *("quadratic-costs", "piecewise-costs", "start-costs", "exponential-starts", "hot-and-cold-starts"),
        *("start-categories", "stop-costs", "minimum-times", "must-run", "negative-output"),
        *("unlimited-output", "ramps", "start-and-stop-limits", "reserve", "ramp-limited-reserve"),
        *("renewables", "network", "phase-shifters", "angle-limits"),
    }
)

_LARGEST_PRICE = 1e60  # keeps products finite
_FLOW_ERROR = 1e-9  # relative, of a solve with the network's matrix


def proven_bound(case: Case, prices: ProofPrices) -> float | None:
    """None if these prices prove no finite bound. Prices that make no sense count as 0."""
    return _bound_and_runs(case, prices)[0]


def bounds_by_state(case: Case, prices: ProofPrices) -> Floats:
    """Two tables of unit by hour: no schedule costs less in which that unit is then off, or is then on.

    Each is the bound with one unit's cheapest plan replaced. It is −∞ where the prices prove nothing.
    """
    bound, runs = _bound_and_runs(case, prices)
    if bound is None:
        return np.full((2, len(case.units), len(case.demand)), -np.inf)
    with np.errstate(all="ignore"):
        free, held = runs.cheapest()[:, None], runs.cheapest_through()
        error = ROUND_OFF * (abs(bound) + np.abs(free) + np.where(held == np.inf, 0.0, np.abs(held)))
        return np.fmax(bound + (held - free) - error, bound)


def _bound_and_runs(case: Case, prices: ProofPrices) -> tuple[float | None, PricedRuns]:
    require_support(case, "the audit of a bound", FEATURES)
    reading, units = reading_of(case), len(case.units)
    prices = _usable(reading, prices)
    with np.errstate(all="ignore"):
        nodal, nodal_size, of_lines = _network_terms(reading, prices)
        energy, size = nodal[reading.bus_of], nodal_size[reading.bus_of]
        hours = PricedHours(
            case, UnitPrices(energy[:units], size[:units], prices.reserve, prices.ramp_up, prices.ramp_down)
        )
        runs = PricedRuns(case, hours)
        least, most = (
            np.array([getattr(each, limit) for each in case.renewables]).reshape(-1, reading.hours)
            for limit in ("min_mw", "max_mw")
        )
        parts = (
            runs.cheapest(),
            -np.maximum(energy[units:] * least, energy[units:] * most) - ROUND_OFF * size[units:] * most,
            nodal * reading.loads - ROUND_OFF * nodal_size * np.abs(reading.loads),
            prices.reserve * np.array(case.reserve),
            of_lines,
            # A limit that is met exactly in decimals may be missed in binary, which no price may exploit.
            *(-case.scale.round_off * np.abs(each) for each in (nodal, *prices[1:])),
        )
        terms = np.concatenate([each.ravel() for each in parts])
        error = ROUND_OFF * np.abs(terms).sum()
    return math.fsum(terms) - float(error) if np.isfinite(error) else None, runs


def _usable(reading: Reading, prices: ProofPrices) -> ProofPrices:
    lines, units = len(reading.lines), len(reading.case.units)
    tables = []
    for name, table, rows in zip(prices._fields, prices, (len(reading.buses), 1, lines, lines, units, units)):
        if np.shape(table) != (rows, reading.hours):
            raise InputError(f"the {name} prices have shape {np.shape(table)}, not {(rows, reading.hours)}")
        least = -_LARGEST_PRICE if name in ("energy", "flow", "angle") else 0.0
        tables.append(np.clip(np.where(np.isfinite(table), table, 0.0), least, _LARGEST_PRICE))
    return ProofPrices(*tables)


def _network_terms(reading: Reading, prices: ProofPrices) -> tuple[Floats, Floats, Floats]:
    """The price at each bus, the size that its round-off is relative to, and the lines' constant terms."""
    grid = reading.grid
    energy = grid.island_means(prices.energy)
    if not reading.lines:
        return energy, np.abs(energy), np.zeros(0)
    rating = np.array([[line.limit_mw] for line in reading.lines], dtype=float)
    lowest, highest = np.radians([(each.angle_min_deg, each.angle_max_deg) for each in reading.lines]).T
    flow_limit = np.where(prices.flow > 0, rating, -rating)
    angle_limit = np.where(prices.angle > 0, highest[:, None], lowest[:, None])
    on_flow = np.where(np.isfinite(flow_limit), prices.flow, 0.0)
    on_angle = np.where(np.isfinite(angle_limit) & grid.has_angle[:, None], prices.angle, 0.0)
    congestion = grid.sensitivity(on_flow, on_angle)

    # Flows and angles are affine in the injections: phase shifters move them when nothing is injected.
    constants = []
    for price, at_rest, limit in zip(
        (on_flow, on_angle), grid.solve(np.zeros((len(reading.buses), 1))), (flow_limit, angle_limit)
    ):
        limit = np.where(price != 0, limit, 0.0)
        error = _FLOW_ERROR * np.abs(price) * (np.abs(at_rest).max() + np.abs(limit))
        constants.append(price * (at_rest - limit) - error)
    radians_per_mw = (1 / np.abs(grid.susceptance[grid.susceptance != 0])).sum()
    spread = (np.abs(on_flow) + radians_per_mw * np.abs(on_angle)).sum(axis=0) + np.abs(congestion).max(
        axis=0
    )
    return energy - congestion, np.abs(energy) + spread * (_FLOW_ERROR / ROUND_OFF), np.array(constants)
