"""What the user says about a case's tables, where they do not speak for themselves."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ucverify.formats.case_tables.layout import (
    HELPER_COLUMNS,
    LAYOUTS,
    NAME_COLUMNS,
    ZONE_COLUMNS,
    columns_of,
)
from ucverify.model.errors import InputError, suggest

IGNORE = "ignore"
_MULTIPLIERS = ("p_max", "fuel_price", "demand_mw")
_NOT_NUMBERS = (IGNORE, "must_run", "initial_on", "hour", *NAME_COLUMNS)


@dataclass(frozen=True)
class Target:
    """COLUMN, or COLUMN*FACTOR. A factor replaces whatever unit the header states."""

    column: str
    factor: float | None = None
    times: str | None = None  # another column of the same row to multiply by


@dataclass(frozen=True)
class TableOptions:
    map: dict[str, Target] = field(default_factory=dict)
    columns: tuple[Target, ...] = ()
    initial: str | None = None
    tables: dict[str, list[str]] = field(default_factory=dict)  # the choices for each table of LAYOUTS
    reserve_given: bool = False
    all_on: bool = False
    demand: float | None = None  # MW for one hour, in place of any table of demand
    loss_base: float | None = None  # MVA; 1 for coefficients per MW
    needs_lines: bool = True  # False where the buses may be joined by links alone, or not at all

    def leaves_out(self, role: str) -> bool:
        return role in ("zones", "losses") and self.tables.get(role) == ["none"]

    @property
    def flags(self) -> list[str]:
        """The flags given that only tables can take."""
        given = {"map": self.map, "columns": self.columns, "initial": self.initial, "table": self.tables}
        return [f"--{name}" for name, value in (given | {"loss-base": self.loss_base}).items() if value]


def parse_map(given: Mapping[str, str] | Iterable[str] | str | None) -> dict[str, Target]:
    known = dict.fromkeys(column for role in LAYOUTS for column in columns_of(role))
    targets: dict[str, Target] = {}
    for entry in entries(given):
        header, _, text = (part.strip() for part in entry.rpartition("="))
        if not header:
            raise InputError(f"--map {entry}: write HEADER=COLUMN, or HEADER=ignore")
        target = _target(f"--map {entry}", text, known)
        if targets.setdefault(header, target) != target:
            raise InputError(f"--map {entry}: {header} is mapped twice")
    return targets


def parse_columns(given: Iterable[str] | str | None) -> tuple[Target, ...]:
    names = given.split(",") if isinstance(given, str) else entries(given)
    known = (*LAYOUTS["units"].columns, *HELPER_COLUMNS["units"])
    targets = tuple(_target("--columns", name, known) for name in names)
    read = [target.column for target in targets if target.column not in (IGNORE, *ZONE_COLUMNS)]
    if repeated := [name for name in read if read.count(name) > 1]:
        raise InputError(f"--columns: {repeated[0]} appears twice")
    return targets


def parse_initial(given: object) -> str | None:
    if given is not None and given not in ("on", "off"):
        raise InputError(f"--initial: {given!r} is neither 'on' nor 'off'")
    return None if given is None else str(given)


def entries(given: object) -> list[str]:
    """A repeatable flag, given once, several times, or as a dict."""
    if isinstance(given, Mapping):
        return [f"{name}={value}" for name, values in given.items() for value in entries(values)]
    if given is None:
        return []
    return (
        list(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else [str(given)]
    )


def _target(origin: str, text: str, known: Iterable[str]) -> Target:
    column, *factors = (part.strip().lower() for part in text.split("*"))
    if column != IGNORE and column not in known:
        raise InputError(f"{origin}: there is no column '{column}'; {suggest(column, [IGNORE, *known])}")
    if not factors:
        return Target(column)
    if column in _NOT_NUMBERS:
        raise InputError(f"{origin}: {column} takes no factor")
    times = next((each for each in factors if each in _MULTIPLIERS and each != column), None)
    if times:
        factors.remove(times)
    try:
        factor = math.prod(map(float, factors))
    except ValueError:
        factor = math.nan
    if not math.isfinite(factor) or not factor:
        raise InputError(
            f"{origin}: after *, put the number that converts the column to MW, dollars and hours, "
            f"or one of {', '.join(_MULTIPLIERS)}"
        )
    return Target(column, float(factor), times)
