"""Finds each table of a case among the blocks of its files, and says which blocks are left unread."""

from dataclasses import replace

from ucverify.formats.case_tables.assembling import Found, assemble
from ucverify.formats.case_tables.bare import ask_for_columns, bare_grid, bare_units, given_demand
from ucverify.formats.case_tables.header_rows import is_figure, is_gap
from ucverify.formats.case_tables.layout import LAYOUTS, NAME_COLUMNS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.losses.finding import looks_like_losses, titled_losses
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.roles import (
    bare_demands,
    blocks_of,
    hourly_series,
    is_result,
    is_whole,
    named_role,
    read_as,
    recognise,
)
from ucverify.formats.case_tables.table import Table
from ucverify.formats.case_tables.zone_tables import unread_zones
from ucverify.formats.sheets.blocks import choose_tables, describe_table
from ucverify.formats.sheets.sheet import Sheet, key, label
from ucverify.model.errors import InputError


class Finder:
    def __init__(self, origin: str, pages: list[Sheet], options: TableOptions, log: Log) -> None:
        self._origin, self._options, self._log = origin, options, log
        self._pages = [(page, blocks_of(page)) for page in pages]
        self._blocks = dict(enumerate((block for _, blocks in self._pages for block in blocks), 1))
        self._free = set(self._blocks)
        self.losses: list[Sheet] = []

    def find(self) -> dict[str, Table]:
        chosen = {
            role: self._chosen(role, choices)
            for role, choices in self._options.tables.items()
            if role in LAYOUTS and not self._options.leaves_out(role)
        }
        set_aside = self._take_losses(
            {at for found in chosen.values() for each in found for at in each.numbers}
        )
        if self._options.columns and "units" not in chosen:
            chosen["units"] = self._headerless_units()
        self._free -= {number for found in chosen.values() for each in found for number in each.numbers}
        recognised = self._recognised()
        tables: dict[str, Table] = {}
        for role in LAYOUTS:
            if role == "loads" and "lines" not in tables and role not in chosen and not self._named(role):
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
            candidates = chosen.get(role) or self._candidates(role, recognised, tables)
            if candidates:
                found = assemble(self._origin, candidates, self._log, is_chosen=role in chosen)
                tables[role] = found.table
                self._free -= set(found.numbers)
            elif role == "demand" and self._options.demand is not None:
                tables[role] = given_demand(self._options.demand)
        if "demand" in tables and not tables["demand"].get("hour"):
            self._log.problems.extend(filter(None, map(_broken_series, self._blocks.values())))
        if "zones" not in self._options.tables:
            self._log.problems.extend(unread_zones([self._blocks[at] for at in sorted(self._free)]))
        self._free |= set_aside
        return tables

    def _take_losses(self, taken: set[int]) -> set[int]:
        """Returns the blocks of losses that --table leaves out."""
        numbers = {id(block): number for number, block in self._blocks.items()}
        found = titled_losses(self._pages, [self._blocks[at] for at in taken], self._options)
        held = {numbers[id(block)] for _, blocks in found for block in blocks}
        self._free -= held
        if "losses" not in self._options.tables:
            self.losses = [sheet for sheet, _ in found]
            return set()
        for choice in [] if self._options.leaves_out("losses") else self._options.tables["losses"]:
            self.losses += choose_tables(list(self._blocks.values()), choice, self._origin)
        read = {numbers[id(block)] for block in self.losses}
        self._free -= read
        return held - read

    def _take_untitled_losses(self, units: Table) -> None:
        names = units.identifier.cells if units.identifier else range(1, len(units) + 1)
        labels = [label(name) for name in names]
        found = [at for at in sorted(self._free) if looks_like_losses(self._blocks[at], labels)]
        self.losses = [self._blocks[at] for at in found]
        self._free -= set(found)

    def unread(self) -> list[str]:
        """A description of each block that is no part of the case."""
        alone = {id(blocks[0]) for _, blocks in self._pages if len(blocks) == 1}
        blocks = [self._blocks[number] for number in sorted(self._free)]
        return [
            each.origin
            if id(each) in alone and each.title in each.origin
            else f"{describe_table(each)} in {each.origin}"
            for each in blocks
        ]

    def _chosen(self, role: str, choices: list[str]) -> list[Found]:
        found = []
        for choice in choices:
            blocks = choose_tables(list(self._blocks.values()), choice, self._origin)
            numbers = [
                number for number, block in self._blocks.items() if any(block is each for each in blocks)
            ]
            readings = [
                Found(table, [at])
                for at in numbers
                if (table := read_as(self._blocks[at], role, self._options))
            ]
            if not readings:
                shape = (
                    "as many columns as --columns names, and no header"
                    if role == "units" and self._options.columns
                    else f"the headers of {role}"
                )
                raise InputError(f"--table {role}={choice}: {blocks[0].origin} does not have {shape}")
            found += readings
        return found

    def _headerless_units(self) -> list[Found]:
        for transposed in (False, True):
            if found := [
                Found(table, [number])
                for number, block in self._blocks.items()
                if (table := bare_units(block, self._options.columns, transposed=transposed))
            ]:
                return found
        raise InputError(
            f"--columns: names {len(self._options.columns)} columns, and {self._origin} has no table of "
            f"that many "
            f"without a header; its tables are "
            f"{', '.join(map(describe_table, list(self._blocks.values())[:12]))}"
        )

    def _recognised(self) -> list[Found]:
        """An empty row may lie inside one table, so a sheet that reads cleanly stays whole."""
        found, count = [], 0
        for page, blocks in self._pages:
            numbers = list(range(count + 1, (count := count + len(blocks)) + 1))
            whole = recognise(page, self._options) if len(blocks) > 1 and set(numbers) <= self._free else None
            if whole and _is_clean(whole):
                found.append(Found(whole, numbers))
                continue
            for run in self._runs([number for number in numbers if number in self._free]):
                block = replace(
                    self._blocks[run[0]], rows=[row for at in run for row in self._blocks[at].rows]
                )
                if table := recognise(block, self._options):
                    found.append(Found(table, run))
        return found

    def _runs(self, numbers: list[int]) -> list[list[int]]:
        """A block without a header continues the one above it, if that has a header and is as wide."""
        runs: list[list[int]] = []
        for number in numbers:
            block, above = self._blocks[number], self._blocks[runs[-1][0]] if runs else None
            below = above and block.rows and above.rows[-1][0] < block.rows[0][0]
            if (
                above
                and below
                and _width(above) == _width(block) > 2
                and bare_grid(block)
                and not bare_grid(above)
                and not recognise(block, self._options)
            ):
                runs[-1].append(number)
            else:
                runs.append([number])
        return runs

    def _named(self, role: str) -> list[int]:
        return [number for number in sorted(self._free) if named_role(self._blocks[number]) == role]

    def _candidates(self, role: str, recognised: list[Found], tables: dict[str, Table]) -> list[Found]:
        names = tables["units"].identifier if "units" in tables else None
        unit_names = set(map(key, names.cells)) if names else set()
        fitting = [each for each in recognised if each.table.role == role]
        schedules = [each for each in fitting if role == "demand" and is_result(each.table, unit_names)]
        fitting = [each for each in fitting if each not in schedules]
        if role == "demand" and self._options.demand is not None:  # then only its reserve matters
            return [each for each in fitting if is_whole(each.table) and each.table.get("reserve_mw")] or [
                each for each in fitting if is_whole(each.table)
            ][:1]
        if named := [
            each for each in fitting if each.numbers[0] in self._named(role) and is_whole(each.table)
        ]:
            return named + [each for each in fitting if not is_whole(each.table)]
        if any(is_whole(each.table) for each in fitting):
            return fitting
        taken = {number for each in recognised if is_whole(each.table) for number in each.numbers}
        spare = [number for number in self._named(role) if number not in taken]
        if role != "zones" and (
            forced := [
                Found(table, [at])
                for at in spare
                if (table := read_as(self._blocks[at], role, self._options))
            ]
        ):
            return forced
        if role == "demand":
            numbers = {id(self._blocks[at]): at for at in sorted(self._free - taken)}
            if bare := bare_demands([self._blocks[at] for at in numbers.values()]):
                return [Found(table, [numbers[id(block)]]) for block, table in bare] + fitting
            series = [
                Found(table, [at])
                for at in numbers.values()
                if (table := hourly_series(self._blocks[at], self._options))
            ]
            if len(series) == 1:
                return series
        self._explain_absence(role, spare, fitting, [each for each in schedules if is_whole(each.table)])
        return [max(fitting, key=lambda each: len(each.table.columns))] if role == "units" and fitting else []

    def _explain_absence(
        self, role: str, named: list[int], parts: list[Found], schedules: list[Found]
    ) -> None:
        bare = [self._blocks[at] for at in sorted(self._free) if bare_grid(self._blocks[at])]
        matrices = [block for block in bare if min(_width(block), len(block.rows)) > 1 and _width(block) > 2]
        if role == "units" and parts:
            return  # reading it names the columns that it lacks
        if role == "units" and matrices:
            ask_for_columns(matrices, self._log)
        elif schedules:
            self._log.ask(
                f"{self._origin}: the only demand is a column of {schedules[0].description}, which "
                f"looks like a "
                "schedule. It may be the demand of the case.",
                {"table demand": schedules[0].flags},
            )
        elif named and role != "zones":
            columns = ", ".join(LAYOUTS[role].required)
            self._log.problems.append(
                f"{self._blocks[named[0]].origin}: has no header row with the columns {columns}"
            )
        elif role in ("units", "demand"):
            column = "p_max" if role == "units" else "demand_mw"
            self._log.problems.append(
                f"{self._origin}: the table {role} ({role}.csv in a folder) is missing: no table has a "
                f"column "
                f"{column} under a name that is known here. If one has, name it with --map HEADER={column}"
                + ". For one hour, give --demand MW, and --all-on if every unit runs"
                * (role == "demand")
            )


def _width(sheet: Sheet) -> int:
    return max((len(cells) for _, cells in sheet.rows), default=0)


def _broken_series(block: Sheet) -> str | None:
    """A cell like n/a cuts a column in two, and the hours of one part would pass for the whole."""
    gaps = [
        cell
        for cell in (*block.title.split()[-1:], *(cells[0] for _, cells in block.rows[:1]))
        if is_gap(cell)
    ]
    return (
        f"{block.place(block.rows[0][0])}: '{gaps[0]}' is not a number"
        if gaps and _width(block) == 1
        else None
    )


def _is_clean(table: Table) -> bool:
    """Whether every column is known, and every figure stands where one should."""
    figures = [
        column for column in table.columns if column.is_read and column.name not in (*NAME_COLUMNS, "hour")
    ]
    return (
        is_whole(table)
        and not table.named(None)
        and not table.reshaped[1:]
        and all(is_figure(cell) for column in figures for cell in column.cells)
        and not (table.identifier and len(set(table.identifier.cells)) < len(table))
    )
