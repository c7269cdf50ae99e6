"""The loss formula as a sum and difference of squares, along the eigenvectors of B."""

import numpy as np

from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats

_ROUND_OFF = 1e-14  # of the largest eigenvalue
_MARGIN = 1e-12  # of the sum of the outputs


class LossSquares:
    """loss = Σ signs·(axes·P)² + linear·P + constant, in working units. Outputs are unit by hour."""

    def __init__(self, problem: Problem) -> None:
        stated = problem.case.losses
        assert stated is not None
        self._matrix = (np.array(stated.b) + np.transpose(stated.b)) / 2 * problem.power
        self.linear, self.constant = np.array(stated.b0), stated.b00 / problem.power
        values, vectors = np.linalg.eigh(self._matrix)
        kept = np.abs(values) > _ROUND_OFF * np.abs(values).max()
        self.signs, self.axes = np.sign(values[kept]), (vectors * np.sqrt(np.abs(values))).T[kept]
        self._least_load = problem.demand - problem.renewable_max.sum(axis=0)
        self._most_load = problem.demand - problem.renewable_min.sum(axis=0)

    def loss(self, output: Floats) -> Floats:
        return (output * (self._matrix @ output)).sum(axis=0) + self.linear @ output + self.constant

    def slopes(self, output: Floats) -> Floats:
        return 2 * self._matrix @ output + self.linear[:, None]

    def extents(self, hour: int, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The least and the most of axes·P, over the outputs between these limits that can balance."""
        forms, totals = np.vstack([self.axes, self.linear]), (low.sum(), high.sum())
        margin = _MARGIN * np.maximum(np.abs(low), np.abs(high)).sum()
        for _ in range(3):
            least, most = -_largest(-forms, low, high, totals), _largest(forms, low, high, totals)
            nearest, furthest = np.clip(0.0, least, most)[:-1], np.maximum(-least, most)[:-1]
            squares = np.sort(self.signs * [nearest**2, furthest**2], axis=0).sum(axis=1) + self.constant
            totals = (
                self._least_load[hour] + squares[0] + least[-1] - margin,
                self._most_load[hour] + squares[1] + most[-1] + margin,
            )
        return least[:-1], np.maximum(least, most)[:-1]


def _largest(forms: Floats, low: Floats, high: Floats, totals: tuple[float, float]) -> Floats:
    """Bounds forms·P where ΣP lies between the totals. Any price on that sum does; the best is an entry."""
    prices = np.column_stack([forms, np.zeros(len(forms))])
    net = forms[:, None, :] - prices[:, :, None]
    bounds = np.maximum(net * low, net * high).sum(axis=2) + np.maximum(
        prices * totals[0], prices * totals[1]
    )
    return bounds.min(axis=1)
