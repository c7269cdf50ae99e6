"""Figures that compare all solvers on one case: box plot, gap against time, and time to target."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ucverify.report.statistics_tables import AGAINST, target_name
from ucverify.report.style import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, WIDTH, Drawing, short
from ucverify.results.stored import CaseResult
from ucverify.results.stored_statistics import CaseStatistics, GapEstimate

_COLOURS = ("black", BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
_DASHES = ("-", "--", "-.", ":")
_LINEAR_BELOW = 0.001  # per cent
_SHORTEST = 1e-4  # seconds


def statistics_drawings(case: CaseResult) -> Iterator[Drawing]:
    if case.statistics and case.statistics.curves:
        yield box_plot(case.statistics.estimates, case.statistics.against)
        yield _gap_against_time(case.statistics)
        yield _time_to_target(case.statistics)


def _per_cent(gaps: list[float | None], missing: float) -> Any:
    return np.array([missing if gap is None else 100 * gap for gap in gaps])


def _style(at: int) -> dict[str, Any]:
    return {"color": _COLOURS[at % len(_COLOURS)], "linestyle": _DASHES[at % len(_DASHES)]}


def _gap_scale(axes: Any, side: str, largest: float) -> float:
    """Logarithmic, with a place beyond every gap for the runs without a schedule, which is returned."""
    last = max(int(np.ceil(np.log10(max(largest, _LINEAR_BELOW)))), -2)
    powers = [10.0**power for power in range(-3, last + 1, 1 + (last + 3) // 9)]
    beyond = 10.0 ** (last + 0.7)
    getattr(axes, f"set_{side}scale")("symlog", linthresh=_LINEAR_BELOW, linscale=0.6)
    axis = getattr(axes, f"{side}axis")
    axis.set_ticks([0, *powers, beyond], ["0", *(f"{each:g}" for each in powers), "no\nschedule"])
    axis.set_ticks([], minor=True)
    axes.set(**{f"{side}lim": (-0.3 * _LINEAR_BELOW, 2 * beyond), f"{side}label": "Gap (%)"})
    return beyond


def box_plot(estimates: list[GapEstimate], against: str) -> Drawing:
    estimates = [each for each in estimates if each.gaps]
    figure = Figure((WIDTH, 0.9 + 0.36 * len(estimates)))
    axes = figure.subplots()
    beyond = _gap_scale(axes, "x", max(_per_cent(each.gaps, 0).max() for each in estimates))
    axes.bxp(
        [
            dict(zip(("whislo", "q1", "med", "q3", "whishi"), _per_cent(each.quartiles, beyond)))
            for each in estimates
        ],
        range(len(estimates)),
        widths=0.6,
        orientation="horizontal",
        showfliers=False,
        manage_ticks=False,
        medianprops={"color": "black", "linewidth": 2},
    )
    for row, each in enumerate(estimates):
        gaps, places = _per_cent(each.gaps, beyond), row + np.linspace(-0.25, 0.25, len(each.gaps) + 2)[1:-1]
        found = gaps < beyond
        axes.plot(gaps[found], places[found], "o", color=BLUE, markersize=3, alpha=0.7)
        axes.plot(gaps[~found], places[~found], "x", color=VERMILION, markersize=5)
    axes.set_yticks(
        range(len(estimates)),
        [
            f"{short(each.solver, 48)} ({each.runs - each.without_schedule} of {each.runs})"
            for each in estimates
        ],
    )
    axes.set_ylim(len(estimates) - 0.5, -0.5)
    return Drawing(
        "box-plot",
        "The final gap of every run, with the median, the quartiles and the range. A cross is a run that "
        "failed or has no schedule, and the brackets count the runs that have one. "
        f"Gaps are against {AGAINST[against]}.",
        figure,
    )


def _time_scale(axes: Any, statistics: CaseStatistics) -> tuple[float, float]:
    """The same for both figures. Returns its ends."""
    moments = np.maximum([moment for curve in statistics.curves for moment in curve.seconds], _SHORTEST)
    ends = 10 ** np.floor(np.log10(moments.min() / 1.2)), 10 ** np.ceil(np.log10(1.2 * moments.max()))
    axes.set(xscale="log", xlim=ends, xlabel="Time (s)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    return ends


def _legend(figure: Figure, lines: list[Any], statistics: CaseStatistics) -> None:
    names = [short(curve.solver, 40) for curve in statistics.curves]
    figure.legend(lines, names, loc="outside lower center", ncols=3 if max(map(len, names)) > 20 else 5)


def _gap_against_time(statistics: CaseStatistics) -> Drawing:
    figure = Figure((WIDTH, 3.3 + 0.06 * len(statistics.curves)))
    axes, lines = figure.subplots(), []
    largest = max(_per_cent(each.best + each.median + each.worst, 0).max() for each in statistics.curves)
    beyond = _gap_scale(axes, "y", largest)
    start, end = _time_scale(axes, statistics)
    for at, curve in enumerate(statistics.curves):
        seconds = [start, *np.maximum(curve.seconds, _SHORTEST), end]
        best, median, worst = (
            _per_cent([None, *gaps, gaps[-1]], beyond) for gaps in (curve.best, curve.median, curve.worst)
        )
        colour = _style(at)["color"]
        axes.fill_between(seconds, best, worst, step="post", color=colour, alpha=0.12, linewidth=0)
        lines += axes.step(seconds, median, where="post", **_style(at))
        axes.plot(seconds[-2], median[-1], "o", color=colour, markersize=4)
    _legend(figure, lines, statistics)
    return Drawing(
        "gap-against-time",
        "The best gap so far: the median over all runs, in a band from the best run to the worst. "
        "A dot marks the end of the longest run. A solver without a history has its schedule when it ends. "
        f"Gaps are against {AGAINST[statistics.against]}.",
        figure,
    )


def _time_to_target(statistics: CaseStatistics) -> Drawing:
    targets = list(dict.fromkeys(each.target for each in statistics.targets))
    figure = Figure((WIDTH, 2.6 + 0.06 * len(statistics.curves)))
    for axes, target in zip(figure.subplots(1, len(targets), sharey=True, squeeze=False)[0], targets):
        start, end = _time_scale(axes, statistics)
        lines = []
        for at, times in enumerate(each for each in statistics.targets if each.target == target):
            reached = sorted(max(seconds, _SHORTEST) for seconds in times.seconds if seconds is not None)
            shares = np.array([*range(len(reached) + 1), len(reached)]) / len(times.seconds)
            lines += axes.step([start, *reached, end], shares, where="post", **_style(at))
        axes.set(title=target_name(target).capitalize(), ylim=(-0.03, 1.03))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.axes[0].set_ylabel("Runs at the target")
    _legend(figure, lines, statistics)
    best = "the proven optimum" if statistics.against == "optimum" else "the best cost found"
    return Drawing(
        "time-to-target",
        f"The share of all runs that have reached a target, measured from {best}. "
        "A curve stays below 100% by the runs that never do, those without a schedule included.",
        figure,
    )
