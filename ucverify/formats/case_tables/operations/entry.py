"""The rows of one element, as a figure for each period.

A row without a period holds in every period, except where a row with one says otherwise.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ucverify.formats.case_tables.operations.records import Record
from ucverify.model.errors import FieldError

Element = TypeVar("Element")


@dataclass(frozen=True)
class Horizon:
    count: int
    first: int = 1  # 0 where the table of demand counts from there

    def periods_of(self, record: Record, problems: list[str]) -> range | None:
        """Positions from 0, or None for a row that names no period."""
        start, end = record.values.get("period"), record.values.get("last_period")
        if start is None and end is None:
            return None
        last = self.first + self.count - 1
        for column, value in (("period", start), ("last_period", end)):
            if value is not None and (not self.first <= value <= last or value % 1):
                problems.append(
                    f"{record.place(column)}: {value:g} is no period; the demand has {self.first} to {last}"
                )
                return range(0)
        if start is None:
            problems.append(f"{record.place('period')}: the cell is empty, and last_period needs it")
            return range(0)
        if end is not None and end < start:
            problems.append(f"{record.place('last_period')}: {end:g} comes before the period {start:g}")
        return range(int(start) - self.first, int(start if end is None else end) - self.first + 1)


class Entry:
    def __init__(self, records: list[Record], horizon: Horizon, problems: list[str]) -> None:
        self.records, self._horizon, self._problems = records, horizon, problems
        self._before = len(problems)
        self.spans = [(record, horizon.periods_of(record, problems)) for record in records]
        self._sources: dict[str, dict[int | None, Record]] = {}

    def fixed(self, column: str) -> Any:
        """None if no row gives it."""
        first, *others = [each for each in self.records if column in each.values] or self.records[:1]
        self._problems.extend(
            f"{each.place(column)}: differs from row {first.row}, and cannot change by period"
            for each in others
            if each.values[column] != first.values[column]
        )
        self._sources[column] = {None: first}
        return first.values.get(column)

    def series(self, column: str, otherwise: Sequence[Any] = ()) -> tuple[Any, ...]:
        """Empty if no row gives it. `otherwise` has one value, or one a period, for those without a row."""
        sources = self._sources[column] = {}
        for record, span in self.spans:
            for period in () if column not in record.values else (None,) if span is None else span:
                if (first := sources.setdefault(period, record)) is not record:
                    when = "every period" if period is None else f"period {period + self._horizon.first}"
                    self._problems.append(
                        f"{record.place(column)}: row {first.row} already gives it for {when}"
                    )
                    break
        given = {period: record.values[column] for period, record in sources.items()}
        usual = (given.pop(None),) if None in given else tuple(otherwise)
        if not given:
            return usual if sources else ()
        periods = range(self._horizon.count)
        if not usual and (gaps := [period for period in periods if period not in given]):
            self._problems.append(
                f"{self.records[0].place(column)}: is missing for period {gaps[0] + self._horizon.first}; "
                "give it for each period, or in a row without a period"
            )
            return ()
        return tuple(given[at] if at in given else usual[at % len(usual)] for at in periods)

    def made(self, make: Callable[[], Element], columns: dict[str, str] | None = None) -> Element | None:
        """None if it has a fault, which is then laid at its cell. `columns` renames fields."""
        try:
            return make() if len(self._problems) == self._before else None
        except FieldError as error:
            for field, cause in error.faults:
                column = (columns or {}).get(field, field)
                self._problems.append(f"{self._place(column, cause)}: {cause}")
            return None

    def _place(self, column: str, cause: str) -> str:
        named = re.search(r"in period (\d+)", cause)
        period = int(named[1]) - 1 if named else None
        own = self._sources.get(column, {})
        in_period = (record for record, span in self.spans if span and period in span)
        record = own.get(period) or next(in_period, None) or next(iter(own.values()), self.records[0])
        return record.place(column)
