"""The blocks that could give one table of a case, or why there is none."""

from ucverify.formats.case_tables.assembling import Found
from ucverify.formats.case_tables.bare import ask_for_columns, bare_grid
from ucverify.formats.case_tables.layout import LAYOUTS
from ucverify.formats.case_tables.pool import Pool, width_of
from ucverify.formats.case_tables.roles import (
    bare_demands,
    hourly_series,
    is_result,
    is_whole,
    read_as,
)
from ucverify.formats.case_tables.table import Table
from ucverify.formats.sheets.sheet import key


def candidates_for(pool: Pool, role: str, recognised: list[Found], tables: dict[str, Table]) -> list[Found]:
    names = tables["units"].identifier if "units" in tables else None
    unit_names = set(map(key, names.cells)) if names else set()
    fitting = [each for each in recognised if each.table.role == role]
    schedules = [each for each in fitting if role == "demand" and is_result(each.table, unit_names)]
    fitting = [each for each in fitting if each not in schedules]
    if role == "demand" and pool.options.demand is not None:  # then only its reserve matters
        return [each for each in fitting if is_whole(each.table) and each.table.get("reserve_mw")] or [
            each for each in fitting if is_whole(each.table)
        ][:1]
    if named := [each for each in fitting if each.numbers[0] in pool.named(role) and is_whole(each.table)]:
        return named + [each for each in fitting if not is_whole(each.table)]
    if any(is_whole(each.table) for each in fitting):
        return fitting
    taken = {number for each in recognised if is_whole(each.table) for number in each.numbers}
    spare = [number for number in pool.named(role) if number not in taken]
    if role != "zones" and (
        forced := [
            Found(table, [at]) for at in spare if (table := read_as(pool.blocks[at], role, pool.options))
        ]
    ):
        return forced
    if role == "demand":
        numbers = {id(pool.blocks[at]): at for at in sorted(pool.free - taken)}
        if bare := bare_demands([pool.blocks[at] for at in numbers.values()]):
            return [Found(table, [numbers[id(block)]]) for block, table in bare] + fitting
        series = [
            Found(table, [at])
            for at in numbers.values()
            if (table := hourly_series(pool.blocks[at], pool.options))
        ]
        if len(series) == 1:
            return series
    _explain_absence(pool, role, spare, fitting, [each for each in schedules if is_whole(each.table)])
    return [max(fitting, key=lambda each: len(each.table.columns))] if role == "units" and fitting else []


def _explain_absence(
    pool: Pool, role: str, named: list[int], parts: list[Found], schedules: list[Found]
) -> None:
    bare = [pool.blocks[at] for at in sorted(pool.free) if bare_grid(pool.blocks[at])]
    matrices = [block for block in bare if min(width_of(block), len(block.rows)) > 1 and width_of(block) > 2]
    if role == "units" and parts:
        return  # reading it names the columns that it lacks
    if role == "units" and matrices:
        ask_for_columns(matrices, pool.log)
    elif schedules:
        pool.log.ask(
            f"{pool.origin}: the only demand is a column of {schedules[0].description}, which "
            f"looks like a "
            "schedule. It may be the demand of the case.",
            {"table demand": schedules[0].flags},
        )
    elif named and role != "zones":
        columns = ", ".join(LAYOUTS[role].required)
        pool.log.problems.append(
            f"{pool.blocks[named[0]].origin}: has no header row with the columns {columns}"
        )
    elif role in ("units", "demand"):
        column = "p_max" if role == "units" else "demand_mw"
        pool.log.problems.append(
            f"{pool.origin}: the table {role} ({role}.csv in a folder) is missing: no table has a "
            f"column "
            f"{column} under a name that is known here. If one has, name it with --map HEADER={column}"
            + ". For one hour, give --demand MW, and --all-on if every unit runs"
            * (role == "demand")
        )
