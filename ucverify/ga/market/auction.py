"""Runs markets from loose to stiff, and reads commitments off them."""

from collections.abc import Iterator

import numpy as np

from ucverify.ga.market.rounds import Schedule, trade
from ucverify.ga.market.state import Market
from ucverify.ga.market.watching import trade_and_watch
from ucverify.model.arrays import Bools, Floats

# A stiffness of 1 moves a price by its usual size when a usual unit's capacity is missing.
_NO_STIFFNESS, _LOOSE, _STIFF = 1e-9, 0.03, 5.0
_SETTLING_ROUNDS = 75
_PRESSING, _PRESSINGS = Schedule(rounds=40, growth=1.03, pressure=1.2, tolerance=1e-6), 3
_HOLDING = 1e3  # the bias that holds a gene, in hours of a usual unit at the usual price


class Auction:
    def __init__(self, market: Market, price_scale: float) -> None:
        self.market, self._units = market, len(market.units)
        generators = market.generators[: self._units]
        sizes = np.maximum(np.maximum(generators["p_max"], -generators["p_min"]), 1e-9)
        # A vast unit of last resort must not set the scale.
        sizes = np.minimum(sizes, 4 * np.quantile(sizes, 0.9, method="lower"))
        size = float((sizes**2).sum() / sizes.sum())
        self._stiffness, self._holding = price_scale / size, _HOLDING * price_scale * size

    def warm_up(self) -> None:
        trade(self.market, Schedule(0, 1.0, 1.0, 0.0))

    def settled_prices(self, energy: Floats) -> Floats:
        """Hour by constraint, from a guess of the price of energy.

        In a loose market the prices circle those of the Lagrangian relaxation, so this is their mean.
        """
        constraints = self.market.constraints
        prices = np.zeros(constraints.shape)
        prices[:, : self.market.generators["island"].max() + 1] = energy[:, None]
        self._open(prices, 0.0)
        self._stiffen(1.0, _LOOSE, _SETTLING_ROUNDS)
        prices[:] = 0.0
        for _ in range(_SETTLING_ROUNDS):
            self._trade(1)
            prices += constraints["price"] / _SETTLING_ROUNDS
        return prices

    def commitments(
        self, prices: Floats, stiffness: float, rounds: int, parent: tuple[Bools, Bools] | None = None
    ) -> Iterator[Bools]:
        """Each is pressed harder towards feasibility than the one before.

        A `parent` is a commitment to start from, and the genes in which the answer may differ from it.
        """
        if parent is None:
            self._open(prices, 0.0)
        else:
            on, is_free = parent
            self._open(prices, np.where(on, -self._holding, self._holding))
            self.market.plans["bias"][: self._units][is_free] = 0.0
        self._stiffen(stiffness, _STIFF, rounds)
        if parent is None:  # far from feasible yet, and a dispatch that fails is slow
            trade_and_watch(self.market, _PRESSING)
        for _ in range(_PRESSINGS):
            trade_and_watch(self.market, _PRESSING)
            yield self.market.plans["on"][: self._units].copy()

    def _open(self, prices: Floats, bias: Floats | float) -> None:
        """Every generator answers the prices by itself."""
        market = self.market
        market.plans[:], market.switching[:] = 0, np.inf
        market.plans["bias"][: self._units] = bias
        market.constraints[["activity", "missing", "give"]] = 0.0
        market.constraints["price"], market.constraints["stiffness"] = prices, _NO_STIFFNESS * self._stiffness
        self._trade(1)

    def _stiffen(self, first: float, last: float, rounds: int) -> None:
        self.market.constraints["stiffness"] = first * self._stiffness
        self._trade(rounds, (last / first) ** (1 / rounds))

    def _trade(self, rounds: int, growth: float = 1.0) -> None:
        trade_and_watch(self.market, Schedule(rounds, growth, pressure=1.0, tolerance=0.0))
