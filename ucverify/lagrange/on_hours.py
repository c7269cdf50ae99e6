"""What a unit does in an on-hour at given prices, for each place that the hour can have in a run."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucverify.lagrange.fleet import NEVER, Fleet, hour_after, hour_before
from ucverify.model.arrays import Bools, Floats

_RAMPING_HOURS = 4


class Offer(NamedTuple):
    """Prices, unit by hour. `credit` is what the ramp prices pay for the limits of the ramps."""

    energy: Floats
    reserve: Floats  # one row if it is the same for all units
    rise: Floats
    next_fall: Floats | None  # if reserve uses up the fall into the next hour
    into: Floats  # rise less fall, on the change into the hour
    onward: Floats  # the same on the change out of it
    credit: Floats


class Response(NamedTuple):
    cost: Floats
    output: Floats
    reserve: Floats


class Place:
    """A place in a run, with the `units` for which it differs from the middle.

    `role` is middle, single, head or tail, and `step` counts the hours from that end of the run.
    """

    def __init__(
        self, fleet: Fleet, role: str, step: int, has_it: Bools, output_cap: Floats, reserve_cap: Floats
    ) -> None:
        self.role, self.step, self._ramp_limited = role, step, fleet.ramp_limited
        self.follows = role in ("middle", "tail") or step > 0
        self.continues = role in ("middle", "head") or step > 0
        capacity = np.minimum(fleet.capacity, reserve_cap) if fleet.ramp_limited else fleet.capacity
        differs = ((output_cap < fleet.high) | (capacity < fleet.capacity)).any(axis=1) | (role == "middle")
        if not (self.follows and self.continues):
            differs |= (fleet.rise_binds | fleet.fall_binds).any(axis=1)
        chosen = has_it & differs
        self.units = np.flatnonzero(chosen)
        self._low, self._capacity = fleet.low[chosen], capacity[chosen]
        self._cost = np.where(output_cap < fleet.low - fleet.slack, NEVER, fleet.cost_at_low)[chosen]
        left, right, slope, curvature = fleet.segments
        width, least = np.minimum(right, output_cap[fleet.owner]) - left, 1e-9 * fleet.size[fleet.owner, None]
        kept = chosen[fleet.owner] & (width > least).any(axis=1)
        width = np.maximum(width, 1e-3 * least)
        self._width, self._slope, self._curvature = (each[kept] for each in (width, slope, curvature))
        self._row = np.searchsorted(self.units, fleet.owner[kept])
        count = len(self._row)
        self._sum = sparse.csr_array(
            (np.ones(count), (self._row, np.arange(count))), (len(self.units), count)
        )

    def respond(self, offer: Offer, blur: float) -> Response:
        """Each choice between all and nothing is spread over a range of prices that is `blur` wide."""
        units = self.units
        price, share, cost = -offer.energy[units], np.ones(1), self._cost
        margin = worth = offer.reserve[units] if len(offer.reserve) > 1 else offer.reserve
        if self.follows:
            price, cost = price + offer.into[units], cost - offer.credit[units]
            if self._ramp_limited:
                margin = margin - offer.rise[units]
        if self.continues:
            price = price - offer.onward[units]
            if offer.next_fall is not None:
                margin = margin - offer.next_fall[units]
        if margin is not worth:
            share = np.clip(1 + margin / blur, 0, 1)
            worth = share * margin - 0.5 * blur * (1 - share) ** 2
        price = price + worth
        # A segment costs slope·x + curvature·x², and the blur adds blur·x·(x − width) / (2·width).
        bend = self._curvature + 0.5 * blur / self._width
        slope = price[self._row] + (self._slope - 0.5 * blur)
        filled = np.minimum(np.maximum(slope * (-0.5 / bend), 0), self._width)
        cost = (
            cost + price * self._low - worth * self._capacity + self._sum @ ((slope + bend * filled) * filled)
        )
        output = self._low + self._sum @ filled
        return Response(cost, output, share * (self._capacity - output))


def places_of(fleet: Fleet) -> list[Place]:
    """The middle first. The two ends share the shortest run between them, so that they never overlap."""
    shortest, unlimited = np.maximum(fleet.min_up, 2), np.full((fleet.count, 1), np.inf)
    both = np.minimum(fleet.first, fleet.last), np.minimum(fleet.first, fleet.last_ceiling)
    places = [
        Place(fleet, "middle", 0, shortest > 0, unlimited, unlimited),
        Place(fleet, "single", 0, fleet.min_up == 1, *both),
    ]
    rising, falling = fleet.first, fleet.last
    for step in range(min(_RAMPING_HOURS, fleet.hours)):
        reserve_cap = unlimited if step else fleet.last_ceiling
        places.append(Place(fleet, "head", step, 2 * step < shortest, rising, rising))
        places.append(Place(fleet, "tail", step, 2 * step + 1 < shortest, falling, reserve_cap))
        rising, falling = hour_before(rising) + fleet.up, hour_after(falling) + hour_after(fleet.down)
    return [place for place in places if len(place.units)]
