"""One hour of ieee24 for random commitments: the compiled IPM against PIQP, Clarabel and cvxpy with HiGHS.

Every row solves every dispatch from a cold start, and keeps no answer. No row's time has the shift factors,
compilation, or a set-up that can be reused. The rows take turns, so that a busy moment hits them all.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks import hourly_rivals as rivals
from benchmarks.common import print_table
from ucverify import load_case
from ucverify.audit.judge import audit
from ucverify.ipm.compiled.arrays import lay_out
from ucverify.ipm.compiled.batch import solve_hours
from ucverify.ipm.compiled.box_qp import OPTIMAL
from ucverify.ipm.compiled.hourly import solve_hour
from ucverify.ipm.fleet import Fleet
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.model.arrays import Bools, Floats, Ints

DISPATCHES, ROUNDS = 1000, 7
LEAST_SECONDS = 0.05  # of a turn: a quick row goes through the dispatches several times
BATCH, SINGLE = "IPM, all in one call", "IPM, one a call"
OWN_CLOCK, REFERENCE = "PIQP, by its own clock", "cvxpy with HiGHS"


class Solvers:
    def __init__(self) -> None:
        case = load_case("ieee24", ramp="none")
        units = tuple(replace(unit, initial_hours=1, min_up=1) for unit in case.units)
        self.cases = [replace(case, units=units, demand=(mw,), reserve=()) for mw in case.demand]
        self.system, self.workspace, _ = lay_out(Fleet(case), Kirchhoff(case))
        self.low, high = (self.system.generators[each].copy() for each in ("p_min", "p_max"))
        self.workspace.points["low"], self.workspace.points["high"] = self.low, high
        self.slope, self.curvature = (self.system.segments[each].copy() for each in ("slope", "curvature"))
        self.outputs, demand = self.workspace.points["output"], np.array(case.demand)[:, None]
        lines = (self.workspace.lines[each].copy() for each in ("low", "high"))
        self.hours = rivals.Hours(
            self.slope, self.curvature, self.low, high, self.system.shift, demand, *lines
        )

    def ipm(self, hour: int, on: Bools) -> Floats | None:
        """The outputs of the running units."""
        solved = solve_hour(self.system, self.workspace, hour, on) == OPTIMAL
        return self.outputs[hour][on] if solved else None

    def in_batches(self, hours: Ints, running: Bools, size: int) -> Floats:
        batches = [
            solve_hours(self.system, self.workspace, hours[at : at + size], running[at : at + size])
            for at in range(0, len(hours), size)
        ]
        if any((batch.status != OPTIMAL).any() for batch in batches):
            raise RuntimeError("the batched IPM left a dispatch unsolved")
        return np.concatenate([batch.output for batch in batches])

    def audited(self, problems: list[tuple[int, Bools]], answers: Any) -> tuple[Floats, float]:
        """The costs and the largest residual. An answer has all the units, or the running ones."""
        findings = []
        for (hour, on), answer in zip(problems, answers, strict=True):
            output = np.zeros((len(on), 1))
            output[on, 0] = answer[on] if len(answer) == len(on) else answer
            findings.append(audit(self.cases[hour], on[:, None], output))
        return np.array([each.cost for each in findings]), max(each.largest_residual for each in findings)


def seconds_of(one_pass: Callable[[], Any], own_seconds: list[float]) -> float:
    """Processor time. Of a row that keeps its own clock, only the share which that clock saw."""
    own_seconds.clear()
    started, on_the_wall, passes = time.process_time(), time.perf_counter(), 0
    while (elapsed := time.process_time() - started) < LEAST_SECONDS:
        one_pass()
        passes += 1
    share = sum(own_seconds) / (time.perf_counter() - on_the_wall) if own_seconds else 1.0
    return share * elapsed / passes


def median_and_range(values: Floats) -> str:
    return f"{np.median(values):,.1f} ({values.min():,.1f} to {values.max():,.1f})"


def main() -> None:
    solvers, rng = Solvers(), np.random.default_rng(0)
    problems: list[tuple[int, Bools]] = []
    while len(problems) < DISPATCHES:  # feasible ones only: PIQP takes far longer over the others
        hour, on = int(rng.integers(24)), rng.random(len(solvers.low)) < rng.uniform(0.6, 1)
        if rivals.piqp_afresh(solvers.hours, hour, on) is not None:
            problems.append((hour, on))
    hours, running = (np.array(each) for each in zip(*problems))
    own_seconds: list[float] = []

    def one_by_one(solve: Callable[[int, Bools], Any]) -> Callable[[], Any]:
        return lambda: [solve(hour, on) for hour, on in problems]

    def rival(set_up: Any) -> Callable[[], Any]:
        return one_by_one(rivals.adding_lines(solvers.hours, set_up))

    reused = "new limits, solves and line checks, from Python"
    rows = {
        BATCH: (partial(solvers.in_batches, hours, running, DISPATCHES), "everything"),
        "IPM, 24 a call": (partial(solvers.in_batches, hours, running, 24), "everything"),
        SINGLE: (one_by_one(solvers.ipm), "everything"),
        OWN_CLOCK: (
            rival(partial(rivals.set_up_piqp, own_seconds=own_seconds)),
            "new limits and solves, no Python",
        ),
        "PIQP": (rival(rivals.set_up_piqp), reused),
        "PIQP, afresh": (
            one_by_one(partial(rivals.piqp_afresh, solvers.hours)),
            "set-up and a solve with all lines",
        ),
        "Clarabel": (rival(rivals.set_up_clarabel), reused),
        REFERENCE: (rival(rivals.set_up_cvxpy), reused),
    }
    # This first pass also compiles, and sets the solvers up.
    audits = {name: solvers.audited(problems, one_pass()) for name, (one_pass, _) in rows.items()}
    rounds = [[seconds_of(one_pass, own_seconds) for one_pass, _ in rows.values()] for _ in range(ROUNDS)]
    seconds = dict(zip(rows, np.transpose(rounds)))
    print_table(
        f"{DISPATCHES} hourly dispatches of ieee24: the median and range of {ROUNDS} rounds",
        (
            "Solver",
            "In its time",
            "µs",
            "Times all in one call",
            "Times one a call",
            "Cost against HiGHS",
            "Residual (MW)",
        ),
        (
            (
                name,
                rows[name][1],
                f"{np.median(seconds[name]) / DISPATCHES * 1e6:,.1f}",
                *(median_and_range(seconds[name] / seconds[base]) for base in (BATCH, SINGLE)),
                f"{np.abs(costs / audits[REFERENCE][0] - 1).max():.0e}",
                f"{residual:.0e}",
            )
            for name, (costs, residual) in audits.items()
        ),
    )


if __name__ == "__main__":
    main()
