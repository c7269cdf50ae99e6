"""What takes or gives power beside the generators: storage, DC links and price-sensitive loads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ucverify.model.errors import refuse_faults
from ucverify.model.plain import as_switch, make_plain
from ucverify.model.series import Series, make_series, missing_faults, order_faults, range_faults


@dataclass(frozen=True, kw_only=True)
class Storage:
    """level = (1 − standing_loss)·(the level before) + hours·(what is stored, in MW).

    What is stored is charge·its efficiency − discharge / its efficiency + inflow − spill. Before period 1 the
    level is `initial_mwh`, or that of the last period if `cyclic`. A rate is 0 or between its minimum and
    maximum. Where `exclusive` is 1, it cannot charge and discharge at once.
    """

    name: str
    max_mwh: Series
    max_charge_mw: Series
    max_discharge_mw: Series
    min_mwh: Series = (0.0,)
    initial_mwh: float = 0.0
    cyclic: bool = False
    final_min_mwh: float = -math.inf
    final_max_mwh: float = math.inf
    charge_efficiency: Series = (1.0,)
    discharge_efficiency: Series = (1.0,)
    standing_loss: Series = (0.0,)  # the share that is lost in a period
    inflow_mw: Series = (0.0,)
    charge_cost: Series = (0.0,)  # $/MWh, as are the next two
    discharge_cost: Series = (0.0,)
    spill_cost: Series = (0.0,)
    level_cost: Series = (0.0,)  # dollars an hour for each MWh held
    min_charge_mw: Series = (0.0,)
    min_discharge_mw: Series = (0.0,)
    exclusive: Series = (0.0,)
    bus: str | None = None

    def __post_init__(self) -> None:
        make_series(self)
        make_plain(self)
        object.__setattr__(self, "cyclic", as_switch(f"storage {self.name}", "cyclic", self.cyclic))
        refuse_faults(f"storage {self.name}", self._faults())

    @property
    def has_modes(self) -> bool:
        """Whether charging and discharging are choices of yes or no."""
        return any(self.min_charge_mw + self.min_discharge_mw + self.exclusive)

    def _faults(self) -> Iterator[tuple[str, str]]:
        yield from missing_faults(
            self, " ".join(n for n, value in vars(self).items() if type(value) is tuple)
        )
        yield from range_faults(self, "min_mwh max_mwh charge_cost discharge_cost spill_cost level_cost")
        rates = "min_charge_mw max_charge_mw min_discharge_mw max_discharge_mw"
        yield from range_faults(self, f"{rates} inflow_mw charge_efficiency", 0)
        yield from range_faults(self, "discharge_efficiency", 1e-6)
        yield from range_faults(self, "standing_loss", 0, 1)
        yield from order_faults("min_mwh", self.min_mwh, self.max_mwh)
        yield from order_faults("min_charge_mw", self.min_charge_mw, self.max_charge_mw)
        yield from order_faults("min_discharge_mw", self.min_discharge_mw, self.max_discharge_mw)
        if not set(self.exclusive) <= {0, 1}:
            yield "exclusive", "must be 0 or 1"
        if not math.isfinite(self.initial_mwh):
            yield "initial_mwh", f"{self.initial_mwh} is not a finite number"
        lowest, highest = (self.final_min_mwh, *self.min_mwh[-1:]), (self.final_max_mwh, *self.max_mwh[-1:])
        if not all(low <= high for low in lowest for high in highest):
            yield "final_min_mwh", "no level meets both the final limits and those of the last period"


@dataclass(frozen=True, kw_only=True)
class Link:
    """Takes a chosen MW from `from_bus` and gives `efficiency` times that to `to_bus`, whatever the sign."""

    name: str
    from_bus: str
    to_bus: str
    max_mw: Series
    min_mw: Series = (0.0,)
    efficiency: Series = (1.0,)
    cost_linear: Series = (0.0,)  # $/MWh taken

    def __post_init__(self) -> None:
        make_series(self)
        make_plain(self)
        names = "min_mw max_mw efficiency cost_linear"
        refuse_faults(
            f"link {self.name}",
            [
                *missing_faults(self, names),
                *range_faults(self, names),
                *order_faults("min_mw", self.min_mw, self.max_mw),
            ],
        )


@dataclass(frozen=True, kw_only=True)
class FlexibleLoad:
    """Load beyond the demand. Any part of it may be served, and earns `revenue` $/MWh."""

    name: str
    max_mw: Series
    revenue: Series
    bus: str | None = None

    def __post_init__(self) -> None:
        make_series(self)
        make_plain(self)
        refuse_faults(
            f"flexible load {self.name}",
            [
                *missing_faults(self, "max_mw revenue"),
                *range_faults(self, "max_mw", 0),
                *range_faults(self, "revenue"),
            ],
        )
