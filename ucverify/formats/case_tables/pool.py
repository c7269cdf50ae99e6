"""The blocks of a case's files, and the tables that they make by their headers or by the user's choice."""

from dataclasses import replace

from ucverify.formats.case_tables.assembling import Found
from ucverify.formats.case_tables.bare import bare_grid, bare_units
from ucverify.formats.case_tables.header_rows import is_figure
from ucverify.formats.case_tables.layout import NAME_COLUMNS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.roles import (
    blocks_of,
    is_whole,
    named_role,
    read_as,
    recognise,
)
from ucverify.formats.case_tables.table import Table
from ucverify.formats.sheets.blocks import choose_tables, describe_table
from ucverify.formats.sheets.sheet import Sheet
from ucverify.model.errors import InputError


class Pool:
    """`blocks` are numbered as --table counts them, and `free` holds those that no table has taken."""

    def __init__(self, origin: str, pages: list[Sheet], options: TableOptions, log: Log) -> None:
        self.origin, self.options, self.log = origin, options, log
        self.pages = [(page, blocks_of(page)) for page in pages]
        self.blocks = dict(enumerate((block for _, blocks in self.pages for block in blocks), 1))
        self.free = set(self.blocks)

    def unread(self) -> list[str]:
        """A description of each block that is no part of the case."""
        alone = {id(blocks[0]) for _, blocks in self.pages if len(blocks) == 1}
        blocks = [self.blocks[number] for number in sorted(self.free)]
        return [
            each.origin
            if id(each) in alone and each.title in each.origin
            else f"{describe_table(each)} in {each.origin}"
            for each in blocks
        ]

    def named(self, role: str) -> list[int]:
        return [number for number in sorted(self.free) if named_role(self.blocks[number]) == role]

    def chosen(self, role: str, choices: list[str]) -> list[Found]:
        found = []
        for choice in choices:
            blocks = choose_tables(list(self.blocks.values()), choice, self.origin)
            numbers = [
                number for number, block in self.blocks.items() if any(block is each for each in blocks)
            ]
            readings = [
                Found(table, [at])
                for at in numbers
                if (table := read_as(self.blocks[at], role, self.options))
            ]
            if not readings:
                shape = (
                    "as many columns as --columns names, and no header"
                    if role == "units" and self.options.columns
                    else f"the headers of {role}"
                )
                raise InputError(f"--table {role}={choice}: {blocks[0].origin} does not have {shape}")
            found += readings
        return found

    def headerless_units(self) -> list[Found]:
        for transposed in (False, True):
            if found := [
                Found(table, [number])
                for number, block in self.blocks.items()
                if (table := bare_units(block, self.options.columns, transposed=transposed))
            ]:
                return found
        raise InputError(
            f"--columns: names {len(self.options.columns)} columns, and {self.origin} has no table of "
            f"that many "
            f"without a header; its tables are "
            f"{', '.join(map(describe_table, list(self.blocks.values())[:12]))}"
        )

    def recognised(self) -> list[Found]:
        """An empty row may lie inside one table, so a sheet that reads cleanly stays whole."""
        found, count = [], 0
        for page, blocks in self.pages:
            numbers = list(range(count + 1, (count := count + len(blocks)) + 1))
            whole = recognise(page, self.options) if len(blocks) > 1 and set(numbers) <= self.free else None
            if whole and _is_clean(whole):
                found.append(Found(whole, numbers))
                continue
            for run in self._runs([number for number in numbers if number in self.free]):
                block = replace(self.blocks[run[0]], rows=[row for at in run for row in self.blocks[at].rows])
                if table := recognise(block, self.options):
                    found.append(Found(table, run))
        return found

    def _runs(self, numbers: list[int]) -> list[list[int]]:
        """A block without a header continues the one above it, if that has a header and is as wide."""
        runs: list[list[int]] = []
        for number in numbers:
            block, above = self.blocks[number], self.blocks[runs[-1][0]] if runs else None
            below = above and block.rows and above.rows[-1][0] < block.rows[0][0]
            if (
                above
                and below
                and width_of(above) == width_of(block) > 2
                and bare_grid(block)
                and not bare_grid(above)
                and not recognise(block, self.options)
            ):
                runs[-1].append(number)
            else:
                runs.append([number])
        return runs


def width_of(sheet: Sheet) -> int:
    return max((len(cells) for _, cells in sheet.rows), default=0)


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
