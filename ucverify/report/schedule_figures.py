"""Figures of schedules: commitment, dispatch, line loading and prices."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ucverify.model.words import money
from ucverify.report.storage_figure import storage_drawing
from ucverify.report.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    WIDTH,
    YELLOW,
    Drawing,
    label_hours,
    label_rows,
    short,
)
from ucverify.results.stored import CaseResult, ShownSchedule

_MOST_UNITS, _MOST_LINES, _MOST_PANELS = 42, 20, 3
_BANDS = (BLUE, SKY, GREEN, YELLOW, ORANGE, VERMILION, PURPLE, GREY)
_GIVING = {
    "renewables": ("renewables", "#DDEEDD"),
    "discharge": ("from storage", "#DDDDF5"),
    "shortage": ("load shed", "#F5CCCC"),
}
_TAKING = ("charge", "flexible_loads")


def schedule_drawings(case: CaseResult) -> Iterator[Drawing]:
    if not case.schedules:
        return
    exact = next((each for each in case.schedules if each.proven), None)
    others = [each for each in case.schedules if each is not exact]
    yield _commitments(case, exact, others[:_MOST_PANELS])
    subject = (exact if case.runs else None) or case.schedules[0]
    yield _dispatch(case, subject)
    if subject.prices:
        yield _prices(case, subject)
    if "level" in case.row_kinds:
        yield storage_drawing(case, subject)
    if any(case.line_limits) or case.line_limits_by_period:
        yield _loading(case, subject)


def states(schedule: ShownSchedule) -> Any:
    return np.array([list(map(int, row)) for row in schedule.on])


def _commitments(case: CaseResult, exact: ShownSchedule | None, others: list[ShownSchedule]) -> Drawing:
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


def _dispatch(case: CaseResult, schedule: ShownSchedule) -> Drawing:
    output, units, hours = np.array(schedule.output), len(schedule.on), len(case.demand)
    order = [at for at in np.argsort(-output[:units].sum(axis=1), kind="stable") if output[at].any()]
    groups = np.array_split(np.array(order, dtype=int), max(min(len(order), len(_BANDS)), 1))
    bands = [
        (_band_label(case, group), output[group].sum(axis=0), colour)
        for group, colour in zip(groups, _BANDS)
        if len(group)
    ]
    kinds = np.array(case.row_kinds or ["units"] * units + ["renewables"] * (len(output) - units))
    for kind, (label, colour) in _GIVING.items():
        if kind in kinds and (kind == "renewables" or output[kinds == kind].any()):
            bands.append((label, output[kinds == kind].sum(axis=0), colour))
    taken = output[np.isin(kinds, _TAKING)].sum(axis=0)
    figure = Figure((WIDTH, 3.4))
    axes, edges, floor = figure.subplots(), np.arange(hours + 1) + 0.5, np.zeros(hours)
    for label, mw, colour in bands:
        axes.stairs(
            floor + mw,
            edges,
            baseline=floor,
            fill=True,
            facecolor=colour,
            edgecolor="white",
            linewidth=0.5,
            label=label,
        )
        floor = floor + mw
    available = np.array(schedule.reserve, dtype=float)
    for label, extra, style in (
        ("demand", 0, "-"),
        *([("demand + charging and\nflexible load", taken, "-.")] if taken.any() else []),
        ("demand + reserve", np.array(case.reserve), "--"),
        ("demand + available reserve", available, ":"),
    ):
        axes.stairs(
            np.array(case.demand) + extra,
            edges,
            baseline=None,
            color="black",
            linestyle=style,
            linewidth=1.2,
            label=label,
        )
    axes.set(ylabel="MW", title=f"Dispatch: {short(schedule.label)}")
    label_hours(axes, hours)
    figure.legend(loc="outside right upper", reverse=True)
    return Drawing(
        "dispatch",
        "Output stacked against demand and reserve, the units with the most energy at the bottom.",
        figure,
    )


def _band_label(case: CaseResult, group: Any) -> str:
    names = ", ".join(case.generators[at] for at in group)
    return (
        f"unit {short(names)}"
        if len(group) == 1
        else f"units {names}"
        if len(names) <= 20
        else f"{len(group)} units"
    )


def _prices(case: CaseResult, schedule: ShownSchedule) -> Drawing:
    prices, edges = np.array(schedule.prices, dtype=float), np.arange(len(case.demand) + 1) + 0.5
    figure = Figure((WIDTH, 2.3))
    axes = figure.subplots()
    if len(prices) > 1:
        axes.stairs(
            prices.max(axis=0),
            edges,
            baseline=prices.min(axis=0),
            fill=True,
            color=SKY,
            alpha=0.6,
            label="range over the buses\n(congestion)",
        )
    for at, energy in enumerate(schedule.energy_prices):
        axes.stairs(
            np.array(energy, dtype=float),
            edges,
            baseline=None,
            color="black",
            linewidth=1.2,
            label=None if at else "energy price",
        )
    if schedule.non_unique_price_hours:
        hours = schedule.non_unique_price_hours
        place = axes.get_xaxis_transform()
        axes.plot(hours, [0.04] * len(hours), "^", color=VERMILION, transform=place, label="not unique")
    axes.use_sticky_edges = False
    axes.set(ylabel="$/MWh", title=f"Prices: {short(schedule.label)}")
    label_hours(axes, len(case.demand))
    figure.legend(loc="outside right upper")
    caption = "The cost of one more MW of load, with this commitment dispatched optimally."
    if schedule.non_unique_price_hours:
        caption += " In a marked hour one MW less would save less; a gap is where one more cannot be served."
    return Drawing("prices", caption, figure)


def _loading(case: CaseResult, schedule: ShownSchedule) -> Drawing:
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
