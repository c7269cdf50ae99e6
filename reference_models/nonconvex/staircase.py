"""A piecewise linear function in a MILP, by the incremental model, with a binary only where one is needed."""

import math
from itertools import pairwise
from typing import NamedTuple

from reference_models.nonconvex.curve import Polyline
from reference_models.nonconvex.linear import Linear

_SLIVER = 1e-8
_ROUND_OFF = 1e-13  # of a value


class Staircase(NamedTuple):
    """The argument is widths·columns, and the value rises·columns. `link` is the row of the first."""

    columns: list[int]
    rises: list[float]
    link: int


def add_staircase(
    linear: Linear, lines: list[Polyline], on: int, columns: list[int], weights: list[float]
) -> Staircase:
    """weights·columns lies on one of the `lines`, or is 0 with the value 0 if the column `on` is.

    The value is right when it is minimised. Each piece is filled by a share from 0 to 1. A gap between two
    lines, and a bend at which the slope falls, is a gate: a binary that needs the pieces before it full, and
    that the pieces after it need.
    """
    steps, (widths, rises) = [on], ([value] for value in lines[0][0])
    gate, since_gate = on, list[int]()

    def add(width: float, rise: float, *, is_gate: bool) -> None:
        nonlocal gate, since_gate
        step = linear.column(0.0, 0.0, 1.0, integer=is_gate)
        for before in (since_gate if is_gate else None) or [gate]:
            if before != on or linear.lower[on] < 1:
                linear.row([step, before], [1.0, -1.0], -math.inf, 0.0)
        gate, since_gate = (step, []) if is_gate else (gate, [*since_gate, step])
        steps.append(step)
        widths.append(width)
        rises.append(rise)

    for at, line in enumerate(lines):
        if at:
            add(line[0][0] - lines[at - 1][-1][0], line[0][1] - lines[at - 1][-1][1], is_gate=True)
        steepest = -math.inf
        for (left, first), (right, last) in pairwise(line):
            if right - left > _SLIVER:
                slope, noise = (last - first) / (right - left), _ROUND_OFF * abs(last) / (right - left)
                if slope + noise < steepest:
                    add(0.0, 0.0, is_gate=True)
                    steepest = -math.inf
                steepest = max(steepest, slope - noise)
            add(right - left, last - first, is_gate=False)
    link = linear.row([*steps, *columns], [*widths, *(-weight for weight in weights)], 0.0, 0.0)
    return Staircase(steps, rises, link)
