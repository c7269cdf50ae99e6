"""The tables that format version 2 adds for operators' models, and their columns."""

from dataclasses import MISSING, dataclass, fields
from typing import Any

from ucverify.model.reserves import ReserveProduct
from ucverify.model.resources import FlexibleLoad, Link, Storage
from ucverify.model.series import Series, UnitSeries

PERIOD_COLUMNS = ("period", "last_period")
NAME_COLUMNS = ("bus", "from_bus", "to_bus", "unit")


@dataclass(frozen=True)
class Layout:
    """`key` names a row's element. `series` may change by period, and `fixed` may not."""

    key: str | None
    series: tuple[str, ...] = ()
    fixed: tuple[str, ...] = ()
    required: tuple[str, ...] = ()

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,) if self.key else ()

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.keys, *(PERIOD_COLUMNS if self.series else ()), *self.fixed, *self.series)

    @property
    def telling(self) -> tuple[str, ...]:
        """The columns by which it differs from somebody else's table of the same name."""
        figures = tuple(each for each in self.fixed + self.series if each not in NAME_COLUMNS)
        return figures or self.fixed or self.keys


def _layout_of(key: str, kind: Any) -> Layout:
    own = [field for field in fields(kind) if field.name not in ("name", "units")]
    return Layout(
        key,
        tuple(field.name for field in own if field.type == Series),
        tuple(field.name for field in own if field.type != Series),
        tuple(field.name for field in own if field.default is MISSING),
    )


# Each of these tables has the name of its field of `Case`.
ELEMENTS: dict[str, Any] = {
    "storage": Storage,
    "links": Link,
    "flexible_loads": FlexibleLoad,
    "reserves": ReserveProduct,
}
UNIT_FIGURES = tuple(field.name for field in fields(UnitSeries) if field.type == Series)
LINE_FIELDS = {"limit_mw": "limits_mw", "emergency_mw": "emergency_mw", "overload_cost": "overload_cost"}

OPERATION_LAYOUTS = {
    "periods": Layout(None, ("period_hours", "shortage_cost", "surplus_cost")),
    "unit_periods": Layout("unit", ("status", *UNIT_FIGURES)),
    "curve_periods": Layout("unit", ("mw", "cost"), required=("mw", "cost")),
    "load_periods": Layout("bus", ("load_mw",), required=("load_mw",)),
    "line_periods": Layout("line", tuple(LINE_FIELDS)),
    "contingencies": Layout("line"),
    "storage": _layout_of("storage", Storage),
    "links": _layout_of("link", Link),
    "flexible_loads": _layout_of("load", FlexibleLoad),
    "reserves": _layout_of("reserve", ReserveProduct),
    "reserve_units": Layout("reserve", fixed=("unit",), required=("unit",)),
}
