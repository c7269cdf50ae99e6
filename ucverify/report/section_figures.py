"""The figures that a section holds as data."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ucverify.report.statistics_figures import box_plot
from ucverify.report.style import BLUE, GREEN, ORANGE, VERMILION, WIDTH, Drawing, label_hours, label_rows
from ucverify.results.stored import Section
from ucverify.results.stored_figures import Commitments, Plot

_STATES = {"0": ("off", "#F3F3F3"), "1": ("on", BLUE), "?": ("not known", "#F5DFA6")}


def section_drawings(section: Section) -> Iterator[Drawing]:
    yield from map(_plot, section.plots)
    yield from map(_commitments, section.commitments)
    if section.boxes:
        yield box_plot(section.boxes, "optimum")


def _plot(plot: Plot) -> Drawing:
    figure = Figure((WIDTH, 3.4))
    axes: Any = figure.subplots()
    for series, colour in zip(plot.series, (BLUE, ORANGE, GREEN)):
        x, y = np.array(series.x), np.array(series.y)
        axes.plot(x, y, color=colour, drawstyle="steps-post" if plot.steps else "default", label=series.label)
        axes.plot(x[series.marked], y[series.marked], "v", color=VERMILION, markersize=4, label=plot.mark)
    for (label, level), style in zip(plot.levels.items(), ("-", "--", ":")):
        axes.axhline(level, color="black", linestyle=style, linewidth=0.8, label=label)
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label)
    axes.set_xlim(left=0)
    axes.yaxis.set_major_formatter("{x:,g}")
    if plot.second_axis:
        label, unit = plot.second_axis
        axes.secondary_yaxis("right", (lambda y: y / unit, lambda y: y * unit), ylabel=label)
    keys = {label: handle for handle, label in zip(*axes.get_legend_handles_labels())}
    figure.legend(keys.values(), keys.keys(), loc="outside lower center", ncols=3)
    return Drawing(plot.name, plot.caption, figure)


def _commitments(shown: Commitments) -> Drawing:
    figure = Figure((WIDTH, 1.4 + 0.13 * max(len(shown.units), 8)))
    panels = figure.subplots(1, len(shown.panels), sharey=True, squeeze=False)[0]
    for axes, (title, rows) in zip(panels, shown.panels.items()):
        codes = np.array([[list(_STATES).index(state) for state in row] for row in rows])
        axes.pcolormesh(
            np.arange(codes.shape[1] + 1) + 0.5,
            np.arange(len(rows) + 1) - 0.5,
            codes,
            cmap=ListedColormap([colour for _, colour in _STATES.values()]),
            vmin=0,
            vmax=len(_STATES) - 1,
            edgecolors="white",
            linewidth=0.3,
        )
        axes.set(title=title, ylim=(len(rows) - 0.5, -0.5))
        label_hours(axes, codes.shape[1])
        label_rows(axes, shown.units)
    panels[0].set_ylabel("Unit")
    keys = [Patch(label=label, color=colour) for label, colour in _STATES.values()]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return Drawing(shown.name, shown.caption, figure)
