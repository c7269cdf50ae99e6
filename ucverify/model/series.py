"""Figures that may change from period to period."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from numbers import Real
from typing import Annotated, Any

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.curves import Points
from ucverify.model.errors import refuse_faults

# One figure for every period, or a single one that holds in all of them. It may be given as a bare number.
Series = Annotated[tuple[float, ...], "by period"]

_STATUSES = {"on": True, "out": False, "free": None, True: True, False: False, None: None}


def as_series(given: Any) -> Series:
    """Equal figures become one, so that two ways to say the same thing compare as equal."""
    values = (float(given),) if isinstance(given, Real | str) else tuple(map(float, given))
    return values[:1] if len(set(values)) == 1 else values


def make_series(element: Any) -> None:
    """Converts each field of a frozen class that is declared as a `Series`."""
    for field in fields(element):
        if field.type == Series:
            object.__setattr__(element, field.name, as_series(getattr(element, field.name)))


def in_periods(series: Series, periods: int, otherwise: float = math.nan) -> Floats:
    """`otherwise` stands in for an empty series."""
    return np.broadcast_to(np.array(series or (otherwise,), dtype=float), periods)


def range_faults(
    element: Any, names: str, least: float = -math.inf, most: float = math.inf, *, finite: bool = True
) -> Iterator[tuple[str, str]]:
    for name in names.split():
        series = getattr(element, name)
        for period, value in enumerate(series, 1):
            where = f" in period {period}" if len(series) > 1 else ""
            if math.isnan(value) or (finite and math.isinf(value)):
                yield name, f"{value}{where} is not a finite number"
            elif not least <= value <= most:
                yield (
                    name,
                    f"{value:g}{where} is {f'below {least:g}' if value < least else f'above {most:g}'}",
                )
            else:
                continue
            break


def order_faults(name: str, low: Series, high: Series) -> Iterator[tuple[str, str]]:
    """Series of unlike lengths are left to the case, which knows the right one."""
    if low and high and (len(low) == len(high) or 1 in (len(low), len(high))):
        least, most = np.broadcast_arrays(low, high)
        for at in np.flatnonzero(least > most)[:1].tolist():
            where = f" in period {at + 1}" if len(least) > 1 else ""
            yield name, f"the minimum {least[at]:g}{where} is above the maximum {most[at]:g}"


def missing_faults(element: Any, names: str) -> Iterator[tuple[str, str]]:
    yield from ((name, "needs a value") for name in names.split() if not getattr(element, name))


def _statuses(given: Any) -> tuple[bool | None, ...]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    stated = [None if each != each else each for each in listed]  # NaN is an empty cell
    unknown = [each for each in stated if each not in _STATUSES][:1]
    refuse_faults("UnitSeries", [("status", f"{each!r} is not 'on', 'out' or 'free'") for each in unknown])
    return tuple(_STATUSES[each] for each in stated)


@dataclass(frozen=True, kw_only=True)
class UnitSeries:
    """What replaces a unit's own fields, period by period. An empty series leaves that field as it is.

    Whatever is about a change (ramps, and the costs, limits and minimums of starts and stops) applies to the
    change that leads into its period. `status` is True where the unit must run, False where it is out, and
    None where it is free. The words "on", "out" and "free" say the same.
    """

    p_min: Series = ()
    p_max: Series = ()
    cost_quadratic: Series = ()
    cost_linear: Series = ()
    cost_fixed: Series = ()
    cost_points: tuple[Points, ...] = ()
    start_cost: Series = ()
    stop_cost: Series = ()
    ramp_up: Series = ()
    ramp_down: Series = ()
    start_limit: Series = ()
    stop_limit: Series = ()
    start_minimum: Series = ()
    stop_minimum: Series = ()
    status: tuple[bool | None, ...] = ()

    def __post_init__(self) -> None:
        make_series(self)
        curves = tuple(tuple((float(mw), float(cost)) for mw, cost in curve) for curve in self.cost_points)
        status = _statuses(self.status)
        object.__setattr__(self, "cost_points", curves[:1] if len(set(curves)) == 1 else curves)
        object.__setattr__(self, "status", () if set(status) == {None} else status)
