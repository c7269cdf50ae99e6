"""Figures 7.1, 7.3 and 7.5: the course of the best run."""

import numpy as np

from ucverify.audit.judge import audit
from ucverify.harness.study.chapter7.experiment import ADAPTIVE, NO_IMAGES, NON_ADAPTIVE, Experiment
from ucverify.model.answers import Progress
from ucverify.model.case import Case
from ucverify.model.words import money
from ucverify.results.stored import Section, Table
from ucverify.results.stored_figures import Plot, Series

_ONE_CURVE = (
    "The text says that the first population has no feasible individual, that the fitness drops abruptly "
    "once there is one, and that the local search finds better results when the fitness stalls."
)
_TWO_CURVES = (
    "The text says that the figure shows the best run with and without adaptation, that the non-adaptive GA "
    "always reaches the limit of 5,000 generations, and that the adaptive one stops before half of that. "
    "The section on adaptation counts this over all runs."
)


def fitness_figure(number: str, experiment: Experiment, *, both: bool = False) -> Section:
    histories = {
        solver: [point for point in best.history if point.cost is not None]
        for solver in ((ADAPTIVE, NON_ADAPTIVE) if both else (ADAPTIVE,))
        if (best := experiment.best(solver))
    }
    levels = {
        "proven optimum": experiment.result.optimum,
        "the thesis's best": experiment.printed_costs["best"],
        "the thesis's non-adaptive GA": experiment.printed_costs.get("non-adaptive GA"),
    }
    dearest = _dearest_cost(experiment.case)
    plot = Plot(
        name="fitness",
        caption=f"Figure {number}, drawn from our best run on {experiment.title}. The curve begins at the "
        f"first feasible individual. The fitness of (6.1) is the cost over {money(dearest)}, "
        "the fuel of all units at their maximum all day.",
        x_label="Generation",
        y_label="Cost ($)",
        series=[_series(solver, history) for solver, history in histories.items()],
        mark="local search improved the best",
        steps=True,
        levels={label: cost for label, cost in levels.items() if cost is not None},
        second_axis=("Fitness", dearest),
    )
    columns = ("First feasible generation", "Local-search gains after it", "Last generation")
    table = Table(
        f"figure-{number}",
        f"The best run in Figure {number}",
        {"Solver": ""} | dict.fromkeys(columns, ",.0f") | {"Cost ($)": ",.2f"},
        [
            [
                solver,
                points[0].step,
                sum(each.local_search for each in points[1:]),
                points[-1].step,
                points[-1].cost,
            ]
            for solver, points in histories.items()
        ],
    )
    return Section(
        title=f"Figure {number}",
        text=[f"{NO_IMAGES} No table holds this figure's values. {_TWO_CURVES if both else _ONE_CURVE}"],
        plots=[plot] if histories else [],
        tables=[table],
    )


def _dearest_cost(case: Case) -> float:
    on = np.ones((len(case.units), case.hours), dtype=bool)
    return audit(case, on, on * np.array([[unit.p_max] for unit in case.units])).fuel_cost


def _series(solver: str, history: list[Progress]) -> Series:
    return Series(
        solver,
        [point.step for point in history],
        [point.cost or 0.0 for point in history],
        [at for at, point in enumerate(history) if point.local_search],
    )
