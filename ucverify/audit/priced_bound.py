"""The lower bound that a set of prices proves on the cost of any schedule.

Adding price·(value − limit) for a constraint never raises the cost of a feasible schedule. With balance,
reserves, lines, ramps and stored energy priced, that sum falls apart by unit and by row of the schedule, and
its least value is the bound. Storage modes and the minimums of starts and stops are left out, which only
lowers it.
"""

import math

import numpy as np

from ucverify.audit.priced_hours import ROUND_OFF, PricedHours, UnitPrices
from ucverify.audit.priced_lines import network_terms
from ucverify.audit.priced_resources import reserve_terms, resource_terms
from ucverify.audit.priced_runs import PricedRuns
from ucverify.audit.reading import Reading, reading_of
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.features import require_support
from ucverify.model.proof import CONTINGENCY_COLUMNS, ProofPrices

# Its own list: a new family of constraints or costs is refused until it has been thought through here.
FEATURES = frozenset(
    {
        *("quadratic-costs", "piecewise-costs", "start-costs", "exponential-starts", "hot-and-cold-starts"),
        *("start-categories", "stop-costs", "minimum-times", "must-run", "negative-output"),
        *("unlimited-output", "ramps", "start-and-stop-limits", "reserve", "ramp-limited-reserve"),
        *("renewables", "network", "phase-shifters", "angle-limits"),
        *("period-lengths", "limits-by-period", "fixed-status", "costs-by-period", "ramps-by-period"),
        *("start-and-stop-minimums", "priced-renewables", "flexible-loads", "links", "storage"),
        *("storage-modes", "soft-balance", "reserve-products", "reserve-pools"),
        *("ramp-up-reserve", "ramp-both-reserve"),
        *("loads-by-period", "line-limits-by-period", "soft-lines", "contingencies", "cut-off-factors"),
    }
)

_LARGEST_PRICE = 1e60  # keeps products finite
_NEVER_NEGATIVE = ("reserve", "ramp_up", "ramp_down", "products")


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
        nodal, nodal_size, of_lines = network_terms(reading, prices)
        worth, of_reserves = reserve_terms(reading, prices)
        energy, size = nodal[reading.bus_of[:units]], nodal_size[reading.bus_of[:units]]
        runs = PricedRuns(
            case, PricedHours(reading, UnitPrices(energy, size, worth, prices.ramp_up, prices.ramp_down))
        )
        parts = (
            runs.cheapest(),
            resource_terms(reading, nodal, nodal_size, prices.storage),
            nodal * reading.loads - ROUND_OFF * nodal_size * np.abs(reading.loads),
            of_reserves,
            of_lines,
            # A limit that is met exactly in decimals may be missed in binary, which no price may exploit.
            *(
                -case.scale.round_off * np.abs(each)
                for each in (nodal, *prices[1:-1], prices.contingency[:, -1])
            ),
        )
        terms = np.concatenate([each.ravel() for each in parts])
        error = ROUND_OFF * np.abs(terms).sum()
    return math.fsum(terms) - float(error) if np.isfinite(error) else None, runs


def _usable(reading: Reading, prices: ProofPrices) -> ProofPrices:
    case, lines, units = reading.case, len(reading.lines), len(reading.case.units)
    counts = (len(reading.buses), 1, lines, lines, units, units, len(case.storage), len(case.reserves))
    shapes = [(rows, reading.hours) for rows in counts]
    shapes.append((len(prices.contingency), len(CONTINGENCY_COLUMNS)))
    tables = []
    for name, given, shape in zip(prices._fields, prices, shapes):
        table = np.zeros(shape) if name in prices._field_defaults and not np.size(given) else given
        if np.shape(table) != shape:
            raise InputError(f"the {name} prices have shape {np.shape(table)}, not {shape}")
        least = 0.0 if name in _NEVER_NEGATIVE else -_LARGEST_PRICE
        tables.append(np.clip(np.where(np.isfinite(table), table, 0.0), least, _LARGEST_PRICE))
    return ProofPrices(*tables)
