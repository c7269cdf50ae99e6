"""Output stacked against demand and reserve."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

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
    short,
)
from ucverify.results.stored import CaseResult, ShownSchedule

_BANDS = (BLUE, SKY, GREEN, YELLOW, ORANGE, VERMILION, PURPLE, GREY)
_GIVING = {
    "renewables": ("renewables", "#DDEEDD"),
    "discharge": ("from storage", "#DDDDF5"),
    "shortage": ("load shed", "#F5CCCC"),
}
_TAKING = ("charge", "flexible_loads")


def dispatch_drawing(case: CaseResult, schedule: ShownSchedule) -> Drawing:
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
