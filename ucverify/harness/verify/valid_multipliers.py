"""All the multipliers that prove a dispatch optimal, as a linear program over the audit's constraints."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucverify.audit.costs import marginal_costs
from ucverify.audit.judge import check_constraints, new_ledger
from ucverify.audit.ledger import Constraint, Tangent
from ucverify.audit.reading import Operation, reading_of
from ucverify.harness.verify.linear_program import LinearProgram
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import UndecidedError
from ucverify.model.schedule import Weights
from ucverify.results.audited_schedule import AuditedSchedule

_DISTINCT = 1e-4  # of a typical marginal cost
_WIDEST = 1e3  # times the dearest marginal cost: the box that keeps the multipliers finite


class ValidMultipliers:
    """The y ≥ 0, for the constraints within `near` MW of a limit, at which no output gains by a move."""

    def __init__(self, case: Case, dispatch: AuditedSchedule, weights: Weights, near: float) -> None:
        reading, on, output = reading_of(case), dispatch.on, dispatch.output
        ledger = new_ledger(case, near=near)
        check_constraints(ledger, Operation(reading, on, output))
        may_rise, may_fall = np.ones((2, output.size), dtype=bool)
        binding: list[tuple[int, Tangent]] = []
        for hour, tangent in (
            (each.hour, tangent) for each in ledger.constraints for tangent in each.tangents
        ):
            if len(tangent.cells) == 1 and not np.any(tangent.load_slopes):
                (may_rise if tangent.slopes[0] > 0 else may_fall)[tangent.cells[0]] = False
            elif len(tangent.cells) or np.ndim(tangent.load_slopes):  # else the commitment alone settles it
                binding.append((hour, tangent))
        capped = [_add_soft(binding, each, near) for each in ledger.soft]

        resistance = np.array([line.r for line in reading.lines])[:, None]
        loss_slope = 2 * weights.losses * resistance * dispatch.audit.flows / reading.base_mva
        by_losses = reading.grid.sensitivity(loss_slope, 0 * loss_slope)
        right, left = (
            (
                weights.fuel * _slopes(case, dispatch, side)
                + reading.sign[:, None] * by_losses[reading.bus_of]
            ).ravel()
            for side in (near, -near)
        )
        sizes = np.abs(np.concatenate([right[may_rise], left[may_fall], [each.most for each in capped]]))
        self._unit = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0
        self._dearest = max(sizes.max(initial=0.0) / self._unit, 1.0)
        self._direct = -by_losses
        rising = _by_cell([each for _, each in binding], output.size, falling=False)
        falling = _by_cell([each for _, each in binding], output.size, falling=True)
        caps, cap_limits = _caps(capped, len(binding))
        rows = sparse.vstack([-rising[may_rise], falling[may_fall], caps], format="csr")
        limits = np.concatenate([right[may_rise], -left[may_fall], cap_limits]) / self._unit
        self._rows, limits = _without_repeats(rows, limits)
        self._limits = limits + self._noise(limits)
        self._to_prices = _by_load(binding, reading.loads.shape)
        self._highest: dict[bytes, float] = {}

    def _noise(self, limits: Floats) -> Floats:
        """What the dispatch's own inaccuracy asks each row to give."""
        count, size = self._rows.shape
        box = np.full(size + count, _WIDEST * self._dearest)
        rows = sparse.hstack([self._rows, -sparse.eye_array(count)], format="csr")
        gives = LinearProgram(
            np.append(np.zeros(size), np.ones(count)), rows, limits, 0 * box, box
        ).minimise()
        if (gives[size:] > 10 * _DISTINCT * (1 + np.abs(limits))).any():
            raise UndecidedError("the dispatch is not accurate enough to show which constraints bind")
        return gives[size:] + 1e-9 * (1 + np.abs(limits))

    def _maximise(self, objective: Floats, widest: float = _WIDEST) -> Floats:
        box = np.full(len(objective), widest * self._dearest)
        return LinearProgram(-objective, self._rows, self._limits, 0 * box, box).minimise()

    def unique_prices(self) -> Bools:
        """Bus by hour. A random mixture of prices can vary only if one of them does."""
        rng, unique = np.random.default_rng(0), np.ones(self._to_prices.shape[0], dtype=bool)
        while unique.any():
            mixture = self._to_prices.T @ (unique * rng.uniform(1, 2, len(unique)))
            mixture /= np.abs(mixture).max(initial=0.0) or 1.0
            high, low = (self._to_prices @ self._maximise(sign * mixture) for sign in (1, -1))
            varies = unique & (np.abs(high - low) > _DISTINCT * (1 + np.minimum(np.abs(high), np.abs(low))))
            if not varies.any():
                break
            unique &= ~varies
        return unique.reshape(self._direct.shape)

    def highest_price(self, bus: int, hour: int) -> float:
        """Infinite where the commitment cannot serve one more MW."""
        objective = self._to_prices[[bus * self._direct.shape[1] + hour]].toarray()[0]
        if (key := objective.round(12).tobytes()) not in self._highest:
            y = self._maximise(objective)
            price = objective @ y
            if y.max(initial=0.0) > 0.999 * _WIDEST * self._dearest:
                wider = objective @ self._maximise(objective, 10 * _WIDEST)
                price = price if wider - price <= _DISTINCT * (1 + abs(price)) else np.inf
            self._highest[key] = float(f"{price:.8g}")
        return float(self._highest[key] * self._unit + self._direct[bus, hour])


class _Capped(NamedTuple):
    """A soft constraint's multipliers sum to its price if it is missed, and else to no more."""

    tangents: range
    least: float
    most: float


def _add_soft(binding: list[tuple[int, Tangent]], soft: Constraint, near: float) -> _Capped:
    first = len(binding)
    binding += [(soft.hour, each) for each in soft.tangents if each.excess > max(soft.excess, 0.0) - near]
    return _Capped(range(first, len(binding)), soft.price * (soft.excess > near), soft.price)


def _caps(capped: list[_Capped], count: int) -> tuple[sparse.csr_array, Floats]:
    starts = np.cumsum([0, *(len(each.tangents) for each in capped)])
    columns = np.array([at for each in capped for at in each.tangents], dtype=int)
    sums = sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(capped), count))
    limits = np.array([each.most for each in capped] + [-each.least for each in capped])
    return sparse.vstack([sums, -sums], format="csr"), limits


def _slopes(case: Case, dispatch: AuditedSchedule, side: float) -> Floats:
    """The marginal costs on one side of each output, which differ only at a knot or a valve point."""
    has_kinks = [bool(unit.cost_points or unit.valve_e) for unit in case.units]
    shifts = side * np.array(has_kinks + [False] * (len(dispatch.output) - len(has_kinks)))
    return marginal_costs(case, dispatch.on, dispatch.output + shifts[:, None])


def _by_cell(tangents: list[Tangent], cells: int, *, falling: bool) -> sparse.csr_array:
    slopes = [
        each.falling_slopes if falling and each.falling_slopes is not None else each.slopes
        for each in tangents
    ]
    values = np.concatenate(slopes)
    starts = np.cumsum([0, *map(len, slopes)])
    matrix = sparse.csc_array(
        (
            np.where(np.abs(values) > 1e-11, values, 0.0),
            np.concatenate([each.cells for each in tangents]),
            starts,
        ),
        shape=(cells, len(tangents)),
    ).tocsr()
    matrix.eliminate_zeros()
    return matrix


def _by_load(binding: list[tuple[int, Tangent]], shape: tuple[int, ...]) -> sparse.csr_array:
    """The prices, bus by hour, as a linear function of the multipliers."""
    buses, hours = shape
    entries = [
        (np.broadcast_to(tangent.load_slopes, buses), np.arange(buses) * hours + hour, np.full(buses, at))
        for at, (hour, tangent) in enumerate(binding)
        if np.any(tangent.load_slopes)
    ]
    values, places, columns = map(np.concatenate, zip(*entries))
    return sparse.csr_array((values, (places, columns)), shape=(buses * hours, len(binding)))


def _without_repeats(rows: sparse.csr_array, limits: Floats) -> tuple[sparse.csr_array, Floats]:
    """Of equal rows, as the units at one bus give, the tightest alone matters."""
    tightest: dict[bytes, int] = {}
    for at in np.argsort(limits).tolist():
        own = slice(*rows.indptr[at : at + 2])
        tightest.setdefault(rows.indices[own].tobytes() + rows.data[own].tobytes(), at)
    kept = np.array(list(tightest.values()), dtype=int)
    return rows[kept], limits[kept]
