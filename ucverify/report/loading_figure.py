"""How near the lines come to their limits."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ucverify.report.style import VERMILION, WIDTH, Drawing, label_hours, label_rows, short
from ucverify.results.stored import CaseResult, ShownSchedule

_MOST_LINES = 20


def loading_drawing(case: CaseResult, schedule: ShownSchedule) -> Drawing:
    limits = np.outer([limit or np.inf for limit in case.line_limits], np.ones(len(case.demand)))
    for at, series in case.line_limits_by_period.items():
        limits[at] = [np.inf if limit is None else max(limit, 1e-3) for limit in series]
    loading = 100 * np.abs(np.array(schedule.flows, dtype=float)) / limits
    rows = np.argsort(-loading.max(axis=1).round(2), kind="stable")[:_MOST_LINES]
    figure = Figure((WIDTH, 1.1 + 0.13 * max(len(rows), 8)))
    axes, hours = figure.subplots(), len(case.demand)
    image = axes.imshow(
        loading[rows],
        cmap=colormaps["Blues"].with_extremes(over=VERMILION),
        vmin=0,
        vmax=100.2,
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, hours + 0.5, len(rows) - 0.5, -0.5),
    )
    for marker, chosen in (
        ("o", (loading[rows] > 99.9) & (loading[rows] <= 100.2)),
        ("x", loading[rows] > 100.2),
    ):
        row, hour = np.nonzero(chosen)
        axes.scatter(hour + 1, row, marker=marker, color="white", s=12)
    axes.set(ylabel="Line (buses)", title=f"Line loading: {short(schedule.label)}")
    label_hours(axes, hours)
    label_rows(axes, [case.lines[row] for row in rows])
    figure.colorbar(image, label="% of the limit", extend="max")
    return Drawing(
        "lines",
        f"The {len(rows)} most loaded of {len(case.lines)} lines. "
        "A dot marks a line at its limit, a cross one above it.",
        figure,
    )
