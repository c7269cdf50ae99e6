"""An audited result of `solve` or `dispatch`."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ucverify.formats.schedules.writer import write_flows, write_prices, write_schedule
from ucverify.model.errors import InputError
from ucverify.model.findings import Certificate, relative_gap
from ucverify.model.schedule import Multipliers
from ucverify.results.audited_schedule import Prices, Result, hour_table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution(Result):
    """`violations` says what is wrong with the schedule or, when there is none, why there is none."""

    solver: str
    status: str
    bound: float | None = None
    seconds: float = 0.0
    message: str = ""
    certificate: Certificate | None = field(default=None, repr=False)
    history: tuple[Any, ...] = field(default=(), repr=False)  # Progress from solve, Iteration from dispatch

    # For the harness; no part of the public interface.
    multipliers: Multipliers | None = field(default=None, repr=False)
    find_prices: Callable[[], Prices] | None = field(default=None, repr=False)
    is_dispatch: bool = field(default=False, repr=False)  # its status and bound are about one commitment
    has_ray: bool = field(default=False, repr=False)  # the audit has checked a proof of `infeasible`
    redispatch: "Solution | None" = field(default=None, repr=False)  # of the same commitment
    broke_down: bool = field(default=False, repr=False)  # a proof ended early, and not at a limit

    @property
    def feasible(self) -> bool:
        return self.audited is not None and self.audited.audit.feasible

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound, self.case.scale.least_cost)

    @property
    def firm_cost(self) -> float | None:
        """The least that its commitment is known to cost without leaning on the tolerance."""
        costs = [
            self.audited.firm_cost(self.case) if self.audited else None,
            self.redispatch.cost if self.redispatch and self.redispatch.feasible else None,
        ]
        return min((cost for cost in costs if cost is not None), default=None)

    @property
    def commitment(self) -> "pd.DataFrame | None":
        on = self.audited.on.astype(int) if self.audited else None
        return hour_table(on, (unit.name for unit in self.case.units), "unit")

    @property
    def schedule(self) -> "pd.DataFrame | None":
        """MW of the units, then of the renewables and whatever else the case lets a schedule choose."""
        output = self.audited.output if self.audited else None
        return hour_table(output, self.case.rows.names, "unit")

    @cached_property
    def price_arrays(self) -> Prices | None:
        """Worked out on first use, since prices that are not unique take a linear program each."""
        return self.find_prices() if self.find_prices else None

    def _by_bus(self, name: str) -> "pd.DataFrame | None":
        return hour_table(getattr(self.price_arrays, name, None), self.case.bus_index, "bus")

    @property
    def prices(self) -> "pd.DataFrame | None":
        """The cost of one more MW at a bus; infinite where it cannot be served. Only `dispatch` gives it."""
        return self._by_bus("nodal")

    @property
    def unique_prices(self) -> "pd.DataFrame | None":
        """False where one MW less would save less than one more costs."""
        return self._by_bus("unique")

    @property
    def energy_prices(self) -> "pd.DataFrame | None":
        """The load-weighted mean price of each bus's island."""
        return self._by_bus("energy")

    @property
    def congestion_prices(self) -> "pd.DataFrame | None":
        prices, energy = self.prices, self.energy_prices
        return None if prices is None or energy is None else (prices - energy).mask(prices == energy, 0.0)

    def save(self, path: str | os.PathLike[str], table: str = "schedule") -> None:
        """Write the `schedule`, the `flows` or the `prices` as CSV or .xlsx."""
        if table not in ("schedule", "flows", "prices"):
            raise InputError(f"table: '{table}' is not one of schedule, flows, prices")
        if self.audited is None:
            raise InputError(f"{path}: there is no schedule to write: the status is {self.status}")
        if table == "schedule":
            write_schedule(Path(path), self.case, self.audited.on, self.audited.output)
        elif table == "flows":
            write_flows(Path(path), self.case, self.audited.audit.flows)
        elif self.price_arrays is None:
            raise InputError(f"{path}: there are no prices to write; `dispatch` gives them")
        else:
            write_prices(Path(path), self.case, *self.price_arrays)

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        content = self._json(
            "solver status cost bound gap seconds feasible fuel_cost start_cost "
            "other_cost penalty_cost loss message"
        )
        return content | {"certificate": asdict(self.certificate) if self.certificate else None}
