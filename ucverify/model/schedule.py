"""Commitments, outputs and multipliers. The last axis is always the hour."""

from dataclasses import dataclass
from typing import NamedTuple

from ucverify.model.arrays import Bools, Floats


@dataclass(frozen=True)
class StatedSeries:
    """Hourly figures printed beside a schedule. Values are NaN where a cell is empty."""

    kind: str  # fuel_cost, start_cost, total_cost, cost (which is not said), demand, reserve or loss
    header: str
    values: Floats
    rounding: float  # half a unit of the last printed digit


@dataclass(frozen=True)
class Schedule:
    """`on` has a row for each unit, `output` those of `Case.rows`; None makes it a bare commitment."""

    on: Bools
    output: Floats | None = None
    rounding: Floats | None = None  # of a printed table: the most MW that printing can have moved each output
    notes: tuple[str, ...] = ()  # how the table was read
    stated: tuple[StatedSeries, ...] = ()
    may_idle: Bools | None = None  # read as off, though the unit could be running at what prints as 0
    contradictions: tuple[str, ...] = ()  # other figures of its file that it cannot hold together with


@dataclass(frozen=True)
class FlowTable:
    """MW on each line in force, as somebody else computed them. The other fields are as for a schedule."""

    flows: Floats
    rounding: Floats | None = None
    notes: tuple[str, ...] = ()


class OutagePrice(NamedTuple):
    """Of a line's emergency limit after another's outage. Both are positions among the lines in force."""

    line: int
    lost_line: int
    hour: int
    price: float  # signed, $/MW of the flow after the outage


@dataclass(frozen=True, kw_only=True)
class Multipliers:
    """Lagrange multipliers of a dispatch. Signed ones are positive where the upper limit binds."""

    prices: Floats  # by bus, $/MWh
    lines: Floats  # by line, signed, $/MW of flow
    angles: Floats  # by line, signed, $/radian of angle difference
    ramps: Floats  # by unit, signed, $/MW of change from the hour before
    reserve: Floats  # $/MW

    # With the models of operators. Every price, those above too, is per MW for the whole period.
    # A ramp's stands in the period that its change leads into. None stands for zeros.
    products: Floats | None = None  # by reserve product
    reserve_rises: Floats | None = None  # by unit, ≥ 0: output + reserve − the output before ≤ ramp up
    reserve_falls: Floats | None = None  # by unit, ≥ 0: (output + reserve) before − output ≤ ramp down
    levels: Floats | None = None  # by storage: what one more MWh in it at the period's end would save
    outages: tuple[OutagePrice, ...] = ()


@dataclass(frozen=True)
class Weights:
    """The dispatch minimises losses·(MW lost in the lines) + fuel·(fuel cost): α and β of (3.30)."""

    losses: float = 0.0
    fuel: float = 1.0


FUEL_ONLY = Weights()
