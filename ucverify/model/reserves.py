"""Spinning reserves beside the case's own."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ucverify.model.errors import refuse_faults
from ucverify.model.plain import as_names, make_plain
from ucverify.model.series import Series, make_series, missing_faults, range_faults

if TYPE_CHECKING:
    from ucverify.model.case import Case


@dataclass(frozen=True, kw_only=True)
class ReserveProduct:
    """`units` names those that may give it; None means all. No MW counts for two products."""

    name: str
    amount_mw: Series
    units: tuple[str, ...] | None = None
    shortfall_cost: float = math.inf  # dollars an hour for each MW that is missing; infinite makes it hard

    def __post_init__(self) -> None:
        make_series(self)
        make_plain(self)
        if self.units is not None:
            object.__setattr__(self, "units", as_names(self.units))
        faults = [*missing_faults(self, "amount_mw"), *range_faults(self, "amount_mw", 0)]
        if not self.shortfall_cost >= 0:
            faults.append(("shortfall_cost", f"{self.shortfall_cost:g} is no penalty"))
        refuse_faults(f"reserve {self.name}", faults)


def reserve_pools(case: "Case") -> set[frozenset[str]]:
    """The sets of units that give the reserves which ask for anything, the case's own included."""
    own = ReserveProduct(name="system", amount_mw=case.reserve)
    return {
        frozenset((unit.name for unit in case.units) if each.units is None else each.units)
        for each in (own, *case.reserves)
        if any(each.amount_mw)
    }
