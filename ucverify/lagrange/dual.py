"""The smoothed Lagrangian dual function of a case, and its gradient."""

import math

import numpy as np

from ucverify.lagrange import watched
from ucverify.lagrange.fleet import Fleet
from ucverify.lagrange.grid import Grid
from ucverify.lagrange.on_hours import Offer, Place, places_of
from ucverify.lagrange.plans import RunCosts, soft_plans
from ucverify.lagrange.reserves import Reserves
from ucverify.lagrange.resources import Resources
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.proof import ProofPrices

_WARMTH = 0.5  # a unit's temperature is this many hours of its size, at the price `blur`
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
        self._places, self._loads, buses = places_of(fleet), case.bus_loads(), case.generator_buses()
        self._least, self._most, self._injections = np.zeros((3, *self._loads.shape))
        for bus, renewable in zip(buses[fleet.count :], case.renewables):
            if not any(renewable.cost_linear):
                self._least[bus] += renewable.min_mw
                self._most[bus] += renewable.max_mw
        self._bus = buses[: fleet.count]
        counts = grid.islands, len(case.storage), len(reserves.amounts), grid.limits.size
        self._cuts = np.cumsum([*counts, fleet.count, fleet.count])
        self._up, self._down, self._limits = (
            np.where(np.isfinite(each), each, 0.0) for each in (fleet.up, fleet.down, grid.limits)
        )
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
        into, credit = rise - fall, rise * self._up + fall * self._down
        credit[:, 0] += into[:, 0] * fleet.initial_mw
        worth, shares = self._reserves.offer(reserve, blur)
        next_fall = _shifted(fall, -1) if fleet.fall_limited else None
        offer = Offer(nodal[self._bus], worth, rise, next_fall, into, _shifted(into, -1), credit)
        cost, output, spare, rises, falls = self._units(offer, shares, blur)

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

    def _units(
        self, offer: Offer, shares: Floats | None, blur: float
    ) -> tuple[float, Floats, Floats, Floats, Floats]:
        """The cost, and the expected output, total of each reserve, and excess over the two ramp limits."""
        fleet = self.fleet
        responses = [place.respond(offer, blur) for place in self._places]
        middle = responses[0].cost
        extras = {role: np.zeros_like(middle) for role in ("head", "tail", "single")}
        for place, response in zip(self._places[1:], responses[1:]):
            extra = response.cost - middle[place.units]
            extras[place.role][place.units] += _shifted(extra, -_delay(place))
        costs = RunCosts(*(np.ascontiguousarray(each.T) for each in (middle, *extras.values())))
        plans = soft_plans(fleet, costs, _WARMTH * blur * fleet.size)

        chances = [plans.chances.middle.T.copy()]
        for place in self._places[1:]:
            chances.append(_shifted(getattr(plans.chances, place.role).T[place.units], _delay(place)))
            chances[0][place.units] -= chances[-1]
        output, linked, arriving, held, leaving = np.zeros((5, *middle.shape))
        spare = np.zeros((len(self._reserves.amounts), fleet.hours))
        held_before = np.zeros(middle.shape) if fleet.fall_limited else None
        for place, response, chance in zip(self._places, responses, chances):
            units = slice(None) if len(place.units) == fleet.count else place.units
            mw, reserve = chance * response.output, chance * response.reserve
            output[units] += mw
            spare += reserve.sum(axis=0) if shares is None else (shares[:, units] * reserve).sum(axis=1)
            if place.follows:
                linked[units] += chance
                arriving[units] += mw
                held[units] += reserve * fleet.ramp_limited
            if place.continues:
                leaving[units] += mw
                if held_before is not None:
                    held_before[units, 1:] += reserve[:, :-1]
        change = arriving - _shifted(leaving, 1)
        change[:, 0] -= linked[:, 0] * fleet.initial_mw
        rises, falls = change + held - linked * self._up, -change - linked * self._down
        if held_before is not None:
            falls += held_before
        return math.fsum(plans.cost), output, spare, rises, falls


def _delay(place: Place) -> int:
    """Hours from the end of the run that the place belongs to."""
    return -place.step if place.role == "tail" else place.step


def _shifted(table: Floats, hours: int) -> Floats:
    """Later by that many hours, with zeros coming in."""
    if not hours:
        return table
    moved = np.zeros_like(table)
    if hours > 0:
        moved[:, hours:] = table[:, :-hours]
    else:
        moved[:, :hours] = table[:, -hours:]
    return moved
