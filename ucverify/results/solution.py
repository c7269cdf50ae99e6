"""An audited result of `solve` or `dispatch`."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ucverify.audit.certificate import energy_prices
from ucverify.formats.schedules.writer import write_schedule
from ucverify.model.arrays import Bools, Floats
from ucverify.model.errors import InputError
from ucverify.model.findings import Certificate, relative_gap
from ucverify.model.schedule import Multipliers
from ucverify.results.audited_schedule import Audited, hour_table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution(Audited):
    """`violations` says what is wrong with the schedule or, when there is none, why there is none."""

    solver: str
    status: str
    bound: float | None = None
    seconds: float = 0.0
    message: str = ""
    certificate: Certificate | None = field(default=None, repr=False)
    history: tuple[Any, ...] = field(default=(), repr=False)  # Progress from solve, Iteration from dispatch
    _on: Bools | None = field(default=None, repr=False)
    _output: Floats | None = field(default=None, repr=False)
    _multipliers: Multipliers | None = field(default=None, repr=False)

    @property
    def feasible(self) -> bool:
        return self._audit is not None and self._audit.feasible

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)

    @property
    def commitment(self) -> "pd.DataFrame | None":
        return hour_table(
            None if self._on is None else self._on.astype(int),
            (unit.name for unit in self.case.units),
            "unit",
        )

    @property
    def schedule(self) -> "pd.DataFrame | None":
        """MW of the units, then the renewables."""
        return hour_table(self._output, (each.name for each in self.case.generators), "unit")

    @property
    def prices(self) -> "pd.DataFrame | None":
        """The change in cost for each MW of load at a bus. Only `dispatch` gives prices."""
        return hour_table(self._multipliers.prices if self._multipliers else None, self.case.bus_index, "bus")

    @property
    def energy_prices(self) -> "pd.DataFrame | None":
        """The load-weighted mean price of each bus's island."""
        return hour_table(
            energy_prices(self.case, self._multipliers.prices) if self._multipliers else None,
            self.case.bus_index,
            "bus",
        )

    @property
    def congestion_prices(self) -> "pd.DataFrame | None":
        prices, energy = self.prices, self.energy_prices
        return None if prices is None or energy is None else prices - energy

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the schedule as CSV or .xlsx."""
        if self._on is None or self._output is None:
            raise InputError(f"{path}: there is no schedule to write: the status is {self.status}")
        write_schedule(Path(path), self.case, self._on, self._output)

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        content = self._json("solver status cost bound gap seconds feasible fuel_cost start_cost message")
        return content | {"certificate": asdict(self.certificate) if self.certificate else None}
