"""The sparse IPM against cvxpy with Clarabel: the pglib-opf baseline, and whole pglib-uc horizons.

Times cover building and solving the model. Both answers are audited and certified afterwards.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import ucverify
from benchmarks.common import allocated_megabytes, peak_megabytes, print_table, timed
from benchmarks.public_sets import data_folder, optima
from reference_models.dispatch.dcopf import dispatch as reference_dispatch
from ucverify.audit.judge import audit
from ucverify.audit.states import may_be_on
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.ipm.dispatch import dispatch
from ucverify.model.arrays import Bools

HEADER = (
    "Case",
    "Status",
    "IPM (s)",
    "cvxpy with Clarabel (s)",
    "Speed-up",
    "Cost difference",
    "Certified gap",
)


def side_by_side(case: ucverify.Case, on: Bools, repeats: int) -> tuple[str, ...]:
    seconds = timed(dispatch, case, on, repeats=repeats)[1]
    theirs, their_seconds = timed(reference_dispatch, case, on, "CLARABEL", repeats=repeats)
    ours = dispatch_commitment(case, on)
    accuracy = ("-", "-")
    if ours.cost is not None and theirs.output is not None:
        accuracy = (f"{abs(ours.cost / audit(case, on, theirs.output).cost - 1):.0e}", f"{ours.gap:.0e}")
    status = ours.status if ours.status == theirs.status else f"{ours.status}; Clarabel: {theirs.status}"
    return (
        case.name,
        status,
        f"{seconds:.2f}",
        f"{their_seconds:.2f}",
        f"{their_seconds / seconds:.1f}",
        *accuracy,
    )


def optimal_power_flow() -> Iterator[tuple[str, ...]]:
    baseline = optima("pglib-opf")
    cases = {
        name: ucverify.load_case(data_folder("pglib-opf") / f"{name}.m", dc_model="admittance")
        for name in baseline
    }
    missed = []
    for name, case in cases.items():
        solution = dispatch_commitment(case, may_be_on(case))
        matches = (
            solution.status == "infeasible"
            if baseline[name] is None
            else solution.status == "optimal" and float(f"{solution.cost:.4e}") == baseline[name]
        )
        missed += [] if matches else [name]
    print(
        f"pglib-opf: {len(cases) - len(missed)} of {len(cases)} match the "
        f"baseline {missed or ''}; peak {peak_megabytes():.0f} MB"
    )
    return (side_by_side(case, may_be_on(case), 3) for name, case in cases.items() if "2000" in name)


def horizons() -> Iterator[tuple[str, ...]]:
    """The commitments come from a few seconds of `ga`."""
    for name in ("rts_gmlc_2020-07-06", "ca_2014-09-01_reserves_3", "ferc_2015-01-01_lw"):
        case = ucverify.load_case(data_folder("pglib-uc") / f"{name}.json")
        solution = ucverify.solve(case, time_limit=20 if "ferc" in name else 8)
        yield side_by_side(case, solution.audited.on, 1)
    for factor in (1, 10):
        renewables = [
            replace(each, min_mw=each.min_mw * factor, max_mw=each.max_mw * factor)
            for each in case.renewables
        ]
        longer = replace(
            case, demand=case.demand * factor, reserve=case.reserve * factor, renewables=tuple(renewables)
        )
        arguments = (longer, np.tile(solution.audited.on, factor), np.tile(solution.audited.output, factor))
        seconds = timed(audit, *arguments, repeats=3)[1]
        print(
            f"Audit of {len(case.units)} units over {longer.hours} hours: "
            f"{seconds:.2f} s, {allocated_megabytes(audit, *arguments):.2f} MB"
        )


def main() -> None:
    print_table("pglib-opf, 2,000 buses", HEADER, optimal_power_flow())
    print_table("pglib-uc, 48 hours of a fixed commitment", HEADER, horizons())


if __name__ == "__main__":
    main()
