"""Which units run, beside the exact commitment."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ucverify.model.words import money
from ucverify.report.style import BLUE, GREY, ORANGE, WIDTH, Drawing, label_hours, label_rows, short
from ucverify.results.stored import CaseResult, ShownSchedule

_MOST_UNITS = 42


def states(schedule: ShownSchedule) -> Any:
    return np.array([list(map(int, row)) for row in schedule.on])


def commitment_drawing(case: CaseResult, exact: ShownSchedule | None, others: list[ShownSchedule]) -> Drawing:
    panels = [*filter(None, [exact]), *others]
    grids = np.array([states(each) for each in panels])
    units, hours = grids.shape[1:]
    rows, caption = (
        np.arange(units),
        "Which units run."
        + (
            " Each panel marks its differences from the exact solver's commitment."
            if exact and others
            else ""
        ),
    )
    if units > _MOST_UNITS:
        interest = 1000 * (grids != grids[0]).sum(axis=(0, 2)) + np.abs(np.diff(grids)).sum(axis=(0, 2))
        rows = np.sort(np.argsort(-interest, kind="stable")[:_MOST_UNITS])
        caption += (
            f" Of {units} units, the {len(rows)} that differ or switch most are shown; "
            f"{(grids != grids[0]).any(axis=(0, 2)).sum()} differ at all."
        )
    figure = Figure((WIDTH, 1.4 + 0.13 * max(len(rows), 8)))
    for axes, schedule, state in zip(
        figure.subplots(1, len(panels), sharey=True, squeeze=False)[0], panels, grids
    ):
        change = (state - grids[0]) * (exact is not None)
        codes = np.select([change > 0, change < 0], [2, 3], state)[rows]
        axes.pcolormesh(
            np.arange(hours + 1) + 0.5,
            np.arange(len(rows) + 1) - 0.5,
            codes,
            cmap=ListedColormap(["#F3F3F3", GREY, BLUE, ORANGE]),
            vmin=0,
            vmax=3,
            edgecolors="white",
            linewidth=0.3 * (hours <= 72),
            rasterized=hours > 72,
        )
        for code, marker, colour in ((2, "+", "white"), (3, "_", "black")):
            row, hour = np.nonzero(codes == code)
            axes.scatter(
                hour + 1,
                row,
                marker=marker,
                color=colour,
                s=min(22, (300 / hours / len(panels)) ** 2),
                linewidths=0.8,
            )
        differences = f", {np.count_nonzero(change)} differences" if exact and schedule is not exact else ""
        axes.set(
            title=f"{short(schedule.label)}\n${money(schedule.cost)}{differences}",
            ylim=(len(rows) - 0.5, -0.5),
        )
        label_hours(axes, hours)
        label_rows(axes, [case.generators[row] for row in rows])
    figure.axes[0].set_ylabel("Unit")
    keys = [
        ("off", "#F3F3F3"),
        ("on", GREY),
        *([("+ on, off in exact", BLUE), ("− off, on in exact", ORANGE)] if exact and others else []),
    ]
    figure.legend(
        handles=[Patch(label=label, color=colour) for label, colour in keys],
        loc="outside lower center",
        ncols=4,
    )
    return Drawing("commitment", caption, figure)
