"""The points at which a relaxation is exact."""

from bisect import bisect_left
from collections import defaultdict

import numpy as np

from reference_models.nonconvex.plant import Plant

_FIRST_TANGENTS = 4
_APART = 1e-7

Key = tuple[int, int]


class Mesh:
    """Sorted points, by unit and hour for `outputs`, and by axis and hour for the squares of the loss.

    Units of one family share their points, or the search would move from each to the next.
    """

    def __init__(self, plant: Plant, families: list[list[int]]) -> None:
        self._plant = plant
        self._head = {at: family[0] for family in families for at in family}
        self._outputs: dict[Key, list[float]] = {}
        self.tangents: dict[Key, list[float]] = defaultdict(list)
        self.chords: dict[Key, list[float]] = defaultdict(list)

    def outputs(self, unit: int, hour: int) -> list[float]:
        key = self._head.get(unit, unit), hour
        if key not in self._outputs:
            curve = self._plant.curves[unit]
            even = np.linspace(curve.corners[0], curve.corners[-1], _FIRST_TANGENTS + 1)[1:-1].tolist()
            self._outputs[key] = list(curve.crests or (even if curve.fuel.quadratic else []))
        return self._outputs[key]


def insert(points: list[float], point: float) -> bool:
    """False if there is one as good already."""
    at = bisect_left(points, point)
    if any(abs(point - other) < _APART for other in points[max(at - 1, 0) : at + 1]):
        return False
    points.insert(at, point)
    return True
