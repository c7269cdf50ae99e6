"""Settles the tables of demand and of bus loads."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ucverify.formats.case_tables.header_rows import is_figure
from ucverify.formats.case_tables.headers import Header, read_header
from ucverify.formats.case_tables.log import Log, flag
from ucverify.formats.case_tables.options import IGNORE
from ucverify.formats.case_tables.table import Column, Table, listed
from ucverify.formats.case_tables.vocabulary import BUS_LOAD, RESULT, UNUSED
from ucverify.formats.schedules.grid import Heading
from ucverify.formats.schedules.hours import match_hours
from ucverify.formats.sheets.sheet import Cell, label

_SHARE_ROUNDING = 1e-3
_THOUSANDS = re.compile(r"[1-9][.,]\d{3}")


def settle_demand(table: Table, log: Log, *, is_chosen: bool) -> None:
    if is_chosen and table.named(RESULT):
        for column in table.named(RESULT, "reserve_mw", None):  # a schedule shows the reserve it leaves
            column.name = column.name if column.target else IGNORE
    for column in table.named(RESULT):
        column.name = None
    if len(hours := table.named("hour")) > 1:
        best = max(
            hours,
            key=lambda each: (bool(each.target), _has_minutes(each), len(set(each.cells)), each.header.own),
        )
        for column in hours:
            if column is not best and not column.target and not (column.header.own and best.header.own):
                column.name = None if _may_be_duration(column) else UNUSED
    if (
        not table.named("demand_mw", BUS_LOAD)
        and len(unknown := table.named(None)) == 1
        and unknown[0].header.text
    ):
        table.ask(
            log, f"{unknown[0].place}: unknown column. It may be the demand.", [(unknown[0], "demand_mw")]
        )
    _settle_thousands(table, log)
    first_row = [label(cell) for each in table.columns for cell in each.cells[:1]]
    if "without a header" in table.reshaped and len(table) > 1 and first_row in (["0"], ["", "0"]):
        log.ask(
            f"{table.columns[-1].header_spot.place(None)}: a first 0 may be a demand, and then needs a "
            f"header above it. It may be the "
            f"header that pandas writes.",
            {"demand 0": flag("map", "0=demand_mw")},
        )
    if not table.get("hour") and (series := table.get("demand_mw")):
        _refuse_shifted_hours(table, series, log)
    if (hour := table.get("hour")) and not all(is_figure(cell) or cell == "" for cell in hour.cells):
        _number_hours(table, hour, log)


def _has_minutes(column: Column) -> bool:
    """Whether its times are parts of an hour apart, which numbered periods beside them would hide."""
    return len({found[1] for cell in column.cells if (found := re.search(r"\d:(\d\d)", label(cell)))}) > 1


def _may_be_duration(column: Column) -> bool:
    figures = column.numbers()
    repeats = 2 * len(set(figures)) <= len(figures) < 24 or len(set(figures)) == 1
    return "dat" not in column.header.text.casefold() and repeats and any(0 < each != 1 for each in figures)


def _settle_thousands(table: Table, log: Log) -> None:
    """No demand goes from 950 to 1 and back, so among such figures `1,000` is a thousand."""
    demand = table.get("demand_mw")
    if not demand or any(spot.sheet.mark for spot in demand.spots):
        return
    cells = [cell if isinstance(cell, str) else "" for cell in demand.cells]
    grouped = [cell for cell in cells if _THOUSANDS.fullmatch(cell)]
    hundreds = [cell for cell in cells if re.fullmatch(r"[1-9]\d\d", cell)]
    if grouped and len(hundreds) > 1 and len(grouped + hundreds) == len(cells):
        demand.cells = [float(re.sub("[.,]", "", cell)) for cell in cells]
        log.notes.append(
            f"In the demand, {grouped[0]} is in thousands, since other hours have {hundreds[0]}."
        )


def _refuse_shifted_hours(table: Table, column: Column, log: Log) -> None:
    """Without a column of hours, a lost or a spare row would move every later hour."""
    rows = [spot.row for spot in column.spots]
    spacing = min((after - before for before, after in pairwise(rows)), default=0)
    if column.header_spot.row and not table.reshaped and not re.search(r"\.(md|tex)", table.origin):
        rows.insert(0, column.header_spot.row + table.header_depth)
    if spacing > 0 and (gaps := [before + 1 for before, after in pairwise(rows) if after - before > spacing]):
        place = column.header_spot.sheet.place(gaps[0])
        log.problems.append(f"{place}: is empty, so an hour may be missing; fill it in, or remove the row")


def _number_hours(table: Table, column: Column, log: Log) -> None:
    """Clock times and the like are read as they are in a schedule, so that the two agree."""
    headings = [
        Heading(cell, spot.place(column.header.text)) for cell, spot in zip(column.cells, column.spots)
    ]
    axis = match_hours(table.origin, headings, len(table))
    if axis.problems:
        log.problems.append(f"{axis.problems[0]}; the demand needs one row for each hour, one hour apart")
    log.notes.extend(f"In the demand, {note}." for note in axis.notes)
    hours = {at: hour for hour, at in axis.found.items() if not axis.problems}
    column.cells = [hours.get(at, at) + 1.0 for at in range(len(table))]
    column.header = replace(column.header, measure=None)


def settle_bus_loads(tables: dict[str, Table], log: Log) -> None:
    """Bus loads in MW, once or hour by hour, give the shares of the demand."""
    if tables["demand"].named(BUS_LOAD):
        _sum_bus_columns(tables, log)
    if not (loads := tables.get("loads")):
        return
    for column in loads.named("load_mw"):
        if column.header.measure and column.header.measure.percent and not column.target:
            column.name = "share_percent"
    if not (in_mw := loads.get("load_mw")) or loads.is_own:
        return
    if loads.get("share_percent"):
        in_mw.name = in_mw.name if in_mw.target or in_mw.header.own else IGNORE
        return
    figures = in_mw.numbers()
    total = math.fsum(figure for figure in figures if math.isfinite(figure))
    log.notes.append(
        f"The bus loads in {in_mw.header.text} sum to {total:g}; each bus takes that share of every hour's "
        f"demand."
    )
    in_mw.cells = [
        100 * figure / total
        if total > 0 and math.isfinite(figure)
        else 0.0
        if cell in ("", "-", "–", "—")
        else cell
        for figure, cell in zip(figures, in_mw.cells)
    ]
    in_mw.name, in_mw.header, in_mw.target = (
        "share_percent",
        replace(in_mw.header, measure=None, odd_unit=""),
        None,
    )
    in_mw.is_explained = True


def _sum_bus_columns(tables: dict[str, Table], log: Log) -> None:
    demand = tables["demand"]
    buses = demand.named(BUS_LOAD)
    first, loads = buses[0], np.array([column.numbers() for column in buses])
    alike = len({(column.header.measure, column.header.odd_unit) for column in buses}) == 1
    if not alike or not np.isfinite(loads).all() or loads.sum() <= 0:
        log.problems.append(
            f"{demand.origin}, columns {listed(buses)}: each needs a number in every hour, in one unit"
        )
        log.refuse_if_any()
    totals, shares = loads.sum(axis=0), loads.sum(axis=1) / loads.sum()
    for column in buses:
        column.name = IGNORE
    if "lines" in tables and "loads" not in tables:
        if (np.abs(loads - np.outer(shares, totals)) > _SHARE_ROUNDING * np.abs(totals)).any():
            log.problems.append(
                f"{demand.origin}: the buses' shares of the demand change by the hour, which is not modelled"
            )
        names: list[Cell] = [re.sub(r"\D", "", column.header.stem) for column in buses]
        spots = [column.header_spot for column in buses]
        tables["loads"] = Table(
            "loads",
            demand.origin,
            [
                Column(read_header("loads", name), first.header_spot, cells, spots, name)
                for name, cells in (("bus", names), ("share_percent", (100 * shares).tolist()))
            ],
        )
        demand.columns = [column for column in demand.columns if column not in buses]
    if not demand.get("demand_mw"):
        header = Header(first.header.text, "demand", "demand_mw", first.header.measure, first.header.odd_unit)
        total = replace(
            first, header=header, name="demand_mw", cells=totals.round(9).tolist(), is_explained=True
        )
        demand.columns = [*(column for column in demand.columns if column not in buses), total]
        log.notes.append("The demand is the sum of the bus loads.")
