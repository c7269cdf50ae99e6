"""Figures of convergence: the GAs over their seeds, and the three interior-point methods."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ucverify.model.findings import relative_gap
from ucverify.report.style import BLUE, GREEN, GREY, VERMILION, WIDTH, Drawing, label_powers_of_ten, short
from ucverify.results.stored import CaseResult, Run

_MOST_PANELS = 3
_LINEAR_BELOW = 0.001  # per cent


def convergence_drawings(case: CaseResult) -> Iterator[Drawing]:
    by_solver: dict[str, list[Run]] = {}
    for run in case.runs:
        if run.seed is not None and any(point.cost is not None for point in run.history):
            by_solver.setdefault(run.solver, []).append(run)
    if by_solver:
        yield _genetic(case, list(by_solver.values())[:_MOST_PANELS])
    if any(case.ipm_histories.values()):
        yield _interior_point(case)


def _genetic(case: CaseResult, solvers: list[list[Run]]) -> Drawing:
    figure = Figure((WIDTH, 4.0))
    grid = figure.subplots(2, len(solvers), sharex="col", sharey="row", squeeze=False, height_ratios=(3, 1))
    base = (
        case.bound if case.bound is not None else min(run.cost for run in case.runs if run.cost is not None)
    )
    title = "the proven bound" if case.bound is not None else "the best cost found"
    for (curves, rates), runs in zip(grid.T, solvers):
        _seeds(curves, rates, runs, base)
        curves.axhline(0, color="black", linestyle="--", linewidth=0.8, label=title)
    grid[0, 0].set_yscale("symlog", linthresh=_LINEAR_BELOW)
    grid[0, 0].set_ylim(-0.3 * _LINEAR_BELOW, 2 * max(0.05, *(each.dataLim.y1 for each in grid[0])))
    grid[0, 0].set_ylabel("Gap (%)")
    label_powers_of_ten(grid[0, 0])
    grid[1, 0].set(ylabel="Mutation rate", ylim=(0, 1))
    keys = {label: handle for axes in grid[0] for handle, label in zip(*axes.get_legend_handles_labels())}
    figure.legend(keys.values(), keys.keys(), loc="outside lower center", ncols=4)
    return Drawing(
        "ga-convergence",
        f"The best feasible cost so far, as a gap to {title}. "
        "The mutation rate and the local-search events are the best seed's.",
        figure,
    )


def _seeds(curves: Any, rates: Any, runs: list[Run], base: float) -> None:
    *others, best = sorted(runs, key=lambda run: -(run.cost or 0.0))
    for run in (*others, best):
        steps = np.array([point.step for point in run.history])
        gaps = 100 * np.array(
            [relative_gap(point.cost, base, abs(base) or 1.0) for point in run.history], dtype=float
        )
        style = (
            {"color": BLUE, "linewidth": 1.6, "label": "best seed"}
            if run is best
            else {"color": GREY, "linewidth": 0.9, "label": "other seeds"}
        )
        curves.step(steps, gaps, where="post", **style)
    searched = np.array([point.local_search for point in best.history])
    if searched.any():
        curves.plot(
            steps[searched],
            gaps[searched],
            "v",
            color=VERMILION,
            markersize=4,
            label="local search improved the best",
        )
    curves.set_title(f"{short(best.solver, 40)}, {len(runs)} seed{'s' * (len(runs) > 1)}")
    rates.plot(
        steps,
        np.array([point.mutation_rate for point in best.history], dtype=float),
        color=BLUE,
        linewidth=0.7,
    )
    rates.set_xlabel("Generation")
    rates.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def _interior_point(case: CaseResult) -> Drawing:
    figure = Figure((WIDTH, 2.7))
    quantities = {
        "primal_residual": "Primal residual",
        "dual_residual": "Dual residual",
        "gap": "Duality gap",
    }
    for axes, (field, title) in zip(figure.subplots(1, 3, sharey=True), quantities.items()):
        for (method, history), colour, style in zip(
            case.ipm_histories.items(), (VERMILION, GREEN, BLUE), (":", "--", "-")
        ):
            values = [max(getattr(each, field), 1e-16) for each in history]
            axes.semilogy(
                values,
                color=colour,
                linestyle=style,
                label=f"{method} ({max(len(history) - 1, 0)} iterations)",
            )
        axes.set(title=title, xlabel="Iteration")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        label_powers_of_ten(axes)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return Drawing(
        "ipm-convergence",
        "The three interior-point methods on the whole horizon of the best commitment. "
        "Residuals are relative, on the unscaled problem.",
        figure,
    )
