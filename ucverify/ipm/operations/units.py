"""What a commitment leaves each unit in each period, and what its output costs there."""

import numpy as np

from ucverify.ipm.by_period import limits_by_period, unit_figures
from ucverify.ipm.operations.program import Program
from ucverify.ipm.unit_data import curve_pieces
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.curves import convex_curve
from ucverify.model.series import in_periods


def before(table: Floats) -> Floats:
    """Each period's figure for the period before. The first has that of the last."""
    return np.roll(table, 1, axis=-1)


class Units:
    """Tables of unit by period. `ceiling` limits output plus reserve; a ramp leads into its period."""

    def __init__(self, case: Case, on: Bools) -> None:
        self._case, self.on = case, on
        self.linked = on & np.roll(on, 1, axis=1)
        self.linked[:, 0] = False
        self._set_limits()
        length = in_periods(case.period_hours, case.hours)
        self.cost = unit_figures(case, "cost_linear") * length
        self.curvature = 2 * unit_figures(case, "cost_quadratic") * length
        self._cut_curves(length)

    def _set_limits(self) -> None:
        case, on, rules = self._case, self.on, self._case.rules
        p_min, p_max, up, down, first, last, _, _, last_ceiling = limits_by_period(case)
        least_first, least_last = (
            np.where((stated > 0) & (rules.ramp != "none"), stated, -np.inf)
            for stated in (unit_figures(case, "start_minimum"), unit_figures(case, "stop_minimum"))
        )
        was_on = np.column_stack([[unit.initially_on for unit in case.units], on[:, :-1]])
        starts, stops = on & ~was_on, ~on & was_on
        initial = np.array([np.nan if unit.initial_mw is None else unit.initial_mw for unit in case.units])
        initial[~was_on[:, 0]] = np.nan

        def before_a_stop(limit: Floats, otherwise: float) -> Floats:
            return np.column_stack([np.where(stops, limit, otherwise)[:, 1:], np.full(len(on), otherwise)])

        low = np.maximum(np.where(starts, least_first, -np.inf), before_a_stop(least_last, -np.inf))
        low, reach = np.maximum(low, p_min), np.minimum(p_max, np.where(starts, first, np.inf))
        low[:, 0] = np.fmax(low[:, 0], initial - down[:, 0])
        reach[:, 0] = np.fmin(reach[:, 0], initial + up[:, 0])
        high, round_off = np.minimum(reach, before_a_stop(last, np.inf)), case.scale.round_off
        ceiling = (
            p_max if rules.reserve == "capacity" else np.minimum(reach, before_a_stop(last_ceiling, np.inf))
        )
        high = np.where(np.abs(high - low) <= round_off, low, high)
        self.low, self.high, self.ceiling = (np.where(on, each, 0.0) for each in (low, high, ceiling))
        self.up, self.down = up, down
        cannot_stop = (initial > last[:, 0] + round_off) | (initial < least_last[:, 0] - round_off)
        self.are_contradictory = bool(
            (self.low > self.high).any()
            or (stops[:, 0] & cannot_stop).any()
            or (self.linked & (up + down < -round_off)).any()
        )

    def _cut_curves(self, length: Floats) -> None:
        """A cell on one piece of its curve takes that slope. The others get a variable for each piece."""
        found = [np.zeros((5, 0))]
        for at, unit in enumerate(self._case.units):
            stated = (unit.by_period and unit.by_period.cost_points) or (unit.cost_points,)
            for period, points in enumerate(stated if unit.cost_points else ()):
                hours = np.arange(len(length)) if len(stated) == 1 else np.array([period])
                curve = convex_curve(points, unit.p_min, unit.p_max)
                for start, end, _, slope, _ in curve_pieces(unit, curve, unit.p_min, unit.p_max):
                    ends = np.maximum(start, self.low[at, hours]), np.minimum(end, self.high[at, hours])
                    found.append(np.array([np.full(len(hours), at), hours, *ends, slope * length[hours]]))
        pieces = np.hstack(found)
        pieces = pieces[:, pieces[2] < pieces[3]]
        cells = (pieces[0] * len(length) + pieces[1]).astype(int)
        alone = np.bincount(cells)[cells] == 1
        self.cost.flat[cells[alone]] = pieces[4, alone]
        self._cells, self._pieces = cells[~alone], pieces[2:, ~alone]

    def state_curves(self, program: Program, output: Ints) -> None:
        start, end, slope = self._pieces
        cells, row_of = np.unique(self._cells, return_inverse=True)
        anchor = np.clip(0.0, start, end)
        rows = program.equal_to(np.clip(0.0, self.low, self.high).flat[cells])
        program.put(rows, output.flat[cells])
        program.put(rows[row_of], program.variables(start - anchor, end - anchor, slope), -1.0)

    def prices(self, peak: float) -> Floats:
        """Each cell's dearest cost of a MW, within what the peak could use."""
        prices = np.abs(self.cost) + 0.5 * self.curvature * np.minimum(np.maximum(-self.low, self.high), peak)
        np.maximum.at(prices.reshape(-1), self._cells, np.abs(self._pieces[2]))
        return prices
