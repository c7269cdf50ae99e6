"""Times and ramps count in periods, so a column that is headed in hours is converted."""

import re

from ucverify.formats.case_tables.dimensions import DIMENSIONS, RAMPS
from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.table import Column, Table, map_flag

_CLOCK_WORD = re.compile(r"(?i)(?<![a-z])(h|hrs?|hourly|horas?)(?![a-z])|hours?|minutes?")


def count_in_periods(tables: dict[str, Table], lengths: set[float], log: Log) -> None:
    """After the columns are converted to hours. `lengths` are those of the case's periods."""
    if lengths == {1.0}:
        return
    shortest, longest, converted = min(lengths), max(lengths), []
    for table in (tables[role] for role in ("units", "start_costs") if role in tables):
        for column in filter(_says_hours, table.columns):
            if shortest < longest:
                log.problems.append(
                    f"{column.place}: is given by the clock, but it counts in periods, and their lengths "
                    f"differ. Give it in periods, and say so with {map_flag(column, f'{column.name}*1')}"
                )
            factor = shortest if column.name in RAMPS else 1 / shortest
            column.factor *= factor
            converted.append(f"{column.header.text} × {factor:g}")
    length = f"{shortest:g}" + f" to {longest:g}" * (shortest < longest)
    log.notes.append(
        f"A period lasts {length} hours. Minimum times, initial_hours, hours off and ramps count in periods"
        + f", and these were converted from hours: {'; '.join(converted)}" * bool(converted)
        + "."
    )


def _says_hours(column: Column) -> bool:
    """Our own names, such as initial_hours, count in periods unless a unit stands beside them."""
    if column.has_factor or not (column.name in RAMPS or DIMENSIONS.get(column.name) == (0, 0, (1,))):
        return False
    header = column.header
    if header.measure and header.measure.time:
        return True
    return squashed(header.stem) != squashed(str(column.name)) and bool(_CLOCK_WORD.search(header.text))
