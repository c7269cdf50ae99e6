"""solve_qp on the Maros-Mészáros and Netlib sets, beside PIQP and Clarabel at their defaults.

python -m benchmarks.qp_sets [maros-meszaros] [netlib] [hard] [infeasible] [--no-clarabel] [--repeats N]
"""

import argparse
from typing import Any, NamedTuple

import clarabel
import numpy as np
import piqp
from scipy import sparse

from benchmarks.common import print_table, timed
from benchmarks.public_sets import QP, netlib_paths, optima, read_maros_meszaros, read_netlib
from ucverify import InputError, solve_qp


def ours(problem: QP) -> tuple[str, Any]:
    try:
        result = solve_qp(*problem[:8])
    except InputError:
        return "refused as non-convex", None
    return result.status, result.x


def with_clarabel(problem: QP) -> tuple[str, Any]:
    identity = sparse.eye(len(problem.q), format="csr")
    below, above = np.isfinite(problem.lb), np.isfinite(problem.ub)
    rows = sparse.vstack([problem.A, problem.G, -identity[below], identity[above]], format="csc")
    limits = np.concatenate([problem.b, problem.h, -problem.lb[below], problem.ub[above]])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.ZeroConeT(len(problem.b)), clarabel.NonnegativeConeT(len(limits) - len(problem.b))]
    result = clarabel.DefaultSolver(
        sparse.triu(problem.P, format="csc"), problem.q, rows, limits, cones, settings
    ).solve()
    return "optimal" if str(result.status) == "Solved" else str(result.status), np.array(result.x)


def with_piqp(problem: QP) -> tuple[str, Any]:
    solver = piqp.SparseSolver()
    solver.setup(
        problem.P, problem.q, problem.A, problem.b, problem.G, None, problem.h, problem.lb, problem.ub
    )
    status = solver.solve()
    return "optimal" if status == piqp.PIQP_SOLVED else str(status), solver.result.x.copy()


SOLVERS = {"solve_qp": ours, "Clarabel": with_clarabel, "PIQP": with_piqp}
SHIFTS = (0.01, 1.0)  # seconds


class Run(NamedTuple):
    status: str
    matched: bool
    seconds: float


Runs = dict[str, dict[str, Run]]  # by solver, then by problem


def problems_of(name: str) -> dict[str, tuple[QP, float | None]]:
    if name == "maros-meszaros":
        return {each: (read_maros_meszaros(each), optimum) for each, optimum in optima(name).items()}
    paths = netlib_paths("feasible" if name == "netlib" else name)
    return {path.name.partition(".mps")[0]: read_netlib(path) for path in paths}


def run_all(problems: dict[str, tuple[QP, float | None]], solvers: list[str], repeats: int) -> Runs:
    """The solvers take turns on each problem, so that a busy spell slows them alike."""
    runs: Runs = {solver: {} for solver in solvers}
    for name, (problem, optimum) in problems.items():
        for solver in solvers:
            (status, x), seconds = timed(SOLVERS[solver], problem, repeats=repeats)
            runs[solver][name] = Run(status, optimum is not None and problem.accepts(x, optimum), seconds)
    return runs


def shifted_mean(runs: dict[str, Run], shift: float) -> float:
    return float(np.exp(np.mean([np.log(run.seconds + shift) for run in runs.values()])) - shift)


def print_means(title: str, runs: Runs) -> None:
    rows = []
    for solver, own in runs.items():
        missed = {name: run.status for name, run in own.items() if not run.matched}
        means = [(shifted_mean(own, shift), shifted_mean(runs["PIQP"], shift)) for shift in SHIFTS]
        rows.append(
            (
                solver,
                f"{len(own) - len(missed)} of {len(own)}",
                *(f"{1e3 * mean:.0f} ({mean / theirs:.2f}× PIQP)" for mean, theirs in means),
                ", ".join(name for name, status in missed.items() if status == "optimal"),
                ", ".join(f"{name} ({status})" for name, status in missed.items() if status != "optimal"),
            )
        )
    shifts = (f"ms, shift {shift:g} s" for shift in SHIFTS)
    print_table(title, ("Solver", "Matched", *shifts, "Missed, called optimal", "Missed otherwise"), rows)


def print_each(title: str, runs: Runs) -> None:
    def cell(run: Run) -> str:
        return f"{1e3 * run.seconds:.0f}" + ("" if run.matched else " (missed)")

    rows = (
        (name, *(cell(own[name]) for own in runs.values()), f"{run.seconds / runs['PIQP'][name].seconds:.2f}")
        for name, run in runs["solve_qp"].items()
    )
    print_table(title, ("Problem", *(f"{solver}, ms" for solver in runs), "solve_qp ÷ PIQP"), rows)


def print_recognised(title: str, runs: Runs) -> None:
    rows = []
    for solver, own in runs.items():
        statuses = [run.status.lower().replace("_", "") for run in own.values()]
        recognised = sum(status == "infeasible" or status.endswith("primalinfeasible") for status in statuses)
        rows.append((solver, f"{recognised} of {len(statuses)}", statuses.count("optimal")))
    print_table(title, ("Solver", "Recognised", "Called optimal"), rows)


TABLES = {
    "maros-meszaros": ("Maros-Mészáros", print_means),
    "netlib": ("Netlib, feasible", print_means),
    "hard": ("Netlib, hard", print_each),
    "infeasible": ("Netlib, infeasible", print_recognised),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=f"any of {', '.join(TABLES)}; all by default")
    parser.add_argument("--no-clarabel", action="store_true")
    parser.add_argument("--repeats", type=int, default=1, help="the least time counts")
    arguments = parser.parse_args()
    if unknown := set(arguments.sets) - set(TABLES):
        parser.error(f"unknown set: {', '.join(sorted(unknown))}")
    solvers = [solver for solver in SOLVERS if solver != "Clarabel" or not arguments.no_clarabel]
    for name in arguments.sets or TABLES:
        title, show = TABLES[name]
        if problems := problems_of(name):
            show(title, run_all(problems, solvers, arguments.repeats))
        else:
            print(f"\n{title}: no problems in the data folder")


if __name__ == "__main__":
    main()
