"""From any outputs to a local optimum that balances exactly, by a sequence of linear programs."""

import numpy as np

from reference_models.commitment.deadline import Deadline
from reference_models.nonconvex.curve import Curve, Span, between, common
from reference_models.nonconvex.frame import Frame
from reference_models.nonconvex.linear import Linear, Status
from reference_models.nonconvex.plant import Plant, Point
from ucverify.model.arrays import Floats

_NEWTON_STEPS = 12
_QUICK, _FINE = (10, 3.0), (50, 1.4)  # steps, and by how much each shrinks the radius
_AT_CORNER = 1e-9
_TIGHTEST = 1e-10  # tolerance that HiGHS takes


class Polisher:
    """For a frame in which every cell runs. A cell's output is its start, plus a rise, less a fall."""

    def __init__(self, plant: Plant, frame: Frame, deadline: Deadline) -> None:
        self._plant, self._frame, self._deadline = plant, frame, deadline
        self._curves = [plant.curves[unit] for unit in frame.unit]
        self._allowed = [
            common(curve.allowed, [(low - _AT_CORNER, high + _AT_CORNER)])
            for curve, (low, high) in zip(self._curves, frame.reach.tolist())
        ]
        self._negligible = plant.problem.negligible / 2
        linear = Linear(frame)
        moves = [[linear.column(0.0, 0.0, 0.0) for _ in range(2)] for _ in frame.output]
        links = [linear.row([at, *pair], [1, -1, 1], 0, 0) for at, pair in zip(frame.output, moves)]
        self._moves, self._links = np.array(moves, np.int32).ravel(), np.array(links, np.int32)
        self._highs = linear.load(integer=False, primal_feasibility_tolerance=_TIGHTEST)
        self._first_loss_row = self._highs.getNumRow()

    def balanced(self, x: Floats) -> Point | None:
        return self.nearest(x[self._frame.output])

    def nearest(self, power: Floats) -> Point | None:
        """The nearest point, with each cell held between the two zones that it is nearest to."""
        if not all(self._allowed):
            return None
        spans = self._spans(power)
        for _ in range(_NEWTON_STEPS):
            power = np.clip(power, *spans.T)
            room = np.column_stack([spans[:, 1] - power, power - spans[:, 0]])
            if (x := self._step(power, room, np.append(0 * self._frame.cost, np.ones(room.size)))) is None:
                return None
            power = x[self._frame.output] = np.clip(x[self._frame.output], *spans.T)
            if self._plant.losses:
                x[self._frame.loss] = self._plant.losses.loss(self._plant.table(self._frame, power))
            if self._frame.excess(x).max(initial=0.0) <= self._negligible:
                return self._plant.priced(self._frame, x)
        return None

    def improved(self, point: Point, *, finely: bool = False) -> Point:
        """Each step stays within a radius, which shrinks, and goes no further than the next corner."""
        power = point.x[self._frame.output]
        spans, (steps, shrink) = self._spans(power), _FINE if finely else _QUICK
        radius = float(np.ptp(spans, axis=1).max(initial=0.0)) / shrink
        for _ in range(steps if radius else 0):
            ways = np.array(
                [_ways(*cell, radius) for cell in zip(self._curves, spans.tolist(), power.tolist())]
            )
            costs = np.append(self._frame.cost, ways[:, 2:])
            if self._deadline.passed or (x := self._step(power, ways[:, :2], costs)) is None:
                break
            power, radius = np.clip(x[self._frame.output], *spans.T), radius / shrink
        found = self.nearest(power)
        return found if found is not None and found.cost < point.cost else point

    def _spans(self, power: Floats) -> Floats:
        nearest = [
            min(allowed, key=lambda span: max(span[0] - output, output - span[1]))
            for allowed, output in zip(self._allowed, power.tolist())
        ]
        return np.reshape(nearest, (-1, 2))

    def _step(self, power: Floats, room: Floats, costs: Floats) -> Floats | None:
        highs, moves = self._highs, self._moves
        highs.changeColsBounds(len(moves), moves, np.zeros(len(moves)), room.ravel())
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        for link, output in zip(self._links.tolist(), power.tolist()):
            highs.changeRowBounds(link, output, output)
        self._linearise_losses(power)
        highs.run()
        if (
            status := highs.getModelStatus()
        ) != Status.kOptimal:  # rounded data can miss by a negligible amount
            highs.setOptionValue("primal_feasibility_tolerance", max(self._negligible, _TIGHTEST))
            highs.run()
            status = highs.getModelStatus()
            highs.setOptionValue("primal_feasibility_tolerance", _TIGHTEST)
        if status != Status.kOptimal:
            return None
        return np.array(highs.getSolution().col_value[: len(self._frame.cost)])

    def _linearise_losses(self, power: Floats) -> None:
        highs, frame, losses = self._highs, self._frame, self._plant.losses
        if losses is None:
            return
        old = np.arange(self._first_loss_row, highs.getNumRow(), dtype=np.int32)
        highs.deleteRows(len(old), old)
        table, pairs = self._plant.table(frame, power), self._moves.reshape(-1, 2)
        for hour, column, loss, slopes in zip(
            frame.hours, frame.loss, losses.loss(table), losses.slopes(table).T
        ):
            cells = frame.hour == hour
            columns = np.append(pairs[cells], column).astype(np.int32)
            weights = np.append(np.outer(slopes[frame.unit[cells]], [-1.0, 1.0]), 1.0)
            highs.addRow(loss, loss, len(columns), columns, weights)


def _ways(curve: Curve, span: Span, power: float, radius: float) -> tuple[float, float, float, float]:
    """How far the output may rise and fall, and what each costs for a unit of power."""
    top, bottom = min(span[1], power + radius), max(span[0], power - radius)
    top = min(between(curve.corners, power + _AT_CORNER, top), default=top)
    bottom = max(between(curve.corners, bottom, power - _AT_CORNER), default=bottom)
    up, down = (
        # On a concave stretch only the tangent is sure not to promise too much.
        curve.slope(near if curve.bends_up(near) else power, near)
        for near in ((power + top) / 2, (power + bottom) / 2)
    )
    if up < down:  # a concave corner, from which only one way can be priced
        up = down = (up + down) / 2 if top > power > bottom else up if top > power else down
    return top - power, power - bottom, up, -down
