"""Section 8.1: the weight α of the losses against the weight β of the fuel, in the dispatch of (3.29)."""

import numpy as np

from ucverify.audit.reading import reading_of
from ucverify.harness.study.chapter7.experiment import Experiment
from ucverify.harness.study.statistics.samples import finite
from ucverify.harness.verify.dispatch import settled_dispatch
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.schedule import Weights
from ucverify.results.stored import Section, Table
from ucverify.results.stored_figures import Plot, Series

_SWEEP = (*(Weights(alpha, 1.0) for alpha in (0.0, 10, 20, 50, 100, 200, 500, 1000)), Weights(1.0, 0.0))
_COLUMNS = {
    "α": "g",
    "β": "g",
    "Fuel ($)": ",.2f",
    "Losses (MWh)": ",.1f",
    "More fuel": ".3%",
    "Less loss": ".1%",
    "Dispatch": "",
}
_TEXT = (
    "The thesis sets α = 0 and β = 1, and proposes this study as future work, so it prints nothing to "
    "compare with. The dispatch minimises α·(MWh lost) + β·(fuel cost). Only the ratio matters: α/β is the "
    "price of a lost MWh."
)


def weight_sweep(experiments: list[Experiment]) -> Section:
    tables, series = [], []
    for experiment in experiments:
        solution = experiment.optimum or experiment.best()
        if solution is None or solution.audited is None:
            continue
        dispatches = [settled_dispatch(experiment.case, solution.audited.on, "ipm", each) for each in _SWEEP]
        fuel, losses = np.array(
            [
                (each.fuel_cost, _losses(experiment.case, each.audited.audit.flows))
                if each.feasible and each.audited
                else (np.nan, np.nan)
                for each in dispatches
            ]
        ).T
        figures = np.array([fuel, losses, fuel / fuel[0] - 1, 1 - losses / losses[0]]).T
        rows: list[list[str | float | None]] = [
            [weights.losses, weights.fuel, *finite(row), dispatch.status]
            for weights, row, dispatch in zip(_SWEEP, figures, dispatches)
        ]
        note = (
            "The commitment is fixed: the best found with α = 0. Losses sum r·f² over the DC flows; they are "
            "priced, but not added to the load. Optimal means that the audit has checked a certificate."
        )
        title = f"Fuel against losses in {experiment.title}"
        tables.append(Table(f"weights-{experiment.system}", title, _COLUMNS, rows, note))
        more_fuel, less_loss = 100 * figures[np.isfinite(figures).all(axis=1), 2:].T
        series.append(
            Series(experiment.system, more_fuel.tolist(), less_loss.tolist(), [*range(len(more_fuel))])
        )
    plot = Plot(
        name="trade-off",
        caption="What a lower loss costs in fuel, from α = 0 at the origin to β = 0 at the right.",
        x_label="More fuel (%)",
        y_label="Less loss (%)",
        series=series,
        mark="a row of the table",
    )
    return Section(title="Losses against fuel", text=[_TEXT], plots=[plot], tables=tables, in_brief=True)


def _losses(case: Case, flows: Floats) -> float:
    return (
        float(np.array([line.r for line in case.lines]) @ (flows**2).sum(axis=1)) / reading_of(case).base_mva
    )
