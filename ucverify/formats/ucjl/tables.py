"""The tables of one scenario's solution, under the names that each version gives them."""

from typing import Any

import numpy as np

from ucverify.formats.ucjl.entries import Entry, some_of
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError
from ucverify.model.words import money, mw

# As in 0.4, then before it where that differs, then in 0.5.
_SPELLINGS = {
    "production": ("Thermal production (MW)", "Production (MW)", "Thermal: Production (MW)"),
    "fuel_cost": ("Thermal production cost ($)", "Production cost ($)", "Thermal: Production cost ($)"),
    "start_cost": ("Startup cost ($)", "Thermal: Startup cost ($)"),
    "on": ("Is on", "Thermal: Is on"),
    "switch_on": ("Switch on", "Thermal: Switch on"),
    "switch_off": ("Switch off", "Thermal: Switch off"),
    "shortage": ("Load curtail (MW)", "Bus: Load curtail (MW)"),
    "served": ("Price-sensitive loads (MW)", "Price-sensitive load: Demand served (MW)"),
    "profiled": ("Profiled production (MW)", "Profiled: Production (MW)"),
    "level": ("Storage level (MWh)", "Storage: Level (MWh)"),
    "charge": ("Storage charging rates (MW)", "Storage: Charging rate (MW)"),
    "discharge": ("Storage discharging rates (MW)", "Storage: Discharging rate (MW)"),
    "overflow": ("Line overflow (MW)", "Branch: Overflow (MW)"),
    "reserve shortfall": ("Spinning reserve shortfall (MW)", "Reserve: Shortfall (MW)"),
}
_OBJECTIVE = "Solver: Objective value ($)"


def is_one_scenario(given: Any) -> bool:
    return isinstance(given, dict) and any(
        key in given for key in _SPELLINGS["production"] + _SPELLINGS["on"]
    )


class Tables:
    """A table that is empty counts as missing."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self._unread = [key for key, table in entry.given.items() if table != {}]
        self._keys = {kind: [key for key in keys if key in self._unread] for kind, keys in _SPELLINGS.items()}
        for keys in self._keys.values():
            if len(keys) > 1:
                entry.refuse(keys[0], f"is given again as '{keys[1]}'; remove one")

    def has(self, kind: str) -> bool:
        return bool(self._keys[kind])

    def key(self, kind: str) -> str:
        return (self._keys[kind] or _SPELLINGS[kind])[0]

    def names(self, kind: str) -> list[str]:
        return list(self.entry.child(self.key(kind)).given)

    def rows(self, kind: str, names: list[str], ending: str = "") -> Floats:
        """The table must hold exactly these names, with or without the `ending` that we gave some."""
        key, periods = self.key(kind), self.entry.source.periods
        self._unread = [each for each in self._unread if each != key]
        table = self.entry.child(key, {})
        names = [name if name in table.given else name.removesuffix(ending) for name in names]
        known, problems = set(names), []
        if missing := [name for name in names if name not in table.given]:
            problems.append(f"{table.where}: has no values for {some_of(missing)}")
        if unknown := [name for name in table.given if name not in known]:
            problems.append(f"{table.where}: the case has no {some_of(unknown)}")
        if problems:
            raise InputError(*problems)
        rows = [table.numbers(name, table.by_period(name, table.items(name))) for name in names]
        return np.reshape(rows, (len(names), periods)) + 0.0  # which turns -0.0 into 0.0

    def notes_on_the_rest(self) -> list[str]:
        """Call it last: it names every table that has not been read."""
        totals = [
            f"{mw(total)} of {kind}" if total > 1e-6 else f"no {kind}"
            for kind in filter(self.has, ("overflow", "reserve shortfall"))
            for total in [self.rows(kind, self.names(kind)).sum()]
        ]
        notes = [f"it states {' and '.join(totals)} in all, which the audit works out anew"] * bool(totals)
        summary = self.entry.given.get("Summary")
        if isinstance(summary, dict) and isinstance(objective := summary.get(_OBJECTIVE), float):
            notes.append(f"it states an objective of {money(objective)} (--claimed-cost tests a total)")
        if self._unread:
            keys = some_of((f"'{key}'" for key in self._unread), 20)
            notes.append(f"not read, since the audit works from states and outputs: {keys}")
        return notes
