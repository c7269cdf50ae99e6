"""Figures that may change from period to period, read from the raw fields."""

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.unit import Unit


def spread(series: tuple[float, ...], periods: int) -> Floats:
    return np.array(series * (periods if len(series) == 1 else 1), dtype=float)


def table(elements: tuple, field: str, periods: int) -> Floats:
    """Element by period."""
    return np.reshape([spread(getattr(each, field), periods) for each in elements], (-1, periods))


def of_unit(unit: Unit, field: str, periods: int) -> Floats:
    """Its figure for each period, or its own field where it has none."""
    series = getattr(unit.by_period, field) if unit.by_period else ()
    return spread(series, periods) if series else np.full(periods, float(getattr(unit, field)))
