"""The network as the thesis writes it: the node law Df = Ep − l (3.25) and the loop law Tf = 0 (3.26)."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import SuperLU, splu

from ucverify.ipm.fleet import ROUND_OFF
from ucverify.ipm.loops import LoopFinder
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.errors import InputError

_ANGLE_ROUND_OFF = 1e-8  # radians


class Kirchhoff:
    """Each line has one variable v, with flow = carries·v and angle difference = drop·v + shift.

    v is the flow, except on a line without susceptance, where it stands for the angle alone.
    It is counted in units of `power` MW.
    """

    def __init__(self, case: Case, power: float = 1.0) -> None:
        self._case_name = case.name
        buses, count = len(case.bus_index), len(case.lines)
        ends = [(case.bus_index[line.from_bus], case.bus_index[line.to_bus]) for line in case.lines]
        data = [
            (line.r, line.x, line.tap, line.shift_deg, line.limit_mw, line.angle_min_deg, line.angle_max_deg)
            for line in case.lines
        ]
        r, x, tap, shift, limit, angle_min, angle_max = np.array(data, dtype=float).reshape(-1, 7).T
        if case.rules.dc_model == "matpower":
            self.carries, reactance, shift = np.ones(count, dtype=bool), x * tap, np.radians(shift)
        else:
            self.carries, shift = (x != 0) | (r == 0), np.zeros(count)
            reactance = np.where(self.carries, (r**2 + x**2) / np.where(x != 0, x, 1.0), 1.0)
        self._drop = reactance / case.base_mva * power
        self.loss_factor = self.carries * r / case.base_mva * power
        bus_of_end = np.array(ends, dtype=int).reshape(-1)
        self.node_law = sparse.csr_array(
            (np.outer(self.carries, [1.0, -1.0]).ravel(), (bus_of_end, np.repeat(np.arange(count), 2))),
            shape=(buses, count),
        )
        joins_islands = self._find_loops(buses, ends, shift)

        angles = np.radians([angle_min, angle_max]) - shift
        by_angle = np.sort(angles / np.where(self._drop == 0, 1.0, self._drop), axis=0)
        unlimited = np.array([[-np.inf], [np.inf]])
        allows_zero = (angles[0] <= 0) & (angles[1] >= 0)
        by_angle = np.where(self._drop == 0, np.where(allows_zero, unlimited, [[1.0], [-1.0]]), by_angle)
        by_angle = np.where(joins_islands, unlimited, by_angle)
        self._rating = np.where(self.carries, limit / power, np.inf)
        self.low, self.high = np.maximum(-self._rating, by_angle[0]), np.minimum(self._rating, by_angle[1])
        self._lowest_angle, self.by_angle = angles[0], by_angle
        self.low = np.where(np.abs(self.low - self.high) <= ROUND_OFF, self.high, self.low)

    def _find_loops(self, buses: int, ends: list[tuple[int, int]], shift: Floats) -> Floats:
        """Sets the loop law and the islands.

        Returns which lines join two islands without carrying anything.
        """
        finder = LoopFinder(buses, ends)
        # Growing the graph outwards closes each loop while it is still short.
        rank = np.argsort(
            reverse_cuthill_mckee(
                (abs(self.node_law) @ abs(self.node_law).T + sparse.eye_array(buses)).tocsr(), True
            )[::-1]
        )
        order = np.array(
            sorted(range(len(ends)), key=lambda line: max(rank[ends[line][0]], rank[ends[line][1]])),
            dtype=int,
        )
        shorted = self._drop[order] == 0
        loops = finder.add(order[shorted].tolist()) + finder.add(
            order[~shorted & self.carries[order]].tolist()
        )
        joins_islands = np.zeros(len(ends), dtype=bool)
        for line in np.flatnonzero(~self.carries).tolist():
            loop = finder.loop_through(line)
            joins_islands[line] = not loop
            loops.append(loop or [(line, 1)])
        self.island = np.unique([finder.island_of(bus) for bus in range(buses)], return_inverse=True)[1]

        entries = [(row, line, direction) for row, loop in enumerate(loops) for line, direction in loop]
        row, line_of, direction = np.array(entries, dtype=int).reshape(-1, 3).T
        largest = np.zeros(len(loops))
        np.maximum.at(largest, row, np.abs(self._drop[line_of]))
        # Around a loop without impedance, flows divide as if every line had the same tiny reactance.
        scale = np.where(largest > 0, largest, 1.0)
        weight = np.where(largest[row] > 0, self._drop[line_of] / scale[row], 1.0)
        self.loop_law = sparse.csr_array((direction * weight, (row, line_of)), shape=(len(loops), len(ends)))
        self._shift_law = sparse.csc_array((direction / scale[row], (row, line_of)), self.loop_law.shape)
        self.loop_target = -np.bincount(row, direction * shift[line_of], len(loops)) / scale
        return joins_islands

    def responses(self, injections: Floats, *, with_shifts: bool) -> Floats:
        """v for each column of injections. The first bus of each island takes up its balance."""
        if not len(self.carries):
            return np.zeros((0, injections.shape[1]))
        targets = np.outer(self.loop_target * with_shifts, np.ones(injections.shape[1]))
        return self._laws.solve(np.vstack([injections[self._kept], targets]))

    def shift_factors(self, lines: Ints) -> Floats:
        """Line by bus: the change in v for one more MW there, which the first bus of the island takes up."""
        factors = np.zeros((len(lines), len(self.island)))
        if len(lines):
            chosen = 1.0 * (np.arange(len(self.carries))[:, None] == lines)
            factors[:, self._kept] = self._laws.solve(chosen, "T")[: self._kept.sum()].T
        return factors

    def circulations(self, lines: Ints) -> Floats:
        """For each of these lines a column: the v that a phase shift in it drives, up to a factor."""
        shifts, own = self._shift_law[:, lines].toarray(), self.loop_law[:, lines].toarray()
        # In a loop without impedance a tiny shift is enough, and the other loops do not feel it.
        shifts = np.where(own.any(axis=0), own, shifts)
        return self._laws.solve(np.vstack([np.zeros((self._kept.sum(), len(lines))), shifts]))

    @cached_property
    def _kept(self) -> Bools:
        kept = np.ones(len(self.island), dtype=bool)
        kept[np.unique(self.island, return_index=True)[1]] = False
        return kept

    @cached_property
    def _laws(self) -> SuperLU:
        try:
            return splu(sparse.vstack([self.node_law[self._kept], self.loop_law], format="csc"))
        except RuntimeError:
            raise InputError(
                f"case {self._case_name}: the reactances around a loop cancel, so the flows are undetermined"
            ) from None

    def overloads(self, v: Floats) -> tuple[Floats, Floats]:
        """How far v, with the hour last, lies beyond each rating and beyond each angle limit."""
        lowest, highest = self.by_angle[:, :, None]
        round_off = _ANGLE_ROUND_OFF / np.where(self._drop == 0, np.inf, np.abs(self._drop))[:, None]
        return np.abs(v) - self._rating[:, None], np.maximum(v - highest, lowest - v) - round_off

    def split_multipliers(self, on_v: Floats) -> tuple[Floats, Floats]:
        """Multipliers on the bounds of v, as those of the rating and of the angle limit that set them."""
        is_rating = np.where(
            on_v > 0, (self.high == self._rating)[:, None], (self.low == -self._rating)[:, None]
        )
        return on_v * is_rating, self.per_radian(on_v * ~is_rating)

    def per_radian(self, on_v: Floats) -> Floats:
        return on_v / np.where(self._drop == 0, np.inf, self._drop)[:, None]

    def impossible_angles(self) -> Floats:
        """A Farkas ray on the angle limits that exclude 0, where a line without impedance holds it."""
        impossible = (self._drop == 0) & (self.by_angle[0] > self.by_angle[1])
        return (impossible * np.where(self._lowest_angle > 0, -1.0, 1.0))[:, None]

    def contradiction(self) -> tuple[Floats, Floats]:
        """A Farkas ray on the ratings and angle limits of the lines for which no flow meets both."""
        weight = (self.low > self.high)[:, None] * 1.0
        (rating_up, angle_up), (rating_down, angle_down) = map(self.split_multipliers, (weight, -weight))
        shorted = self.impossible_angles()
        return (rating_up + rating_down) * (shorted == 0), angle_up + angle_down + shorted
