"""The price of energy over the horizon."""

import numpy as np
from matplotlib.figure import Figure

from ucverify.report.style import SKY, VERMILION, WIDTH, Drawing, label_hours, short
from ucverify.results.stored import CaseResult, ShownSchedule


def price_drawing(case: CaseResult, schedule: ShownSchedule) -> Drawing:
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
