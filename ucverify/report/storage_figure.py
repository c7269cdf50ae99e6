"""The level of storage over the horizon."""

import numpy as np
from matplotlib.figure import Figure

from ucverify.report.style import WIDTH, Drawing, label_hours, short
from ucverify.results.stored import CaseResult, ShownSchedule

_MOST_CURVES = 8


def storage_drawing(case: CaseResult, schedule: ShownSchedule) -> Drawing:
    rows, output = np.flatnonzero(np.array(case.row_kinds) == "level"), np.array(schedule.output)
    shown = rows[np.argsort(-np.ptp(output[rows], axis=1), kind="stable")[:_MOST_CURVES]]
    figure, hours = Figure((WIDTH, 2.3)), len(case.demand)
    axes = figure.subplots()
    for row in shown:
        name = case.generators[row].removesuffix(":level")
        axes.plot(np.arange(hours) + 1.5, output[row], marker=".", label=short(name), clip_on=False)
    axes.set(ylabel="MWh", title=f"Storage: {short(schedule.label)}")
    label_hours(axes, hours)
    figure.legend(loc="outside right upper")
    which = f", for the {len(shown)} of {len(rows)} that move most" if len(rows) > len(shown) else ""
    return Drawing("storage", f"The energy in storage at the end of each period{which}.", figure)
