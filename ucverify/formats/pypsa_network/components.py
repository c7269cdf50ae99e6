"""The active components of one kind, with the defaults that PyPSA leaves out filled in."""

import math
from typing import Any

import numpy as np

from ucverify.formats.pypsa_network.stored import StoredNetwork, Table, require_unique
from ucverify.formats.pypsa_network.vocabulary import (
    DEFAULTS,
    MAY_BE_INFINITE,
    MAY_VARY,
    NEVER_NEGATIVE,
    YES_OR_NO,
)
from ucverify.model.arrays import Bools, Floats
from ucverify.model.errors import InputError

ROUND_OFF = 1e-6  # MW or MWh by which a figure that was copied from a solution may pass its limit
STORAGE_ROWS = ("charge", "discharge", "spill", "level")


class Components:
    """`names` are PyPSA's. `own_names` are those in the case, where all kinds share one set of names."""

    def __init__(self, stored: StoredNetwork, kind: str, periods: int) -> None:
        self.stored, self.kind, self.periods, self.table = stored, kind, periods, stored.table(kind)
        require_unique(self.table.origin, "name", self.table.labels)
        self._rows = np.arange(len(self.table.labels))
        self.names = self.table.labels
        self._rows = np.flatnonzero(self._checked("active", self.unchecked("active", 1.0)))
        self.names = [self.table.labels[row] for row in self._rows]
        self.own_names = list(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def texts(self, attribute: str) -> list[str]:
        cells = self.table.texts(attribute)
        return [cells[row] for row in self._rows]

    def static(self, attribute: str) -> Floats:
        return self._checked(attribute, self.unchecked(attribute, DEFAULTS[self.kind][attribute]))

    def series(self, attribute: str) -> Floats:
        """Component by period."""
        return self._checked(attribute, self.unchecked_series(attribute, DEFAULTS[self.kind][attribute]))

    def unchecked(self, attribute: str, default: float) -> Floats:
        return self.table.numbers(attribute, default)[self._rows]

    def unchecked_series(self, attribute: str, default: float) -> Floats:
        static = self.unchecked(attribute, default)
        if attribute.endswith("_set") and self.kind != "loads" and self.stored.is_before(1, 0):
            static[:] = math.nan  # only a series was binding
        values = np.repeat(static[:, None], self.periods, axis=1)
        if table := self.series_table(attribute):
            for at, name in enumerate(self.names):
                if name in table.columns:
                    values[at] = table.numbers(name)
        return values

    def series_table(self, attribute: str) -> Table | None:
        was_static = attribute in ("start_up_cost", "shut_down_cost") and self.stored.is_before(1, 0)
        is_read = MAY_VARY.fullmatch(attribute) and not was_static
        return self.stored.tables.get(f"{self.kind}-{attribute}") if is_read else None

    def limits(self, nominal: str, share: str) -> Floats:
        """No share of an infinite size is 0."""
        shares = self.series(share)
        return np.where(shares == 0, 0.0, self.static(nominal)[:, None]) * shares

    def set_points(self, attribute: str, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The limits, closed in on the set point where there is one."""
        points = self.series(attribute)
        is_outside = (points < low - ROUND_OFF) | (points > high + ROUND_OFF)
        self.refuse(is_outside, attribute, "{:g} is outside the limits, so no schedule exists", points)
        return np.where(np.isnan(points), low, points), np.where(np.isnan(points), high, points)

    def ordered(self, least: str, low: Floats, high: Floats) -> Floats:
        """`low`, once it is known not to be above `high`."""
        self.refuse(low > high + ROUND_OFF, least, "the minimum is above the maximum, so no schedule exists")
        return np.minimum(low, high)

    def buses(self, attribute: str) -> list[str]:
        names, known = self.texts(attribute), set(self.stored.table("buses").labels)
        if names and attribute not in self.table.columns:
            raise InputError(f"{self.table.origin}: has no column '{attribute}', spelled just so")
        self.refuse(np.array([name not in known for name in names]), attribute, "there is no bus '{}'", names)
        return names

    def refuse(self, where: Bools, attribute: str, cause: str, values: Any = None) -> None:
        if problems := self.problems(where, attribute, cause, values):
            raise InputError(*problems)

    def problems(self, where: Bools, attribute: str, cause: str, values: Any = None) -> list[str]:
        """One for each component in `where`, which may be by period. `cause` has a place for the value."""
        found, series = [], self.series_table(attribute) if where.ndim == 2 else None
        for at in np.flatnonzero(where.any(axis=1) if where.ndim == 2 else where).tolist():
            period, name = int(where[at].argmax()), self.names[at]
            place = self.table.place(self._rows[at], attribute)
            if series and name in series.columns:
                place = series.place(period, name)
            value = None if values is None else values[at, period] if where.ndim == 2 else values[at]
            found.append(f"{place}: {cause.format(value)}")
        return found

    def _checked(self, attribute: str, values: Floats) -> Floats:
        if not math.isnan(DEFAULTS[self.kind].get(attribute, 0)):
            self.refuse(np.isnan(values), attribute, "needs a value")
        if (self.kind, attribute) not in MAY_BE_INFINITE:
            is_size = attribute in ("p_nom", "e_nom", "s_nom")
            cause = (
                "an infinite size is not modelled; give a large one"
                if is_size
                else "{} is not a finite number"
            )
            self.refuse(np.isinf(values), attribute, cause, values)
        if NEVER_NEGATIVE.fullmatch(attribute):
            self.refuse(values < 0, attribute, "{:g} is negative, which is not modelled", values)
        if attribute in YES_OR_NO:
            self.refuse((values != 0) & (values != 1), attribute, "{:g} is neither True nor False", values)
        return values


def keep_names_apart(*kinds: Components) -> None:
    """A name that an earlier kind has taken gets its own kind after it, as in `2 (transformer)`."""
    taken: set[str] = set()
    for each in kinds:
        word = each.kind.removesuffix("s").replace("_", " ")
        rows = ("", *(f":{part}" for part in STORAGE_ROWS if each.kind in ("storage_units", "stores")))
        each.own_names = []
        for name in each.names:
            own = name
            while any(own + row in taken for row in rows):
                own += f" ({word})"
            each.own_names.append(own)
            taken.update(own + row for row in rows)
