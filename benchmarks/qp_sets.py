"""solve_qp on the Maros-Mészáros and Netlib sets, beside Clarabel and PIQP at their defaults."""

from typing import Any

import clarabel
import numpy as np
import piqp
from scipy import sparse

from benchmarks.common import print_table, timed
from benchmarks.public_sets import QP, data_folder, optima, read_maros_meszaros, read_netlib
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


def compare_on(title: str, problems: dict[str, tuple[QP, float]], solvers: dict[str, Any]) -> None:
    rows = []
    for solver, solve in solvers.items():
        results = {name: timed(solve, problem) for name, (problem, _) in problems.items()}
        missed = {
            name: status
            for name, ((status, x), _) in results.items()
            if not problems[name][0].accepts(x, problems[name][1])
        }
        seconds = np.array([elapsed for _, elapsed in results.values()])
        means = [f"{1e3 * (np.exp(np.log(seconds + shift).mean()) - shift):.0f}" for shift in SHIFTS]
        called_optimal = [name for name, status in missed.items() if status == "optimal"]
        others = [f"{name} ({status})" for name, status in missed.items() if status != "optimal"]
        rows.append(
            (
                solver,
                (f"{len(problems) - len(missed)} of {len(problems)}"),
                *means,
                ", ".join(called_optimal),
                ", ".join(others),
            )
        )
    print_table(
        title,
        (
            "Solver",
            "Matched",
            *(f"ms, shift {shift:g} s" for shift in SHIFTS),
            "Missed, called optimal",
            "Missed otherwise",
        ),
        rows,
    )


def main() -> None:
    quadratic = {
        name: (read_maros_meszaros(name), optimum or 0.0)
        for name, optimum in optima("maros-meszaros").items()
    }
    compare_on("Maros-Mészáros", quadratic, SOLVERS)
    linear = {
        path.name.split(".")[0]: read_netlib(path)
        for path in sorted(data_folder("netlib").glob("*feasible/*.mps*"))
    }
    compare_on(
        "Netlib, feasible",
        {name: (problem, optimum) for name, (problem, optimum) in linear.items() if optimum is not None},
        SOLVERS,
    )
    infeasible = {name: problem for name, (problem, optimum) in linear.items() if optimum is None}
    rows = []
    for solver, solve in SOLVERS.items():
        statuses = [solve(problem)[0].lower().replace("_", "") for problem in infeasible.values()]
        recognised = sum(status == "infeasible" or status.endswith("primalinfeasible") for status in statuses)
        rows.append((solver, f"{recognised} of {len(statuses)}", statuses.count("optimal")))
    print_table("Netlib, infeasible", ("Solver", "Recognised", "Called optimal"), rows)


if __name__ == "__main__":
    main()
