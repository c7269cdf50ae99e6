"""A MILP whose optimum is no higher than the true one."""

import math
from itertools import pairwise

import numpy as np

from reference_models.nonconvex.curve import Polyline, Span, between
from reference_models.nonconvex.frame import Frame
from reference_models.nonconvex.linear import Linear
from reference_models.nonconvex.loss_rows import LossRows
from reference_models.nonconvex.mesh import Mesh, insert
from reference_models.nonconvex.plant import Plant
from reference_models.nonconvex.staircase import add_staircase
from ucverify.model.arrays import Floats

_NARROWEST = 1e-4  # that prices leave of a span, in working units; less would drown in the tolerances


class Relaxation:
    """`spans` has, for each cell, the outputs that it may have when it runs."""

    def __init__(self, plant: Plant, frame: Frame, mesh: Mesh, spans: list[list[Span]]) -> None:
        self._plant, self._frame, self._mesh = plant, frame, mesh
        self.linear = linear = Linear(frame)
        self._cells = list(zip(frame.unit.tolist(), frame.hour.tolist()))
        self._lines: list[list[Polyline]] = []
        self._links = []
        for (unit, hour), allowed, output, on in zip(self._cells, spans, frame.output, frame.on):
            curve, points = plant.curves[unit], mesh.outputs(unit, hour)
            lines = [curve.below([low, *between(points, low, high), high]) for low, high in allowed]
            if not lines:
                linear.row([on], [1.0], 0.0, 0.0)
            stairs = add_staircase(linear, lines or [[(0.0, 0.0)]], on, [output], [1.0])
            for column, rise in zip(stairs.columns, stairs.rises):
                linear.cost[column] += rise
            self._lines.append(lines)
            self._links.append(stairs.link)
        self._loss_rows = None
        if plant.losses:
            ends = np.reshape([(each[0][0], each[-1][1]) if each else (0, 0) for each in spans], (-1, 2))
            off = np.where(frame.lower[frame.on] < 1, 0.0, np.nan)
            low, high = (
                plant.table(frame, np.fmin(ends[:, 0], off)),
                plant.table(frame, np.fmax(ends[:, 1], off)),
            )
            self._loss_rows = LossRows(linear, frame, plant.losses, mesh, low, high)

    def steepest(self) -> float:
        pieces = (piece for lines in self._lines for line in lines for piece in pairwise(line))
        return max((abs(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pieces if x1 > x0 + 1e-6), default=0.0)

    def refine(self, x: Floats, negligible: float, *, binaries: bool = True) -> bool:
        """Makes the next relaxation exact at a solution, unless all errors come to less than `negligible`.

        Without `binaries`, only where that takes none. True if the mesh changed.
        """
        refined = self._refine_costs(x, negligible, binaries)
        if self._loss_rows:
            output = self._plant.table(self._frame, x[self._frame.output])
            power = negligible / len(self._frame.hours) / max(self.steepest(), 1.0)
            refined |= self._loss_rows.refine(x, output, power, chords=binaries)
        return refined

    def touch(self, x: Floats, negligible: float) -> bool:
        """The same at a true solution, which has only the frame's columns."""
        if self._loss_rows:
            self._loss_rows.touch(self._plant.table(self._frame, x[self._frame.output]))
        return self._refine_costs(x, negligible, True)

    def _refine_costs(self, x: Floats, negligible: float, binaries: bool) -> bool:
        refined, frame = False, self._frame
        for (unit, hour), lines, output, on in zip(self._cells, self._lines, x[frame.output], x[frame.on]):
            if on < 1e-3:
                continue
            curve, power = self._plant.curves[unit], float(output / on)
            for line in lines:
                if line[0][0] < power < line[-1][0] and (binaries or curve.bends_up(power)):
                    error = curve.cost(power) - float(np.interp(power, *np.transpose(line)))
                    if error > negligible / len(self._cells):
                        refined |= insert(self._mesh.outputs(unit, hour), power)
        return refined

    def spans_within(self, row_duals: Floats, slack: float) -> list[list[Span]]:
        """The outputs that are left to a solution which costs at most `slack` more than the LP's optimum.

        At the LP's prices each cell has a best output. What another one forgoes adds to the LP's bound.
        """
        return [
            _spans_within(lines, price, slack) for lines, price in zip(self._lines, row_duals[self._links])
        ]


def _spans_within(lines: list[Polyline], price: float, slack: float) -> list[Span]:
    net = [[(x, y - price * x) for x, y in line] for line in lines]
    level = min((y for line in net for _, y in line), default=math.inf) + slack
    spans: list[Span] = []
    for line in net:
        first = len(spans)
        for (x0, y0), (x1, y1) in pairwise(line if len(line) > 1 else 2 * line):
            if min(y0, y1) > level:
                continue
            crossing = x0 + (level - y0) / (y1 - y0) * (x1 - x0) if max(y0, y1) > level else math.nan
            low = x0 if y0 <= level else max(x0, crossing - _NARROWEST)
            high = x1 if y1 <= level else min(x1, crossing + _NARROWEST)
            if len(spans) > first and low <= spans[-1][1] + _NARROWEST:
                low = spans.pop()[0]
            spans.append((float(low), float(high)))
    return spans
