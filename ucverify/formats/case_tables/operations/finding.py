"""Takes these tables from among a case's files or sheets, by their names and their headers."""

import difflib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ucverify.formats.case_tables.folders import SPREADSHEET_SUFFIXES, name_of
from ucverify.formats.case_tables.layout import ROLES
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.operations.entry import Entry, Horizon
from ucverify.formats.case_tables.operations.layout import OPERATION_LAYOUTS
from ucverify.formats.case_tables.operations.records import Record, header_at, read_records
from ucverify.formats.sheets.containers import read_sheets, table_suffix
from ucverify.formats.sheets.sheet import Sheet, key
from ucverify.model.errors import InputError

_NAMES = {role: role for role in OPERATION_LAYOUTS} | {"outages": "unit_periods"}


class OperationTables:
    """A table that has such a name and none of its columns is left to be read as any other would be."""

    def __init__(self, choices: dict[str, list[str]], log: Log) -> None:
        self._log, self._left_out = log, choices.keys() & OPERATION_LAYOUTS.keys()
        for role in sorted(self._left_out):
            if choices[role] != ["none"]:
                raise InputError(
                    f"--table {role}={choices[role][0]}: this table is found by its name alone; "
                    f"name its file or sheet {role}, or leave it out with {role}=none"
                )
        self.records: dict[str, list[Record]] = defaultdict(list)
        self._taken: dict[str, str] = {}  # the role of each origin
        self._strangers: dict[str, str] = {}

    def takes_file(self, path: Path) -> bool:
        role = self._role_named(name_of(path))
        if not (role and path.is_file() and table_suffix(path) in SPREADSHEET_SUFFIXES):
            return False
        try:
            pages = [page for page in read_sheets(path) if page.rows]
        except InputError as error:
            self._strangers[str(path)] = f"it cannot be opened: {error}"
            return False
        if not pages:
            self._strangers[str(path)] = "it is empty"
        left = [page.origin for page in pages if not self._takes(name_of(path), page, str(path))]
        if left and len(left) < len(pages):
            self._strangers.pop(str(path), None)
            self._log.notes.append(f"Not read as part of the case: {'; '.join(left)}.")
        return len(left) < len(pages)

    def takes_page(self, page: Sheet) -> bool:
        return self._takes(key(page.title), page, page.origin)

    def _role_named(self, name: str) -> str | None:
        close = [] if name in ROLES else difflib.get_close_matches(name, _NAMES, n=1, cutoff=0.8)
        return _NAMES[close[0]] if close and _NAMES[close[0]] not in self._left_out else None

    def _takes(self, name: str, page: Sheet, origin: str) -> bool:
        if not (role := self._role_named(name)):
            return False
        layout = OPERATION_LAYOUTS[role]
        if header_at(page, layout) is None:
            if name in _NAMES:
                columns = ", ".join((*layout.keys, *(layout.required or layout.series[:3])))
                self._strangers.setdefault(origin, f"it lacks the columns of our table {role} ({columns})")
            return False
        if name not in _NAMES:
            self._log.notes.append(f"Read as the table {role}: {page.origin}.")
        self._taken[page.origin] = role
        self.records[role] += (records := read_records(page, layout, self._log.problems))
        if not records:
            self._log.notes.append(f"There is a header but no row in {page.origin}.")
        self._log.notes += _efficiency_notes(records)
        return True

    def explain_unread(self, unread: list[str], version: int) -> None:
        """In version 1 these names meant nothing, so that such a table is passed over as any other."""
        for origin, cause in self._strangers.items():
            if any(each.endswith(origin) for each in unread):
                if version > 1:
                    self._log.problems.append(f"{origin}: is not read, since {cause}; mend or rename it")
                else:
                    self._log.notes.append(f"The table in {origin} is left out, since {cause}.")

    @contextmanager
    def offering_a_way_out(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            origins = [each for each in self._taken if any(x.startswith(each) for x in error.problems)]
            if not origins:
                raise
            flags = " ".join(dict.fromkeys(f"--table {self._taken[each]}=none" for each in origins))
            raise InputError(*error.problems, f"If that is no part of the case, add: {flags}") from None

    def entries(self, role: str, horizon: Horizon) -> Iterator[tuple[str, Entry]]:
        """The rows of each element of a table, under its name."""
        groups: dict[str, list[Record]] = defaultdict(list)
        for record in self.records[role]:
            groups[record.values.get(OPERATION_LAYOUTS[role].key or "", "")].append(record)
        for name, records in groups.items():
            yield name, Entry(records, horizon, self._log.problems)

    def buses(self, *roles: str) -> set[str]:
        """Those that these tables name."""
        return {
            record.values[column]
            for role in roles
            for record in self.records[role]
            for column in ("bus", "from_bus", "to_bus")
            if column in record.values
        }


def _efficiency_notes(records: list[Record]) -> list[str]:
    """A heat pump may have one above 1, but it is more often a percentage."""
    return [
        f"{record.place(column)}: an efficiency of {value:g} makes energy. If it is a percentage, "
        f"write {value / 100:g}."
        for record in records
        for column, value in record.values.items()
        if column.endswith("efficiency") and value > 1
    ][:1]
