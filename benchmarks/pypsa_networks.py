"""The audit and `exact` against PyPSA, on generated networks and on those named.

    python -m benchmarks.pypsa_networks [COUNT] [NETWORK ...]

COUNT is 60 by default. Both sides use HiGHS, to a gap of 1e-7. The exit status is 1 if they disagree.
A sum of times leaves out the networks that PyPSA does not solve.
"""

import logging
import math
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import pypsa

import ucverify
from benchmarks.common import print_table
from benchmarks.pypsa_generated import random_network
from ucverify.audit.judge import audit
from ucverify.formats.pypsa_network.reader import read_network
from ucverify.formats.pypsa_network.solution import stored_solution
from ucverify.model.errors import UnsupportedError

GAP, AGREEMENT = 1e-7, 1e-6
SECONDS, SECONDS_IF_NAMED = 10, 300  # HiGHS never ends on some of the small quadratic programs


class Outcome(NamedTuple):
    """`audit` is about PyPSA's solution, and `exact` about our optimum. Times are from network to result."""

    name: str
    objective: float | None
    audit: str
    residual: float
    exact: str
    their_seconds: float
    our_seconds: float


def optimise(network: pypsa.Network, seconds: float = SECONDS) -> str:
    options = {"mip_rel_gap": GAP, "time_limit": seconds, "output_flag": False}
    with warnings.catch_warnings(action="ignore"):
        return network.optimize(solver_name="highs", solver_options=options)[1]


def audited(network: pypsa.Network) -> tuple[str, float]:
    """What the audit says of the stored solution, and the most MW by which that or a flow is off."""
    read = read_network(network)
    stored = stored_solution(read, read.case)
    assert stored is not None
    found = audit(read.case, stored.schedule.on, stored.schedule.output)
    residual = max(found.largest_residual, abs(stored.flows.flows - found.flows).max() if stored.flows else 0)
    if not found.feasible or residual > read.case.scale.tolerance:
        return "FAILS", residual
    return "passes" if math.isclose(
        found.cost, stored.objective, rel_tol=AGREEMENT
    ) else "OTHER COST", residual


def compared(network: pypsa.Network, limit: float = SECONDS) -> Outcome:
    started = time.perf_counter()
    try:
        ours = ucverify.solve(network, "exact", gap=GAP, time_limit=limit)
    except UnsupportedError:
        ours = None
    between = time.perf_counter()
    status = optimise(network, limit)
    seconds = time.perf_counter() - between, between - started
    objective = network.objective if status == "optimal" else None
    of_audit = audited(network) if status == "optimal" else ("no solution", 0.0)
    return Outcome(network.name, objective, *of_audit, _agreement(ours, status, objective), *seconds)


def _agreement(ours: Any, status: str, objective: float | None) -> str:
    if ours is None:
        return "unsupported"
    if not {status, ours.status} <= {"optimal", "infeasible"}:
        return f"{ours.status}, PyPSA {status}"
    if ours.status == status == "infeasible":
        return "both infeasible"
    return (
        "agrees"
        if ours.status == status and math.isclose(ours.cost, objective, rel_tol=AGREEMENT)
        else "DIFFERS"
    )


def _rows(named: list[Outcome], generated: list[Outcome]) -> Iterator[list[str]]:
    groups = [(each.name, [each]) for each in named]
    groups += [(each.name, [each]) for each in generated if _disagrees(each)]
    for name, group in groups + [(f"{len(generated)} generated", generated)] * bool(generated):
        timed = [each for each in group if each.objective is not None] or group
        theirs, ours = sum(each.their_seconds for each in timed), sum(each.our_seconds for each in timed)
        yield [
            name,
            _tally([each.audit for each in group]),
            f"{max(each.residual for each in group):.1e}",
            _tally([each.exact for each in group]),
            f"{theirs:.1f}",
            "" if any(each.exact == "unsupported" for each in group) else f"{ours:.1f}",
        ]


def _tally(words: list[str]) -> str:
    return "; ".join(f"{count} {word}" if words[1:] else word for word, count in Counter(words).most_common())


def _disagrees(outcome: Outcome) -> bool:
    return outcome.audit.isupper() or outcome.exact.isupper()


def main(count: str = "60", *paths: str) -> int:
    logging.disable(logging.ERROR)
    warnings.simplefilter("ignore", FutureWarning)
    compared(random_network(0))  # neither side is timed on its imports
    generated = [compared(random_network(seed)) for seed in range(int(count))]
    named = [compared(pypsa.Network(path), SECONDS_IF_NAMED) for path in paths]
    header = ["Network", "Audit of PyPSA's solution", "Largest miss, MW", "`exact`", "PyPSA, s", "`exact`, s"]
    print_table("PyPSA networks", header, _rows(named, generated))
    return int(any(map(_disagrees, generated + named)))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
