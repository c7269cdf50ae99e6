"""A MATPOWER case as one hour in which every generator in service runs."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ucverify.formats.matpower.dc_lines import dc_link, dc_notes, with_constant_losses
from ucverify.formats.matpower.fields import (
    angle_limits_given,
    has_dc_lines,
    place,
    require_shapes,
    struct_notes,
)
from ucverify.formats.matpower.matlab import Matrix, Struct
from ucverify.model.case import Case
from ucverify.model.errors import FieldError, InputError, refuse_faults
from ucverify.model.network import Bus, Line, Network
from ucverify.model.resources import Link
from ucverify.model.unit import Unit

_REFERENCE, _ISOLATED = 3, 4


def matpower_case(path: Path, name: str, struct: Struct) -> Case:
    fields = struct.fields
    require_shapes(path, fields)
    problems: list[str] = []

    def build(table: str, make: Callable[[int, list[float]], Any]) -> list[Any]:
        built = []
        for position, (line, row) in enumerate(fields[table].rows):
            try:
                built.append(make(position, row))
            except FieldError as error:
                problems.extend(
                    f"{place(path, line)} (mpc.{table} row {position + 1}), {field}: {cause}"
                    for field, cause in error.faults
                )
        return [each for each in built if each is not None]

    live: dict[float, bool] = {}
    buses = build("bus", partial(_bus, live))
    units = build("gen", partial(_unit, live, fields["gencost"]))
    lines = build("branch", partial(_line, live, angle_limits_given(fields)))
    links = build("dcline", partial(_link, live, fields.get("dclinecost"))) if has_dc_lines(fields) else []
    if problems:
        raise InputError(*problems)
    buses = with_constant_losses(buses, links)
    network = Network(buses=tuple(buses), lines=tuple(lines), base_mva=fields["baseMVA"].rows[0][1][0])
    references = [_name(row[0]) for _, row in fields["bus"].rows if row[1] == _REFERENCE]
    return Case(
        name=name,
        units=tuple(units),
        demand=(math.fsum(bus.load_mw for bus in buses),),
        network=network,
        links=tuple(link for link, _ in links),
        notes=(
            *struct_notes(path, struct),
            *_emergency_ratings(fields["branch"]),
            *dc_notes(links),
            *_shared_references(network, references),
        ),
    )


def _emergency_ratings(branches: Matrix) -> list[str]:
    if differing := sum(row[10] > 0 and row[7] > 0 and row[7] != row[5] for _, row in branches.rows):
        return [
            f"Emergency ratings (RATE_C) are not read; {differing:,} differ from RATE_A, which --n-1 uses."
        ]
    return []


def _shared_references(network: Network, references: list[str]) -> list[str]:
    if len(references) < 2:
        return []
    from scipy.cluster.hierarchy import DisjointSet

    islands = DisjointSet(bus.name for bus in network.buses)
    for line in network.lines:
        islands.merge(line.from_bus, line.to_bus)
    groups = ([bus for bus in references if bus in island] for island in islands.subsets())
    return [
        f"Buses {', '.join(group)} are all reference buses of one island. MATPOWER fixes the angle of each; "
        "here only one is fixed, so the cost may be lower than MATPOWER's."
        for group in groups
        if len(group) > 1
    ]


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
    cost_place = f"mpc.gencost line {cost_line}" if cost_line else f"mpc.gencost row {position + 1}"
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
            (cost_place if field.startswith("cost") else field, cause) for field, cause in error.faults
        )
        raise


def _link(
    live: dict[float, bool], costs: Matrix | None, position: int, row: list[float]
) -> tuple[Link, float] | None:
    if not _in_service(live, row[2], row[0], row[1]):
        return None
    try:
        cost = _cost(costs.rows[position][1]) if costs and costs.rows else {}
        return dc_link(position, row, [_name(row[0]), _name(row[1])], cost)
    except FieldError as error:
        columns = dict.fromkeys(("cost", "cost_linear"), f"mpc.dclinecost row {position + 1}") | {
            "min_mw": "Pmin"
        }
        error.faults = tuple((columns.get(field, field), cause) for field, cause in error.faults)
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


def _line(live: dict[float, bool], has_angles: bool, position: int, row: list[float]) -> Line | None:
    if not _in_service(live, row[10], row[0], row[1]):
        return None
    low, high = row[11:13] if has_angles else (0.0, 0.0)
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
