"""Which fields of a MATPOWER case are read, which are refused, and which are only named in a note."""

import math
from pathlib import Path

from ucverify.formats.matpower.dc_lines import DC_COLUMNS
from ucverify.formats.matpower.matlab import Matrix, Struct
from ucverify.model.errors import InputError

# The columns that a DC model reads, by position.
_COLUMNS = {
    "bus": {"bus_i": 0, "type": 1, "Pd": 2, "Gs": 4},
    "gen": {"bus": 0, "status": 7, "Pmax": 8, "Pmin": 9},
    "branch": {"fbus": 0, "tbus": 1, "r": 2, "x": 3, "rateA": 5, "ratio": 8, "angle": 9, "status": 10},
    "gencost": {"model": 0, "n": 3},
}
_UNMODELLED = ("A", "N", "H", "Cw", "if.map", "reserves.zones", "softlims.RATE_A.idx")
_LABELS = ("bus_name", "gen_name", "branch_name", "gentype", "genfuel", "areas")


def place(path: Path, line: int) -> str:
    return f"{path}, line {line}" if line else str(path)


def has_dc_lines(fields: dict[str, Matrix]) -> bool:
    """Whether any is in service."""
    return "dcline" in fields and any(row[2:3] != [0] for _, row in fields["dcline"].rows)


def _columns_read(fields: dict[str, Matrix]) -> dict[str, dict[str, int]]:
    if not has_dc_lines(fields):
        return _COLUMNS
    is_priced = "dclinecost" in fields and fields["dclinecost"].rows
    return _COLUMNS | {"dcline": DC_COLUMNS} | ({"dclinecost": _COLUMNS["gencost"]} if is_priced else {})


def require_shapes(path: Path, fields: dict[str, Matrix]) -> None:
    absent = [
        name
        for name in ("baseMVA", *_COLUMNS)
        if name not in fields or (not fields[name].rows and name != "branch")
    ]
    if absent:
        raise InputError(*(f"{path}: mpc.{name} is missing or empty" for name in absent))
    problems = [
        f"{place(path, fields[name].line)}: mpc.{name} is not modelled, "
        "and ignoring it would change the optimum"
        for name in _UNMODELLED
        if name in fields and fields[name].rows
    ]
    for table, columns in _columns_read(fields).items():
        rows = fields[table].rows
        for line, row in rows:
            needed = max(columns.values()) + 1
            if len(row) < needed or (len(row) != len(rows[0][1]) and not table.endswith("cost")):
                problems.append(
                    f"{place(path, line)}: mpc.{table} row has {len(row)} columns, "
                    f"not {max(needed, len(rows[0][1]))}"
                )
            else:
                problems.extend(
                    f"{place(path, line)}, column {name}: NaN is not a number"
                    for name, at in columns.items()
                    if math.isnan(row[at])
                )
    generators, costs = len(fields["gen"].rows), len(fields["gencost"].rows)
    if costs not in (generators, 2 * generators):  # a second block prices reactive power
        problems.append(
            f"{place(path, fields['gencost'].line)}: mpc.gencost has {costs} rows for {generators} generators"
        )
    if "dclinecost" in _columns_read(fields):
        lines, prices = len(fields["dcline"].rows), fields["dclinecost"]
        if len(prices.rows) != lines:
            problems.append(
                f"{place(path, prices.line)}: mpc.dclinecost has {len(prices.rows)} rows for {lines} DC lines"
            )
    if problems:
        raise InputError(*problems)


def _width(matrix: Matrix) -> int:
    return len(matrix.rows[0][1]) if matrix.rows else 0


def _version(fields: dict[str, Matrix]) -> float:
    """Where none is stated, only a solved case of version 1 has these widths."""
    if "version" in fields and fields["version"].rows:
        return fields["version"].rows[0][1][0]
    return 1 if _width(fields["gen"]) < 21 and _width(fields["branch"]) in (15, 17) else 2


def angle_limits_given(fields: dict[str, Matrix]) -> bool:
    """Version 1 keeps solved flows in the columns where version 2 has angle limits."""
    return _version(fields) != 1 and _width(fields["branch"]) > 12


def struct_notes(path: Path, struct: Struct) -> list[str]:
    fields, notes = struct.fields, []
    if (version := _version(fields)) == 1:
        notes.append(f"{path.name} is in MATPOWER's format version 1, which has no angle limits.")
    elif version != 2:
        notes.append(f"{path.name} states format version {version:g}, and was read as version 2.")
    if struct.changed:
        changed = ", ".join(f"mpc.{name}" for name in struct.changed)
        notes.append(f"The statements of {path.name} that change {changed} were carried out.")
    others = [name for name in fields if name not in ("version", "baseMVA", *_columns_read(fields))]
    if unread := [f"mpc.{name}" for name in others if name not in _LABELS] + struct.unused:
        notes.append(f"Not read from {path.name}, so no part of the problem: {', '.join(unread)}.")
    needless = [f"mpc.{name}" for name in others if name in _LABELS]
    if len(fields["gencost"].rows) > len(fields["gen"].rows):
        needless.append("the costs of reactive power")
    if needless:
        notes.append(f"Not needed: {', '.join(needless)}.")
    return notes
