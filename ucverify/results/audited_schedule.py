"""What solutions and verdicts have in common."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from ucverify.model.case import Case
from ucverify.model.findings import Audit, Violation

if TYPE_CHECKING:
    import pandas as pd


def hour_table(values: Any, names: Iterable[str], element: str) -> "pd.DataFrame | None":
    if values is None:
        return None
    import pandas as pd

    return pd.DataFrame(
        values, index=pd.Index(list(names), name=element), columns=range(1, values.shape[1] + 1), copy=True
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Audited:
    """Costs are the audit's, never a solver's. Tables have a row per element and a column per hour."""

    case: Case = field(repr=False)
    violations: tuple[Violation, ...] = ()
    _audit: Audit | None = field(default=None, repr=False)

    @property
    def cost(self) -> float | None:
        return self._audit.cost if self._audit else None

    @property
    def fuel_cost(self) -> float | None:
        return self._audit.fuel_cost if self._audit else None

    @property
    def start_cost(self) -> float | None:
        """Start-ups and shut-downs."""
        return self._audit.start_cost + self._audit.stop_cost if self._audit else None

    @property
    def flows(self) -> "pd.DataFrame | None":
        return hour_table(
            self._audit.flows if self._audit else None, (line.name for line in self.case.lines), "line"
        )

    def _json(self, names: str) -> dict[str, Any]:
        content = {"case": self.case.name, "rules": asdict(self.case.rules)}
        content |= {name: getattr(self, name) for name in names.split()}
        return content | {"violations": [asdict(violation) for violation in self.violations]}
