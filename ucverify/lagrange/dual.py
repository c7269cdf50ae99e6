"""The smoothed Lagrangian dual function of a case, and its gradient."""

import numpy as np

from ucverify.lagrange import watched
from ucverify.lagrange.fleet import Fleet
from ucverify.lagrange.grid import Grid
from ucverify.lagrange.on_hours import Offer
from ucverify.lagrange.reserves import Reserves
from ucverify.lagrange.resources import Resources
from ucverify.lagrange.units import Units, shifted
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.proof import ProofPrices

_LINE_REACH = 0.05  # a line carries only a part of what a unit injects


class Dual:
    """Its argument is one table by hour.

    The rows price islands, storage, reserves, lines, rises, falls and the watched flows, in that order.
    """

    def __init__(self, case: Case) -> None:
        self.resources, self._reserves = resources, reserves = Resources(case), Reserves(case)
        self.fleet = fleet = Fleet(case, resources.most_given, resources.most_taken)
        watches = bool(case.lines and case.features & watched.FEATURES)
        self._grid = grid = Grid(case, limits_flows=not watches)
        self._watched = watched.WatchedFlows(case, grid) if watches else None
        self._units, self._loads, buses = Units(fleet), case.bus_loads(), case.generator_buses()
        self._least, self._most, self._injections = np.zeros((3, *self._loads.shape))
        for bus, renewable in zip(buses[fleet.count :], case.renewables):
            if not any(renewable.cost_linear):
                self._least[bus] += renewable.min_mw
                self._most[bus] += renewable.max_mw
        self._bus = buses[: fleet.count]
        counts = grid.islands, len(case.storage), len(reserves.amounts), grid.limits.size
        self._cuts = np.cumsum([*counts, fleet.count, fleet.count])
        self._limits = np.where(np.isfinite(grid.limits), grid.limits, 0.0)
        # So many of the first rows price islands, may have either sign, and are priced from the start.
        self.islands, self.signed, self.always_priced = self._cuts[:3].tolist()
        self.can_bind = np.vstack(
            [
                np.ones((self.signed, case.hours), dtype=bool),
                reserves.amounts > 0,
                np.repeat(np.isfinite(grid.limits).reshape(-1, 1), case.hours, axis=1),
                fleet.rise_binds,
                fleet.fall_binds,
            ]
        )
        self.penalties = np.full(self.can_bind.shape, np.inf)
        self.penalties[self.signed : self.always_priced] = reserves.penalties
        # The MW that answer to each price, which is about how sharply the function bends along it.
        supply = fleet.size.sum() + resources.offers()[1].sum()
        system = max(0.1 * min(supply, 2 * case.scale.power), fleet.size.min())
        self._line_reach = _LINE_REACH * system
        reaches = system, resources.storage_reach, system, self._line_reach
        self.reach = np.concatenate([*map(np.full, counts, reaches), fleet.size, fleet.size])[:, None]

    def net_demand(self) -> Floats:
        return (self._loads - self._most).sum(axis=0)

    def review(self, prices: Floats, breaches: Floats, blur: float) -> tuple[Floats, Floats]:
        """Chooses the flows to watch by the answer to these prices, and fits both tables to the new rows."""
        if self._watched is None:
            return prices, breaches
        self(prices, blur)
        fixed = self._cuts[-1]
        flows = self._watched.review(prices[fixed:], self._injections)
        self.can_bind = np.vstack([self.can_bind[:fixed], self._watched.can_bind])
        self.penalties = np.vstack([self.penalties[:fixed], self._watched.penalties])
        self.reach = np.vstack([self.reach[:fixed], np.full((len(flows), 1), self._line_reach)])
        return np.vstack([prices[:fixed], flows]), np.vstack([breaches[:fixed], np.ones(flows.shape)])

    def within_penalties(self, prices: Floats) -> Floats:
        if self._watched is None:
            return prices
        fixed = self._cuts[-1]
        return np.vstack([prices[:fixed], self._watched.within_penalties(prices[fixed:]) * (1 - 1e-12)])

    def proof_prices(self, prices: Floats) -> ProofPrices:
        energy, stored, reserve, lines, rise, fall, flows = self._parts(prices)
        flow, contingency = (
            self._watched.proof_prices(flows) if self._watched else (lines[0] - lines[1], np.zeros(0))
        )
        angle = (lines[2] - lines[3]) * self._grid.stiffness if lines.size else np.zeros(flow.shape)
        nodal = energy[self._grid.island]
        return ProofPrices(nodal, reserve[:1], flow, angle, rise, fall, stored, reserve[1:], contingency)

    def __call__(self, prices: Floats, blur: float) -> tuple[float, Floats]:
        """The gradient is the amount by which the answer to the prices breaks each priced constraint."""
        fleet, grid, amounts = self.fleet, self._grid, self._reserves.amounts
        energy, stored, reserve, lines, rise, fall, flows = self._parts(prices)
        nodal = energy[grid.island] - (grid.congestion(lines) if lines.size else 0.0)
        if self._watched:
            nodal -= self._watched.congestion(flows)
        into, credit = rise - fall, rise * self._units.up + fall * self._units.down
        credit[:, 0] += into[:, 0] * fleet.initial_mw
        worth, shares = self._reserves.offer(reserve, blur)
        next_fall = shifted(fall, -1) if fleet.fall_limited else None
        offer = Offer(nodal[self._bus], worth, rise, next_fall, into, shifted(into, -1), credit)
        cost, output, spare, rises, falls = self._units.respond(offer, shares, blur)

        share, room = np.clip(0.5 + nodal / blur, 0, 1), self._most - self._least
        self._injections = injections = self._least + share * room - self._loads
        cost += (0.5 * blur * room * share * (share - 1) - nodal * injections).sum()
        np.add.at(injections, self._bus, output)
        of_resources, overfilled = self.resources.respond(nodal, stored, blur, injections)
        overloads, overflows = lines, flows
        if lines.size:
            overloads = grid.loadings(injections) - self._limits
            cost += (lines * (grid.loadings(np.zeros((len(nodal), 1))) - self._limits)).sum()
        if self._watched:
            beyond, excess = self._watched.beyond_penalties(flows)
            cost += (flows * self._watched.overloads_at_rest).sum() - beyond * self._line_reach / blur
            overflows = self._watched.overloads(injections) - excess * self._line_reach / blur
        breaches = (
            -grid.island_sums(injections),
            overfilled,
            amounts - spare,
            overloads.reshape(-1, fleet.hours),
            rises,
            falls,
            overflows,
        )
        return float(cost + of_resources + (reserve * amounts).sum()), np.vstack(breaches)

    def _parts(self, prices: Floats) -> list[Floats]:
        parts = np.split(prices, self._cuts)
        parts[3] = parts[3].reshape(4, len(parts[3]) // 4, self.fleet.hours)
        return parts
