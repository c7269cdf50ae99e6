"""What the units do at given prices: each place in a run, weighted by the chance that a plan has it."""

import math

import numpy as np

from ucverify.lagrange.fleet import Fleet
from ucverify.lagrange.on_hours import Offer, Place, places_of
from ucverify.lagrange.plans import RunCosts, soft_plans
from ucverify.model.arrays import Floats

_WARMTH = 0.5  # a unit's temperature is this many hours of its size, at the price `blur`


class Units:
    """`up` and `down` are the ramp limits, with 0 where there is none to price."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._places = fleet, places_of(fleet)
        self.up, self.down = (np.where(np.isfinite(each), each, 0.0) for each in (fleet.up, fleet.down))

    def respond(
        self, offer: Offer, shares: Floats | None, blur: float
    ) -> tuple[float, Floats, Floats, Floats, Floats]:
        """The cost, and the expected output, total of each reserve, and excess over the two ramp limits."""
        fleet = self._fleet
        responses = [place.respond(offer, blur) for place in self._places]
        middle = responses[0].cost
        extras = {role: np.zeros_like(middle) for role in ("head", "tail", "single")}
        for place, response in zip(self._places[1:], responses[1:]):
            extra = response.cost - middle[place.units]
            extras[place.role][place.units] += shifted(extra, -_delay(place))
        costs = RunCosts(*(np.ascontiguousarray(each.T) for each in (middle, *extras.values())))
        plans = soft_plans(fleet, costs, _WARMTH * blur * fleet.size)

        chances = [plans.chances.middle.T.copy()]
        for place in self._places[1:]:
            chances.append(shifted(getattr(plans.chances, place.role).T[place.units], _delay(place)))
            chances[0][place.units] -= chances[-1]
        output, linked, arriving, held, leaving = np.zeros((5, *middle.shape))
        spare = np.zeros((1 if shares is None else len(shares), fleet.hours))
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
        change = arriving - shifted(leaving, 1)
        change[:, 0] -= linked[:, 0] * fleet.initial_mw
        rises, falls = change + held - linked * self.up, -change - linked * self.down
        if held_before is not None:
            falls += held_before
        return math.fsum(plans.cost), output, spare, rises, falls


def _delay(place: Place) -> int:
    """Hours from the end of the run that the place belongs to."""
    return -place.step if place.role == "tail" else place.step


def shifted(table: Floats, hours: int) -> Floats:
    """Later by that many hours, with zeros coming in."""
    if not hours:
        return table
    moved = np.zeros_like(table)
    if hours > 0:
        moved[:, hours:] = table[:, :-hours]
    else:
        moved[:, :hours] = table[:, -hours:]
    return moved
