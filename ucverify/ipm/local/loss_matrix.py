"""The loss PᵀBP + B0·P + B00 in working units. Arrays are generator by hour."""

import numpy as np

from ucverify.ipm.fleet import Fleet, Limits
from ucverify.model.arrays import Bools, Floats
from ucverify.model.losses import Losses

_FLAT = 1e-12  # an eigenvalue this small beside the largest is round-off


class LossMatrix:
    def __init__(self, losses: Losses, fleet: Fleet, running: Bools) -> None:
        power, renewables = fleet.working_units.power, len(fleet.case.renewables)
        stated = np.pad(np.array(losses.b), (0, renewables)) * power
        self._b, self._b0 = (stated + stated.T) / 2, np.pad(losses.b0, (0, renewables))[:, None]
        self._b00, self._demand = losses.b00 / power, fleet.demand
        patterns, self._pattern_of = np.unique(running.T, axis=0, return_inverse=True)
        self._spectra = [np.linalg.eigh(self._b * np.outer(each, each)) for each in patterns]
        lowest = [values[0] * (values[0] < -_FLAT * values[-1]) for values, _ in self._spectra]
        self._sag = np.array(lowest)[self._pattern_of]
        self.is_convex = not self._sag.any()

    def shortage(self, output: Floats) -> Floats:
        """By hour: demand plus loss, less generation."""
        return self._demand + self._b00 + (output * (self._b @ output + self._b0 - 1)).sum(axis=0)

    def delivered(self, output: Floats) -> Floats:
        """What reaches the load of one more MW."""
        return 1 - self._b0 - 2 * self._b @ output

    def curvatures(self, prices: Floats) -> list[Floats]:
        """By hour: the Hessian 2λB of the priced loss, without the directions in which it is concave."""
        spectra = (self._spectra[pattern] for pattern in self._pattern_of)
        return [
            (vectors * np.maximum(2 * price * values, 0.0)) @ vectors.T
            for price, (values, vectors) in zip(prices, spectra)
        ]

    def envelope(self, limits: Limits, output: Floats) -> list[tuple[Floats, Floats]]:
        """Two planes, as (shortage at `output`, delivered): one below the shortage and one above it.

        The loss is its tangent plus ΔᵀBΔ. That rest lies between two weighted sums of squares, and within
        the limits a square lies below its chord. A plane that needs an infinite limit is not finite.
        """
        planes = []
        down, up = limits.low - output, limits.high - output
        for weight in (self._sag * limits.running, np.abs(self._b) @ limits.running):
            with np.errstate(invalid="ignore"):
                offset, slope = np.where(weight != 0, weight * np.array([-down * up, down + up]), 0.0)
            planes.append((self.shortage(output) + offset.sum(axis=0), self.delivered(output) - slope))
        return planes
