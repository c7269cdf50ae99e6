"""A MATPOWER case as one hour in which every generator in service runs."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ucverify.formats.matpower.matlab import Matrix, read_struct
from ucverify.model.case import Case
from ucverify.model.errors import FieldError, InputError, refuse_faults
from ucverify.model.network import Bus, Line, Network
from ucverify.model.unit import Unit

# The columns that a DC model reads, by position.
_COLUMNS = {
    "bus": {"bus_i": 0, "type": 1, "Pd": 2, "Gs": 4},
    "gen": {"bus": 0, "status": 7, "Pmax": 8, "Pmin": 9},
    "branch": {"fbus": 0, "tbus": 1, "r": 2, "x": 3, "rateA": 5, "ratio": 8, "angle": 9, "status": 10},
    "gencost": {"model": 0, "n": 3},
}
_UNMODELLED = ("dcline", "A", "N", "H", "Cw", "if.map", "reserves.zones", "softlims.RATE_A.idx")
_ISOLATED = 4


def read_matpower(path: Path) -> Case:
    fields = read_struct(path)
    _require_shapes(path, fields)
    problems: list[str] = []

    def build(table: str, make: Callable[[int, list[float]], Any]) -> list[Any]:
        built = []
        for position, (line, row) in enumerate(fields[table].rows):
            try:
                built.append(make(position, row))
            except FieldError as error:
                problems.extend(
                    f"{path}, line {line} (mpc.{table} row {position + 1}), {field}: {cause}"
                    for field, cause in error.faults
                )
        return [each for each in built if each is not None]

    live: dict[float, bool] = {}
    buses = build("bus", partial(_bus, live))
    units = build("gen", partial(_unit, live, fields["gencost"]))
    lines = build("branch", partial(_line, live))
    if problems:
        raise InputError(*problems)
    network = Network(buses=tuple(buses), lines=tuple(lines), base_mva=fields["baseMVA"].rows[0][1][0])
    return Case(
        name=path.stem, units=tuple(units), demand=(math.fsum(bus.load_mw for bus in buses),), network=network
    )


def _require_shapes(path: Path, fields: dict[str, Matrix]) -> None:
    absent = [
        name
        for name in ("baseMVA", *_COLUMNS)
        if name not in fields or (not fields[name].rows and name != "branch")
    ]
    if absent:
        raise InputError(*(f"{path}: mpc.{name} is missing or empty" for name in absent))
    problems = [
        f"{path}, line {fields[name].line}: mpc.{name} is not modelled, "
        "and ignoring it would change the optimum"
        for name in _UNMODELLED
        if name in fields and any(name != "dcline" or row[2:3] != [0] for _, row in fields[name].rows)
    ]
    for table, columns in _COLUMNS.items():
        rows = fields[table].rows
        for line, row in rows:
            needed = max(columns.values()) + 1
            if len(row) < needed or (len(row) != len(rows[0][1]) and table != "gencost"):
                problems.append(
                    f"{path}, line {line}: mpc.{table} row has {len(row)} columns, "
                    f"not {max(needed, len(rows[0][1]))}"
                )
            else:
                problems.extend(
                    f"{path}, line {line}, column {name}: NaN is not a number"
                    for name, at in columns.items()
                    if math.isnan(row[at])
                )
    generators, costs = len(fields["gen"].rows), len(fields["gencost"].rows)
    if costs not in (generators, 2 * generators):  # a second block prices reactive power
        problems.append(
            f"{path}, line {fields['gencost'].line}: mpc.gencost has {costs} rows for {generators} generators"
        )
    if problems:
        raise InputError(*problems)


def _name(number: float) -> str:
    return f"{number:.15g}"


def _in_service(live: dict[float, bool], status: float, *buses: float) -> bool:
    refuse_faults("", [("bus", f"unknown bus {_name(bus)}") for bus in buses if bus not in live])
    return status > 0 and all(live[bus] for bus in buses)


def _bus(live: dict[float, bool], _: int, row: list[float]) -> Bus | None:
    refuse_faults("", [("bus_i", f"duplicate bus {_name(row[0])}")] if row[0] in live else [])
    live[row[0]] = row[1] != _ISOLATED
    return Bus(name=_name(row[0]), load_mw=row[2] + row[4]) if live[row[0]] else None


def _unit(live: dict[float, bool], costs: Matrix, position: int, row: list[float]) -> Unit | None:
    if not _in_service(live, row[7], row[0]):
        return None
    cost_line, cost_row = costs.rows[position]
    try:
        return Unit(
            name=str(position + 1),
            bus=_name(row[0]),
            p_max=row[8],
            p_min=row[9],
            initial_hours=1,
            must_run=True,
            **_cost(cost_row),
        )
    except FieldError as error:
        error.faults = tuple(
            (f"mpc.gencost line {cost_line}" if field.startswith("cost") else field, cause)
            for field, cause in error.faults
        )
        raise


def _cost(row: list[float]) -> dict[str, Any]:
    model, count, data = row[0], row[3], row[4:]
    needed = count * (2 if model == 1 else 1)
    if model not in (1, 2):
        refuse_faults("", [("cost", f"model {model:g} is neither 1 (piecewise) nor 2 (polynomial)")])
    if count % 1 or not 0 <= needed <= len(data):
        refuse_faults("", [("cost", f"n = {count:g} does not fit the {len(data)} values that follow")])
    data = data[: int(needed)]
    if model == 1:
        return {"cost_points": tuple(zip(data[::2], data[1::2]))}
    *higher, quadratic, linear, fixed = [0.0, 0.0, 0.0, *data]
    refuse_faults("", [("cost", "polynomials above degree 2 are not supported")] if any(higher) else [])
    return {"cost_quadratic": quadratic, "cost_linear": linear, "cost_fixed": fixed}


def _line(live: dict[float, bool], position: int, row: list[float]) -> Line | None:
    if not _in_service(live, row[10], row[0], row[1]):
        return None
    low, high = row[11:13] if len(row) > 12 else (0.0, 0.0)
    unlimited = low == high == 0
    return Line(
        name=str(position + 1),
        from_bus=_name(row[0]),
        to_bus=_name(row[1]),
        r=row[2],
        x=row[3],
        limit_mw=row[5],
        tap=row[8] or 1.0,
        shift_deg=row[9],
        angle_min_deg=-math.inf if unlimited or low <= -360 else low,
        angle_max_deg=math.inf if unlimited or high >= 360 else high,
    )
