"""Which table of a case a block of cells is, by its content."""

import re
from dataclasses import replace

from ucverify.formats.case_tables.bare import bare_demand, bare_units
from ucverify.formats.case_tables.header_rows import is_figure
from ucverify.formats.case_tables.headers import read_header
from ucverify.formats.case_tables.layout import LAYOUTS, ZONE_COLUMNS
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.shapes import headed_table
from ucverify.formats.case_tables.table import Table
from ucverify.formats.case_tables.vocabulary import BUS_LOAD, COEFFICIENT, RESULT
from ucverify.formats.case_tables.zone_tables import zone_table
from ucverify.formats.sheets.blocks import split_tables
from ucverify.formats.sheets.sheet import Sheet, key, label

_BY_OWN_COLUMNS = ("renewables", "cost_curves", "start_costs")
_OF_RESULTS = re.compile(r"(?i)result|schedul|dispatch|solution|optimal|emission")
_OF_DEMAND = re.compile(r"(?i)load|demand|carga|(?<![a-z])(pd|pl|d)(?![a-z])")
_OF_OTHER_SERIES = re.compile(
    r"(?i)wind|solar|(?<![a-z])pv|price|reserve|renewable|hydro|cost|loss|temperature"
)


def named_role(sheet: Sheet) -> str | None:
    """The table of our own format whose name the file or worksheet has."""
    names = (key(title.removesuffix(".csv")) for title in (sheet.title, sheet.outer_title))
    return next((name for name in names if name in LAYOUTS), None)


def is_whole(table: Table) -> bool:
    """Whether it has the columns that make it this table, and is not just a further part of it."""
    needs: dict[str, list[tuple[str, ...]]] = {
        "units": [("p_max",)],
        "demand": [("demand_mw", BUS_LOAD)],
        "lines": [("from_bus",), ("to_bus",)],
        "loads": [("bus",), ("share_percent", "load_mw")],
    }
    if table.role == "zones":
        return bool(table.named(*ZONE_COLUMNS))
    needed = needs.get(table.role, [(name,) for name in LAYOUTS[table.role].required])
    return all(any(column.header.text for column in table.named(*names)) for names in needed)


def stands_alone(table: Table) -> bool:
    """The parameters of a genetic algorithm have a "Max generations" too, and nothing more of a unit."""
    data = [column for column in table.columns if column.is_read and column.name not in ("unit", COEFFICIENT)]
    return is_whole(table) and (table.role != "units" or len(data) > 1)


def is_result(table: Table, unit_names: set[str]) -> bool:
    """A schedule often has a column of demand, and one of the reserve that it leaves."""
    if table.get("reserve_mw") and _OF_RESULTS.search(table.context):
        return True
    return bool(table.named(RESULT)) or any(
        key(column.header.stem) in unit_names for column in table.named(None)
    )


def recognise(sheet: Sheet, options: TableOptions) -> Table | None:
    """The block as the table that its headers make it. Its name counts where they do not tell."""
    sheet = _with_title_as_header(sheet, options)
    if zones := zone_table(sheet, options.map):
        return zones
    named = None if named_role(sheet) == "zones" else named_role(sheet)
    tables = {}
    for role in dict.fromkeys(filter(None, (named, *_BY_OWN_COLUMNS, "lines", "units", "loads", "demand"))):
        table = headed_table(sheet, role, options.map)
        if (
            table
            and (role == named or _holds_figures(table))
            and not (role == "units" and _runs_over_hours(table))
        ):
            tables[role] = table
            has_name = (
                role == named
                and sum(column.is_read and bool(column.header.text) for column in table.columns) > 1
            )
            if has_name or (is_whole(table) and role != "demand"):
                return table
    units, demand = tables.get("units"), tables.get("demand")
    if demand and any(not column.header.text for column in demand.named(None)) and bare_demand(sheet):
        return None  # a title that is no header
    is_demand = demand and is_whole(demand) and not _is_other_series(demand)
    if (
        units
        and _is_part(units)
        and not (is_demand and not (units.identifier and units.identifier.header.text))
    ):
        return units
    return demand if is_demand or (demand and demand.get("reserve_mw")) else None


def read_as(sheet: Sheet, role: str, options: TableOptions) -> Table | None:
    """The block as the table that the user, or its name, says it is."""
    if role == "units" and options.columns:
        return bare_units(sheet, options.columns, transposed=False) or bare_units(
            sheet, options.columns, transposed=True
        )
    if role == "zones" and (zones := zone_table(sheet, options.map, is_meant=True)):
        return zones
    bare = bare_demand(sheet) if role == "demand" else None
    headed = headed_table(_with_title_as_header(sheet, options), role, options.map)
    return (
        headed
        if headed and (not bare or (is_whole(headed) and len(headed.columns) == len(bare.columns)))
        else bare
    )


def hourly_series(sheet: Sheet, options: TableOptions) -> Table | None:
    """Hours and one column of an unknown name, which may be the demand if nothing else is."""
    table = headed_table(sheet, "demand", options.map)
    if table and [column.name for column in table.columns] == ["hour", None]:
        return None if _OF_OTHER_SERIES.search(f"{table.context} {table.columns[1].header.text}") else table
    return None


def blocks_of(page: Sheet) -> list[Sheet]:
    """A gap in a lone row of figures is a bad cell. So is a word in a lone column, unless it is a header."""
    if len(page.rows) == 1:
        return [page]
    words = [label(cells[0]) for _, cells in page.rows[1:] if not is_figure(cells[0])]
    is_column = all(len(cells) == 1 for _, cells in page.rows)
    if is_column and not any(read_header("demand", word).column for word in words):
        return [page]
    return split_tables(page)


def bare_demands(sheets: list[Sheet]) -> list[tuple[Sheet, Table]]:
    """Series without a header that may be the demand; only those titled so, if any is."""
    series = [(sheet, table) for sheet in sheets if (table := bare_demand(sheet))]
    titled = [(sheet, table) for sheet, table in series if _OF_DEMAND.search(table.context)]
    return titled or [
        (sheet, table) for sheet, table in series if len(table) > 1 and not _is_other_series(table)
    ]


def _is_other_series(table: Table) -> bool:
    is_vague = all(
        key(column.header.text) in ("mw", "demand_mw") and not column.header.own
        for column in table.named("demand_mw")
    )
    return is_vague and bool(_OF_OTHER_SERIES.search(table.context)) and not _OF_DEMAND.search(table.context)


def _holds_figures(table: Table) -> bool:
    """A list of symbols has the same headers, over words."""
    return (
        not len(table)
        or any(is_figure(cell) for column in table.columns for cell in column.cells)
        or bool(table.get("initial?"))
    )


def _runs_over_hours(table: Table) -> bool:
    first = table.columns[0]
    hourly = [each for each in table.named(None) if re.fullmatch(r"(?i)(h|hour|t)?\s*\d+", each.header.text)]
    return len(hourly) > 2 or (
        first.name is None and read_header("demand", first.header.text).column == "hour"
    )


def _is_part(table: Table) -> bool:
    data = [column for column in table.columns if column.is_read and column.name != "unit"]
    return bool(data) and not _OF_RESULTS.search(table.context)


def _with_title_as_header(sheet: Sheet, options: TableOptions) -> Sheet:
    """A program keeps each column in a variable or a file of its own, named Pmax or MUT."""
    cells = [cell for _, cells in sheet.rows[:2] for cell in cells]
    is_vector = len(sheet.rows) == 1 or all(len(cells) == 1 for _, cells in sheet.rows)
    name = sheet.title.rpartition(".")[2]
    if (
        not (is_vector and cells and all(map(is_figure, cells)))
        or read_header("demand", name).column == "demand_mw"
    ):
        return sheet
    if name not in options.map and read_header("units", name).column in (None, "unit"):
        return sheet
    return replace(
        sheet, rows=[(0, [name]), *((number, [cell]) for number, cells in sheet.rows for cell in cells)]
    )
