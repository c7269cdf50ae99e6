"""What was read from one table, before it becomes a schedule or a table of flows."""

from dataclasses import dataclass, field

from ucverify.model.arrays import Bools, Floats
from ucverify.model.schedule import StatedSeries


@dataclass(eq=False)
class Reading:
    """The values of one table by element and hour, with NaN in the rows that it leaves out."""

    origin: str
    values: Floats
    marked_on: Bools
    is_commitment: bool = False
    rounding: Floats | None = None
    states: Bools | None = None  # of the units, where the file gives them beside the MW
    says_off: bool = False  # in words, or by empty cells
    states_from: "Reading | None" = None
    notes: list[str] = field(default_factory=list)
    stated: list[StatedSeries] = field(default_factory=list)
