"""Convex piecewise quadratic functions of one unit's output. A curve is an array of adjoining pieces."""

import numpy as np

from ucverify.ipm.fleet import ROUND_OFF
from ucverify.jit.decorators import kernel, small_kernel
from ucverify.model.arrays import Records

# Between `start` and `end` the value is constant + slope·P + ½·curvature·P².
PIECE = np.dtype([(name, "f8") for name in ("start", "end", "constant", "slope", "curvature")])


@small_kernel
def set_piece(
    piece: np.recarray, start: float, end: float, constant: float, slope: float, curvature: float
) -> None:
    piece.start, piece.end = start, end
    piece.constant, piece.slope, piece.curvature = constant, slope, curvature


@small_kernel
def value_at(curve: Records, mw: float) -> float:
    """Infinite outside the curve."""
    if mw >= curve[0].start - ROUND_OFF:
        for piece in curve:
            if mw <= piece.end + ROUND_OFF:
                return piece.constant + mw * (piece.slope + 0.5 * piece.curvature * mw)
    return np.inf


@small_kernel
def cheapest_output(curve: Records) -> float:
    for piece in curve:
        if piece.slope + piece.curvature * piece.start >= 0:
            return piece.start
        if piece.slope + piece.curvature * piece.end > 0:
            return -piece.slope / piece.curvature
    return curve[-1].end


@kernel
def add_hinge(room: Records, count: int, edge: float, side: float, slope: float, curvature: float) -> int:
    """Adds slope·d + ½·curvature·d², with d = P − edge, where d has the sign of `side`.

    The curve is the first `count` pieces of `room`. Returns the new count.
    """
    for k in range(count if count < len(room) else 0):
        if room[k].start < edge < room[k].end:
            for later in range(count, k, -1):
                room[later] = room[later - 1]
            room[k].end = room[k + 1].start = edge
            count += 1
            break
    for piece in room[:count]:
        if (0.5 * (piece.start + piece.end) - edge) * side > 0:
            piece.constant += edge * (0.5 * curvature * edge - slope)
            piece.slope += slope - curvature * edge
            piece.curvature += curvature
    return count


@small_kernel
def _move(source: np.recarray, start: float, end: float, by: float, target: np.recarray) -> None:
    constant = source.constant + by * (0.5 * source.curvature * by - source.slope)
    set_piece(target, start + by, end + by, constant, source.slope - source.curvature * by, source.curvature)


@small_kernel
def after_ramp(curve: Records, cheapest: float, down: float, up: float, room: Records) -> int:
    """The least of the curve over the outputs from which a ramp reaches P. Takes two more pieces at most."""
    count = 0
    for piece in curve:
        if piece.start < cheapest:
            _move(piece, piece.start, min(piece.end, cheapest), -down, room[count])
            count += 1
    set_piece(room[count], cheapest - down, cheapest + up, value_at(curve, cheapest), 0.0, 0.0)
    count += 1
    for piece in curve:
        if piece.end > cheapest:
            _move(piece, max(piece.start, cheapest), piece.end, up, room[count])
            count += 1
    return count


@small_kernel
def add_curves(one: Records, other: Records, room: Records) -> int:
    """The sum where both are defined, cut short if the room is full. Returns its count of pieces."""
    start, last = max(one[0].start, other[0].start), min(one[-1].end, other[-1].end)
    if start > last + ROUND_OFF:
        return 0
    i = j = 0
    for count in range(len(room)):
        while one[i].end <= start + ROUND_OFF and i + 1 < len(one):
            i += 1
        while other[j].end <= start + ROUND_OFF and j + 1 < len(other):
            j += 1
        a, b = one[i], other[j]
        end = max(start, min(a.end, b.end))
        set_piece(
            room[count], start, end, a.constant + b.constant, a.slope + b.slope, a.curvature + b.curvature
        )
        if end >= last - ROUND_OFF:
            return count + 1
        start = end
    return len(room)
