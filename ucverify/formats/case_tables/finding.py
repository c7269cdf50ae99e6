"""Finds each table of a case among the blocks of its files."""

from ucverify.formats.case_tables.assembling import assemble
from ucverify.formats.case_tables.bare import given_demand
from ucverify.formats.case_tables.candidates import candidates_for
from ucverify.formats.case_tables.header_rows import is_gap
from ucverify.formats.case_tables.layout import LAYOUTS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.losses.finding import looks_like_losses, titled_losses
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.pool import Pool, width_of
from ucverify.formats.case_tables.stray_rows import account_for_rows
from ucverify.formats.case_tables.table import Table
from ucverify.formats.case_tables.zone_tables import unread_zones
from ucverify.formats.sheets.blocks import choose_tables
from ucverify.formats.sheets.sheet import Sheet, label


class Finder:
    def __init__(self, origin: str, pages: list[Sheet], options: TableOptions, log: Log) -> None:
        self.pool, self._options = Pool(origin, pages, options, log), options
        self.losses: list[Sheet] = []

    def find(self) -> dict[str, Table]:
        chosen = {
            role: self.pool.chosen(role, choices)
            for role, choices in self._options.tables.items()
            if role in LAYOUTS and not self._options.leaves_out(role)
        }
        set_aside = self._take_losses(
            {at for found in chosen.values() for each in found for at in each.numbers}
        )
        if self._options.columns and "units" not in chosen:
            chosen["units"] = self.pool.headerless_units()
        self.pool.free -= {number for found in chosen.values() for each in found for number in each.numbers}
        recognised = self.pool.recognised()
        tables: dict[str, Table] = {}
        for role in LAYOUTS:
            if role == "loads" and "lines" not in tables and role not in chosen and not self.pool.named(role):
                continue  # on a single bus they change nothing
            if self._options.leaves_out(role):
                continue
            if (
                role == "demand"
                and "units" in tables
                and not self.losses
                and "losses" not in self._options.tables
            ):
                self._take_untitled_losses(tables["units"])
            candidates = chosen.get(role) or candidates_for(self.pool, role, recognised, tables)
            if candidates:
                found = assemble(self.pool.origin, candidates, self.pool.log, is_chosen=role in chosen)
                tables[role] = found.table
                self.pool.free -= set(found.numbers)
                if role in ("units", "zones"):
                    self._account_for_rows(found.table, [self.pool.blocks[at] for at in found.numbers])
            elif role == "demand" and self._options.demand is not None:
                tables[role] = given_demand(self._options.demand)
        if "demand" in tables and not tables["demand"].get("hour"):
            self.pool.log.problems.extend(filter(None, map(_broken_series, self.pool.blocks.values())))
        if "zones" not in self._options.tables:
            self.pool.log.problems.extend(
                unread_zones([self.pool.blocks[at] for at in sorted(self.pool.free)])
            )
        self.pool.free |= set_aside
        return tables

    def _account_for_rows(self, table: Table, taken: list[Sheet]) -> None:
        for page, blocks in self.pool.pages:
            own = [block for block in blocks if any(block is each for each in taken)]
            account_for_rows(table, page, blocks, own, self.pool.log)

    def _take_losses(self, taken: set[int]) -> set[int]:
        """Returns the blocks of losses that --table leaves out."""
        numbers = {id(block): number for number, block in self.pool.blocks.items()}
        found = titled_losses(self.pool.pages, [self.pool.blocks[at] for at in taken], self._options)
        held = {numbers[id(block)] for _, blocks in found for block in blocks}
        self.pool.free -= held
        if "losses" not in self._options.tables:
            self.losses = [sheet for sheet, _ in found]
            return set()
        for choice in [] if self._options.leaves_out("losses") else self._options.tables["losses"]:
            self.losses += choose_tables(list(self.pool.blocks.values()), choice, self.pool.origin)
        read = {numbers[id(block)] for block in self.losses}
        self.pool.free -= read
        return held - read

    def _take_untitled_losses(self, units: Table) -> None:
        names = units.identifier.cells if units.identifier else range(1, len(units) + 1)
        labels = [label(name) for name in names]
        found = [at for at in sorted(self.pool.free) if looks_like_losses(self.pool.blocks[at], labels)]
        self.losses = [self.pool.blocks[at] for at in found]
        self.pool.free -= set(found)


def _broken_series(block: Sheet) -> str | None:
    """A cell like n/a cuts a column in two, and the hours of one part would pass for the whole."""
    gaps = [
        cell
        for cell in (*block.title.split()[-1:], *(cells[0] for _, cells in block.rows[:1]))
        if is_gap(cell)
    ]
    return (
        f"{block.place(block.rows[0][0])}: '{gaps[0]}' is not a number"
        if gaps and width_of(block) == 1
        else None
    )
