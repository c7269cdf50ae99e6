"""Transmission losses as a formula in the units' outputs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ucverify.model.errors import refuse_faults


@dataclass(frozen=True, kw_only=True)
class Losses:
    """The loss is PᵀBP + B0·P + B00 MW, with P in MW and in the order of the case's units."""

    b: tuple[tuple[float, ...], ...]
    b0: tuple[float, ...] = ()
    b00: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "b", tuple(tuple(map(float, row)) for row in self.b))
        object.__setattr__(self, "b0", tuple(map(float, self.b0)) or (0.0,) * len(self.b))
        object.__setattr__(self, "b00", float(self.b00))
        refuse_faults("losses", self._faults())

    def _faults(self) -> Iterator[tuple[str, str]]:
        size = len(self.b)
        for number, row in enumerate(self.b, 1):
            if len(row) != size:
                yield "b", f"row {number} has {len(row)} entries, but B has {size} rows and must be square"
            elif not all(map(math.isfinite, row)):
                yield "b", f"row {number} holds something that is not a finite number"
        if len(self.b0) != size:
            yield "b0", f"has {len(self.b0)} entries, but B has {size} rows"
        for name, values in (("b0", self.b0), ("b00", (self.b00,))):
            if not all(map(math.isfinite, values)):
                yield name, "holds something that is not a finite number"
