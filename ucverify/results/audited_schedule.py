"""What solutions and verdicts have in common."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.findings import Audit, Penalty, Violation

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class AuditedSchedule:
    on: Bools
    output: Floats
    audit: Audit

    def firm_cost(self, case: Case) -> float | None:
        """Its cost, if it gains nothing from the tolerance. Only such a schedule can disprove a bound."""
        is_firm = self.audit.feasible and self.audit.largest_residual <= case.scale.tolerance / 100
        return self.audit.cost if is_firm else None


class Prices(NamedTuple):
    """Bus by hour. `unique` is None if that could not be examined, and `nodal` is then the solver's."""

    nodal: Floats
    energy: Floats
    unique: Bools | None


def hour_table(values: Any, names: Iterable[str], element: str) -> "pd.DataFrame | None":
    if values is None:
        return None
    import pandas as pd

    return pd.DataFrame(
        values, index=pd.Index(list(names), name=element), columns=range(1, values.shape[1] + 1), copy=True
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Costs are the audit's, never a solver's. Tables have a row per element and a column per hour."""

    case: Case = field(repr=False)
    violations: tuple[Violation, ...] = ()
    notes: tuple[str, ...] = ()
    audited: AuditedSchedule | None = field(default=None, repr=False)

    @property
    def cost(self) -> float | None:
        return self.audited.audit.cost if self.audited else None

    @property
    def fuel_cost(self) -> float | None:
        return self.audited.audit.fuel_cost if self.audited else None

    @property
    def start_cost(self) -> float | None:
        """Start-ups and shut-downs."""
        return self.audited.audit.start_cost + self.audited.audit.stop_cost if self.audited else None

    @property
    def other_cost(self) -> float | None:
        """Of renewables, links and storage, less the revenue of flexible loads."""
        return self.audited.audit.other_cost if self.audited else None

    @property
    def penalty_cost(self) -> float | None:
        return self.audited.audit.penalty_cost if self.audited else None

    @property
    def penalties(self) -> tuple[Penalty, ...]:
        """Each soft constraint that is missed by more than a solver's tolerance."""
        paid = self.audited.audit.penalties if self.audited else ()
        return tuple(each for each in paid if each.amount > self.case.scale.tolerance)

    @property
    def loss(self) -> float | None:
        """MWh lost by the case's loss matrix, in all hours together."""
        return float(self.audited.audit.losses.sum()) if self.audited else None

    @property
    def flows(self) -> "pd.DataFrame | None":
        flows = self.audited.audit.flows if self.audited else None
        return hour_table(flows, (line.name for line in self.case.lines), "line")

    def _json(self, names: str) -> dict[str, Any]:
        content: dict[str, Any] = {"case": self.case.name, "rules": asdict(self.case.rules)}
        content |= {name: getattr(self, name) for name in names.split()}
        content["penalties"] = list(map(asdict, self.penalties))
        return content | {"violations": list(map(asdict, self.violations)), "notes": list(self.notes)}
