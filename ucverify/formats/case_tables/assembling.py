"""Makes one table of the blocks that could give it, or asks which is meant."""

from dataclasses import dataclass

from ucverify.formats.case_tables.joining import has_same_rows, lengthened, widened
from ucverify.formats.case_tables.log import Log, flag
from ucverify.formats.case_tables.roles import (
    is_whole,
    stands_alone,
)
from ucverify.formats.case_tables.table import Table
from ucverify.formats.sheets.blocks import describe_table


@dataclass(eq=False)
class Found:
    table: Table
    numbers: list[int]  # of its blocks, as --table counts them

    @property
    def description(self) -> str:
        return describe_table(self.table.columns[0].header_spot.sheet)

    @property
    def flags(self) -> str:
        return " ".join(flag("table", f"{self.table.role}={number}") for number in self.numbers)


def assemble(origin: str, candidates: list[Found], log: Log, *, is_chosen: bool) -> Found:
    main, *others = sorted(
        _lengthened(candidates), key=lambda each: (not stands_alone(each.table), not is_whole(each.table))
    )
    whole, rivals = main, []
    for each in others:
        if wider := widened(whole.table, each.table):
            whole = Found(wider, whole.numbers + each.numbers)
        elif is_chosen or stands_alone(each.table) or has_same_rows(whole.table, each.table):
            rivals.append(each)
    if rivals:
        otherwise = "".join(f"; for {each.description}, use {each.flags}" for each in rivals[:8])
        log.ask(
            f"{origin}: several tables could give the {main.table.role}, and they differ. "
            f"It may be {main.description}{otherwise}.",
            {f"table {main.table.role}": whole.flags},
        )
    return whole


def _lengthened(candidates: list[Found]) -> list[Found]:
    tables: list[Found] = []
    for each in candidates:
        for at, earlier in reversed(list(enumerate(tables))):
            if longer := lengthened(earlier.table, each.table):
                tables[at] = Found(longer, earlier.numbers + each.numbers)
                break
        else:
            tables.append(each)
    return tables
