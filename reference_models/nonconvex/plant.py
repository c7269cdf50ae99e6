"""What is not linear in a case."""

import math
from typing import NamedTuple

import numpy as np

from reference_models.nonconvex.curve import Curve
from reference_models.nonconvex.frame import Frame
from reference_models.nonconvex.losses import LossSquares
from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats


class Point(NamedTuple):
    """A solution of a frame that meets the true constraints, and its true cost."""

    cost: float
    x: Floats


class Plant:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.curves = [Curve(problem, unit) for unit in problem.units]
        self.losses = LossSquares(problem) if problem.case.losses else None

    def table(self, frame: Frame, by_cell: Floats) -> Floats:
        """Unit by the frame's hours, with 0 where there is no cell."""
        table = np.zeros((len(self.curves), len(frame.hours)))
        table[frame.unit, frame.hour - frame.hours[0]] = by_cell
        return table

    def priced(self, frame: Frame, x: Floats) -> Point:
        """For a frame in which every cell runs."""
        fuel = (self.curves[unit].cost(power) for unit, power in zip(frame.unit, x[frame.output].tolist()))
        return Point(frame.offset + float(frame.cost @ x) + math.fsum(fuel), x)
