"""One hour of ieee24 for random commitments: the compiled IPM against PIQP, Clarabel and cvxpy with HiGHS.

Every solver is called from Python once a dispatch, builds its problem from the set of running units,
and keeps nothing from earlier ones. Shift factors are computed beforehand for all but cvxpy.
"""

from dataclasses import replace
from typing import Any

import clarabel
import numpy as np
import piqp
from scipy import sparse

from benchmarks.common import print_table, timed
from reference_models.dispatch.dcopf import dispatch
from ucverify import load_case
from ucverify.audit.judge import audit
from ucverify.ipm.compiled.arrays import lay_out
from ucverify.ipm.compiled.box_qp import OPTIMAL
from ucverify.ipm.compiled.hourly import solve_hour
from ucverify.ipm.fleet import Fleet
from ucverify.ipm.kirchhoff import Kirchhoff

DISPATCHES = 1000


class Solvers:
    """Each method returns the outputs of the running units, or None."""

    def __init__(self) -> None:
        case = load_case("ieee24", ramp="none")
        units = tuple(replace(unit, initial_hours=1, min_up=1) for unit in case.units)
        self.hours = [replace(case, units=units, demand=(mw,), reserve=()) for mw in case.demand]
        self.system, self.workspace, _ = lay_out(Fleet(case), Kirchhoff(case))
        self.low, self.high = (
            np.array([getattr(unit, each) for unit in units]) for each in ("p_min", "p_max")
        )
        self.workspace.points["low"], self.workspace.points["high"] = self.low, self.high
        self.slope, self.curvature = (self.system.segments[each].copy() for each in ("slope", "curvature"))
        self.line_low, self.line_high = (self.workspace.lines[each].copy() for each in ("low", "high"))
        self.outputs, self.demand = self.workspace.points["output"], np.array(case.demand)

    def ipm(self, hour: int, on: Any) -> Any:
        return (
            self.outputs[hour][on] if solve_hour(self.system, self.workspace, hour, on) == OPTIMAL else None
        )

    def piqp(self, hour: int, on: Any) -> Any:
        solver = piqp.DenseSolver()
        balance = np.ones((1, on.sum()), order="F"), self.demand[hour : hour + 1]
        lines = self.system.shift[on].T, self.line_low[hour], self.line_high[hour]
        solver.setup(
            np.diag(self.curvature[on]).T, self.slope[on], *balance, *lines, self.low[on], self.high[on]
        )
        return solver.result.x.copy() if solver.solve() == piqp.PIQP_SOLVED else None

    def clarabel(self, hour: int, on: Any) -> Any:
        shift, identity = self.system.shift[on].T, np.eye(on.sum())
        rows = sparse.csc_matrix(np.vstack([np.ones(on.sum()), shift, -shift, identity, -identity]))
        limits = np.concatenate(
            [
                self.demand[hour : hour + 1],
                self.line_high[hour],
                -self.line_low[hour],
                self.high[on],
                -self.low[on],
            ]
        )
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(len(limits) - 1)]
        result = clarabel.DefaultSolver(
            sparse.csc_matrix(np.diag(self.curvature[on])), self.slope[on], rows, limits, cones, settings
        ).solve()
        return np.array(result.x) if str(result.status) == "Solved" else None

    def cvxpy(self, hour: int, on: Any) -> Any:
        output = dispatch(self.hours[hour], on[:, None]).output
        return None if output is None else output[on, 0]


def main() -> None:
    solvers, rng = Solvers(), np.random.default_rng(0)
    problems = []
    while len(problems) < DISPATCHES:  # feasible ones only: PIQP takes far longer over the others
        hour, on = int(rng.integers(24)), rng.random(len(solvers.low)) < rng.uniform(0.6, 1)
        if solvers.piqp(hour, on) is not None:
            problems.append((hour, on))

    titles = {
        "ipm": "compiled IPM",
        "piqp": "PIQP, dense",
        "clarabel": "Clarabel",
        "cvxpy": "cvxpy with HiGHS",
    }
    solvers.ipm(*problems[0])

    def one_pass(name: str) -> tuple[Any, float]:
        solve = getattr(solvers, name)
        return timed(lambda: [solve(*each) for each in problems])

    # The two contenders take turns, so that a busy moment of the machine hits both.
    turns = [(name, *one_pass(name)) for name in (*["ipm", "piqp"] * 15, "clarabel", "cvxpy")]

    def measure(name: str) -> tuple[float, Any, float]:
        _, answers, seconds = min((turn for turn in turns if turn[0] == name), key=lambda turn: turn[2])
        findings = []
        for (hour, on), answer in zip(problems, answers):
            output = np.zeros((len(on), 1))
            output[on, 0] = answer
            findings.append(audit(solvers.hours[hour], on[:, None], output))
        return (
            seconds / len(problems),
            np.array([each.cost for each in findings]),
            max(each.largest_residual for each in findings),
        )

    results = {name: measure(name) for name in titles}
    rows = [
        (
            titles[name],
            f"{seconds * 1e6:,.1f}",
            f"{seconds / results['ipm'][0]:,.1f}",
            f"{np.abs(costs / results['cvxpy'][1] - 1).max():.0e}",
            f"{residual:.0e}",
        )
        for name, (seconds, costs, residual) in results.items()
    ]
    print_table(
        f"{DISPATCHES} hourly dispatches of ieee24",
        ("Solver", "µs", "Times the IPM's", "Cost against HiGHS", "Residual (MW)"),
        rows,
    )


if __name__ == "__main__":
    main()
