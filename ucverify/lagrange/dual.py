"""The smoothed Lagrangian dual function of a case, and its gradient."""

import math

import numpy as np

from ucverify.lagrange.fleet import Fleet
from ucverify.lagrange.grid import Grid
from ucverify.lagrange.on_hours import Offer, Place, places_of
from ucverify.lagrange.plans import RunCosts, soft_plans
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.proof import ProofPrices

_WARMTH = 0.5  # a unit's temperature is this many hours of its size, at the price `blur`
_LINE_REACH = 0.05  # a line carries only a part of what a unit injects


class Dual:
    """Its argument is one table by hour, whose rows price islands, reserve, lines, rises and falls."""

    def __init__(self, case: Case) -> None:
        self.fleet, self._grid = fleet, grid = Fleet(case), Grid(case)
        self._places = places_of(fleet)
        self._loads, self._reserve = case.bus_loads(), np.array([case.reserve])
        self._bus = case.generator_buses()
        self._least, self._most = np.zeros((2, *self._loads.shape))
        for bus, renewable in zip(self._bus[fleet.count :], case.renewables):
            self._least[bus] += renewable.min_mw
            self._most[bus] += renewable.max_mw
        self._bus = self._bus[: fleet.count]
        self._cuts = np.cumsum([grid.islands, 1, grid.limits.size, fleet.count])
        self._up, self._down, self._limits = (
            np.where(np.isfinite(each), each, 0.0)
            for each in (fleet.up[:, None], fleet.down[:, None], grid.limits)
        )
        self.islands = grid.islands
        self.can_bind = np.vstack(
            [
                np.ones((grid.islands, case.hours), dtype=bool),
                self._reserve > 0,
                np.repeat(np.isfinite(grid.limits).reshape(-1, 1), case.hours, axis=1),
                fleet.rise_binds,
                fleet.fall_binds,
            ]
        )
        # The MW that answer to each price, which is about how sharply the function bends along it.
        system = np.full(
            self._cuts[2], max(0.1 * min(fleet.size.sum(), 2 * case.scale.power), fleet.size.min())
        )
        self.reach = np.concatenate([system, fleet.size, fleet.size])[:, None]
        self.reach[self._cuts[1] : self._cuts[2]] *= _LINE_REACH

    def net_demand(self) -> Floats:
        return (self._loads - self._most).sum(axis=0)

    def proof_prices(self, prices: Floats) -> ProofPrices:
        energy, reserve, lines, rise, fall = self._parts(prices)
        angle = (lines[2] - lines[3]) * self._grid.stiffness
        return ProofPrices(energy[self._grid.island], reserve, lines[0] - lines[1], angle, rise, fall)

    def __call__(self, prices: Floats, blur: float) -> tuple[float, Floats]:
        """The gradient is the amount by which the units' answer breaks each priced constraint."""
        fleet, grid = self.fleet, self._grid
        energy, reserve, lines, rise, fall = self._parts(prices)
        nodal = energy[grid.island] - (grid.congestion(lines) if lines.size else 0.0)
        into, credit = rise - fall, rise * self._up + fall * self._down
        credit[:, 0] += into[:, 0] * fleet.initial_mw
        offer = Offer(nodal[self._bus], reserve, rise, into, _shifted(into, -1), credit)
        cost, output, spare, rises, falls = self._units(offer, blur)

        share, room = np.clip(0.5 + nodal / blur, 0, 1), self._most - self._least
        injections = self._least + share * room - self._loads
        cost += (0.5 * blur * room * share * (share - 1) - nodal * injections).sum()
        np.add.at(injections, self._bus, output)
        overloads = lines
        if lines.size:
            overloads = grid.loadings(injections) - self._limits
            cost += (lines * (grid.loadings(np.zeros((len(nodal), 1))) - self._limits)).sum()
        breaches = (
            -grid.island_sums(injections),
            self._reserve - spare,
            overloads.reshape(-1, fleet.hours),
            rises,
            falls,
        )
        return float(cost + (reserve * self._reserve).sum()), np.vstack(breaches)

    def _parts(self, prices: Floats) -> tuple[Floats, ...]:
        energy, reserve, lines, rise, fall = np.split(prices, self._cuts)
        return energy, reserve, lines.reshape(4, len(lines) // 4, self.fleet.hours), rise, fall

    def _units(self, offer: Offer, blur: float) -> tuple[float, Floats, Floats, Floats, Floats]:
        """The cost, and the expected output, total reserve, and excess over the two ramp limits."""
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
        spare = np.zeros(fleet.hours)
        for place, response, chance in zip(self._places, responses, chances):
            units = slice(None) if len(place.units) == fleet.count else place.units
            mw, reserve = chance * response.output, chance * response.reserve
            output[units] += mw
            spare += reserve.sum(axis=0)
            if place.follows:
                linked[units] += chance
                arriving[units] += mw
                held[units] += reserve * fleet.ramp_limited
            if place.continues:
                leaving[units] += mw
        change = arriving - _shifted(leaving, 1)
        change[:, 0] -= linked[:, 0] * fleet.initial_mw
        rises, falls = change + held - linked * self._up, -change - linked * self._down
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
