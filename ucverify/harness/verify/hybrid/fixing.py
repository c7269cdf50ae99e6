"""Holds units on or off where the Lagrangian bound says that the other state is dear."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Bools, Floats
from ucverify.model.narrowing import Narrowing


class Fixing(NamedTuple):
    """No schedule that the narrowing leaves out costs less than `cut_off`."""

    narrowing: Narrowing
    cut_off: float


def bounds_if_switched(by_state: Floats, on: Bools) -> Floats:
    """Unit by hour: a bound on the schedules that differ from `on` there. `by_state` is the audit's."""
    return np.where(on, by_state[0], by_state[1])


def fixing_from(level: float, switched: Floats, on: Bools, known_bound: float) -> Fixing:
    """Keeps each state of `on` whose change lifts the bound to `level`. So `on` itself is never left out."""
    fixed = switched >= level
    narrowing = Narrowing(must_be_on=on & fixed, may_be_on=on | ~fixed, known_bound=known_bound)
    return Fixing(narrowing, float(switched[fixed].min(initial=math.inf)))
