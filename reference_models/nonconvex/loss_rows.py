"""Both sides of the loss formula in a relaxation: each square lies above tangents and below chords."""

import math

import numpy as np

from reference_models.nonconvex.curve import between
from reference_models.nonconvex.frame import Frame
from reference_models.nonconvex.linear import Linear
from reference_models.nonconvex.losses import LossSquares
from reference_models.nonconvex.mesh import Mesh, insert
from reference_models.nonconvex.staircase import add_staircase
from ucverify.model.arrays import Floats

_FIRST_TANGENTS = 5
_WORST_SHARE = 0.3  # of the largest error; each new chord costs a binary


class LossRows:
    """`low` and `high` limit the outputs, by unit and hour of the frame."""

    def __init__(
        self, linear: Linear, frame: Frame, losses: LossSquares, mesh: Mesh, low: Floats, high: Floats
    ) -> None:
        self._linear, self._losses, self._mesh, self._hours = linear, losses, mesh, frame.hours
        self._one = linear.column(0.0, 1.0, 1.0)
        self._squares = []
        for at, hour in enumerate(frame.hours):
            units, outputs = frame.unit[frame.hour == hour], frame.output[frame.hour == hour].tolist()
            extents = np.transpose(losses.extents(hour, low[:, at], high[:, at])).tolist()
            squares = [
                self._add_square((axis, hour), outputs, losses.axes[axis, units].tolist(), *extent)
                for axis, extent in enumerate(extents)
            ]
            weights = [1.0, *-losses.signs, *-losses.linear[units]]
            linear.row([frame.loss[at], *squares, *outputs], weights, losses.constant, losses.constant)
            self._squares.append(squares)

    def _add_square(
        self, key: tuple[int, int], outputs: list[int], weights: list[float], least: float, most: float
    ) -> int:
        linear = self._linear
        root, square = linear.column(0.0, -math.inf, math.inf), linear.column(0.0, 0.0, math.inf)
        linear.row([root, *outputs], [-1.0, *weights], 0.0, 0.0)
        even = np.linspace(least, most, _FIRST_TANGENTS).tolist()
        for point in (*even, *between(self._mesh.tangents[key], least, most)):
            linear.row([square, root], [1.0, -2 * point], -(point**2), math.inf)
        chords = [
            (point, -(point**2)) for point in (least, *between(self._mesh.chords[key], least, most), most)
        ]
        stairs = add_staircase(linear, [chords], self._one, [root], [1.0])
        linear.row([square, *stairs.columns], [1.0, *stairs.rises], -math.inf, 0.0)
        return square

    def refine(self, x: Floats, output: Floats, negligible: float, *, chords: bool) -> bool:
        """Only on the side that let the solution lose too little, or burn a surplus."""
        refined, signs = False, self._losses.signs
        for hour, squares, roots in zip(self._hours, self._squares, (self._losses.axes @ output).T):
            errors = x[squares] - roots**2
            surplus = float(signs @ errors)
            if abs(surplus) <= negligible:
                continue
            blame = signs * errors * np.sign(surplus)
            for axis in np.flatnonzero(blame > negligible / len(signs)).tolist():
                if errors[axis] < 0:
                    refined |= insert(self._mesh.tangents[axis, hour], roots[axis])
                elif chords and blame[axis] >= _WORST_SHARE * blame.max():
                    refined |= insert(self._mesh.chords[axis, hour], roots[axis])
        return refined

    def touch(self, output: Floats) -> None:
        """Tangents at the outputs of a true solution."""
        for hour, roots in zip(self._hours, (self._losses.axes @ output).T.tolist()):
            for axis, root in enumerate(roots):
                insert(self._mesh.tangents[axis, hour], root)
