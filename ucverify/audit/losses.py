"""Losses by a B matrix. Arrays run over the generators; renewables cause none."""

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.case import Case

FEATURES = {"losses"}


class LossFormula:
    """All zeros, and holding no matrix, for a case without losses."""

    def __init__(self, case: Case) -> None:
        stated = case.losses
        self._units = len(case.units) if stated else 0
        matrix = np.array(stated.b) if stated else np.zeros((0, 0))
        self.b = (matrix + matrix.T) / 2  # gives the same loss as a matrix that is printed unsymmetric
        self._b0 = np.array(stated.b0 if stated else ())
        self._b00 = stated.b00 if stated else 0.0

    def loss(self, output: Floats) -> Floats:
        """MW, by hour."""
        units = output[: self._units]
        return (units * (self.b @ units)).sum(axis=0) + self._b0 @ units + self._b00

    def slopes(self, output: Floats) -> Floats:
        """The MW that are lost of one more MW from each generator."""
        slopes = np.zeros(output.shape)
        slopes[: self._units] = 2 * self.b @ output[: self._units] + self._b0[:, None]
        return slopes

    def steepest(self, low: Floats, high: Floats) -> Floats:
        """By hour: the largest slope anywhere between these outputs. Under 1, more output delivers more."""
        if not np.isfinite([low[: self._units], high[: self._units]]).all():
            return np.full(low.shape[1], np.inf)
        rising, falling = np.maximum(self.b, 0.0), np.minimum(self.b, 0.0)
        slopes = 2 * (rising @ high[: self._units] + falling @ low[: self._units]) + self._b0[:, None]
        return slopes.max(axis=0, initial=0.0)
