"""Adds columns to a BoxQP whose rows have their limits, and those that let a row give way."""

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace
from ucverify.ipm.compiled.box_qp import FEASIBILITY, BoxQP
from ucverify.jit.decorators import kernel, small_kernel


@small_kernel
def open_column(problem: BoxQP, j: int, linear: float, width: float) -> None:
    column = problem.columns[j]
    column.linear, column.curvature, column.width, column.owner = linear, 0.0, width, -1
    column.first_entry = column.end_entry = problem.columns[j - 1].end_entry if j else 0


@small_kernel
def enter(problem: BoxQP, j: int, row: int, value: float) -> None:
    if row >= 0 and value != 0:
        column = problem.columns[j]
        entry = problem.entries[column.end_entry]
        entry.row, entry.value = row, value
        column.end_entry += 1
        problem.rows[row].least += min(value, 0.0) * column.width
        problem.rows[row].most += max(value, 0.0) * column.width


@kernel
def add_soft_columns(
    system: PowerSystem, workspace: Workspace, hour: int, has_lines: bool, problem: BoxQP, count: int
) -> int:
    """The reserve that is withheld or missing, and the overloads that are paid for. Outputs come first."""
    reserve = workspace.hours[hour].row
    for point in workspace.points[hour, : workspace.points.shape[1] * system.looks_ahead]:
        if point.fall_row < 0:
            continue
        row = problem.rows[point.fall_row]
        if row.most > row.high:
            open_column(problem, count, 0.0, row.most - row.high + 1.0)
            enter(problem, count, point.fall_row, -1.0)
            enter(problem, count, reserve, -1.0)
            count += 1
    for tier in system.tiers[hour]:
        if reserve >= 0 and tier.amount > 0:
            open_column(problem, count, system.pays * tier.price, tier.amount)
            enter(problem, count, reserve, 1.0)
            count += 1
    for line in workspace.lines[hour]:
        if has_lines and line.row >= 0 and line.overload_price < np.inf:
            row = problem.rows[line.row]
            for sign, most in ((1.0, row.low - row.least), (-1.0, row.most - row.high)):
                if most > 0:
                    open_column(problem, count, system.pays * line.overload_price, most + 1.0)
                    enter(problem, count, line.row, sign)
                    count += 1
    return count


@kernel
def close_rows(problem: BoxQP, count: int, penalty: float) -> tuple[int, bool]:
    """Makes each row an equation by a bounded slack, and elastic if there is a penalty."""
    attainable = True
    for i in range(len(problem.rows)):
        row = problem.rows[i]
        least, most = row.least, row.most
        attainable &= row.low <= most + FEASIBILITY and row.high >= least - FEASIBILITY
        # A limit out of reach is drawn in, but not so far that it could bind.
        high = min(row.high, max(most, row.low) + 1.0)
        low = max(row.low, min(least, high) - 1.0)
        row.target = high
        for sign, cost, width, needed in (
            (1.0, 0.0, high - low, high > low),
            (1.0, penalty, low - least + 1.0, penalty > 0 and low > least),
            (-1.0, penalty, most - high + 1.0, penalty > 0 and high < most),
        ):
            if needed:
                open_column(problem, count, cost, width)
                enter(problem, count, i, sign)
                count += 1
    return count, attainable or penalty > 0
