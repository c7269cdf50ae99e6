"""PyPSA's two ramp rows, as limits on each kind of change. With u the status and p the output:

p[t] − p[t−1] ≤ RU·u[t−1] + SU·(u[t] − u[t−1])
p[t−1] − p[t] ≤ RD·u[t]   + SD·(u[t−1] − u[t])

The brackets go negative, so a start must reach SD − RD, and a stop must leave from SU − RU or more.
"""

import numpy as np

from ucverify.formats.pypsa_network.components import Components
from ucverify.model.arrays import Bools, Floats


def ramp_limits(generators: Components, committable: Bools) -> tuple[dict[str, Floats], Floats]:
    """A `Unit`'s fields, generator by period, and the output before period 1 if on. In MW, before `sign`."""
    stored, size = generators.stored, generators.static("p_nom")[:, None]
    up, down = (_given_ramp(generators, f"ramp_limit_{way}", committable) for way in ("up", "down"))
    start, stop = (generators.static(f"ramp_limit_{way}")[:, None] for way in ("start_up", "shut_down"))
    has_up, has_down, before = ~np.isnan(up), ~np.isnan(down), generators.static("p_init")
    if stored.is_before(1, 1):
        if (up == 1).all() and (down == 1).all():
            has_up[:] = has_down[:] = False
        before[:] = np.nan
    else:
        has_up, has_down = has_up | ~np.isnan(start), has_down | ~np.isnan(stop)
    generators.refuse(np.isinf(size) & (has_up | has_down), "p_nom", "a ramp limit needs a finite size")
    size = np.where(np.isinf(size), 0.0, size)
    up, down, start, stop = (np.nan_to_num(share, nan=1.0) * size for share in (up, down, start, stop))
    if stored.is_before(1, 4) and not stored.is_before(1, 1):
        # Even one that is not committable started from 0 MW, by its start limit if any other is committable.
        starts = ~committable & (generators.static("up_time_before") == 0)
        before[starts] = 0.0
        up[starts, 0] = start[starts, 0] * committable.any()
        down[starts, 0] -= stop[starts, 0] * committable.any()
    limits = {"ramp_up": np.where(has_up, up, np.inf), "ramp_down": np.where(has_down, down, np.inf)}
    has_up, has_down = has_up & committable[:, None], has_down & committable[:, None]
    if stored.is_before(1, 1):
        has_up[:, 0] = has_down[:, 0] = False
    return limits | {
        "start_limit": np.where(has_up, start, np.inf),
        "stop_limit": np.where(has_down, stop, np.inf),
        "start_minimum": np.where(has_down, np.maximum(stop - down, 0.0), 0.0),
        "stop_minimum": np.where(has_up, np.maximum(start - up, 0.0), 0.0),
    }, before


def _given_ramp(generators: Components, attribute: str, committable: Bools) -> Floats:
    shares = generators.series(attribute)
    if generators.stored.is_before(1, 0):
        shares[committable] = generators.static(attribute)[committable, None]
    return shares


def without_idle_limits(limits: dict[str, Floats], least: float, most: float) -> dict[str, Floats]:
    """One unit's limits, less those that no output from `least` to `most` MW can break."""
    reach = {"ramp_up": most - least, "ramp_down": most - least, "start_limit": most, "stop_limit": most}
    kept = {field: limits[field] for field, mw in reach.items() if limits[field].min() < mw}
    return kept | {
        field: limits[field]
        for field in ("start_minimum", "stop_minimum")
        if limits[field].max() > max(least, 0)
    }
