"""Has the audit judge and certify the IPM's dispatches of generated cases with the features of operators.

python -m benchmarks.operations_dispatch [COUNT [FIRST_SEED]]
"""

import math
import sys
from collections import Counter
from dataclasses import replace

import numpy as np

from benchmarks.disguises import rescaled
from benchmarks.generated import random_case
from benchmarks.operations_generated import operations_case
from ucverify import Case, Storage, Unit
from ucverify.audit.certificate import certify, proves_infeasible
from ucverify.audit.judge import audit, audit_commitment
from ucverify.ipm.dispatch import dispatch
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.arrays import Bools

SETTLED = ("optimal", "infeasible", "feasible in fixed modes")


def _with_odd_lines(case: Case, rng: np.random.Generator) -> Case:
    """A larger network, with lines that have no impedance, shift the phase or limit the angle."""
    larger = random_case(int(rng.integers(1000)), len(case.units), case.hours, buses=20).network
    if not (case.network and larger):
        return case
    share = max(case.demand) * rng.uniform(0.15, 0.6)
    oddities = [{}, {}, {}, {"x": 0.0, "r": 0.0}, {"shift_deg": 1.0}, {"angle_max_deg": 6.0}]
    lines = [
        replace(
            line,
            limit_mw=share,
            emergency_mw=(1.3 * share,),
            overload_cost=(rng.choice([math.inf, 30, 5000]),),
            **oddities[rng.integers(len(oddities))],
        )
        for line in larger.lines
    ]
    network = replace(larger, lines=tuple(lines))
    return replace(case, network=replace(network, contingencies=network.bearable_outages()[::2]))


def _with_far_limits(case: Case, rng: np.random.Generator) -> Case:
    """A grid to buy from, a reservoir, links and penalties, all far larger than the case."""
    far, model = float(rng.choice([1e6, 1e9])), case.units[0]
    grid = Unit(
        name="grid",
        bus=model.bus,
        p_min=0,
        p_max=rng.choice([far, math.inf]),
        cost_linear=70,
        initial_hours=1,
    )
    reservoir = Storage(
        name="reservoir",
        bus=case.units[-1].bus,
        max_mwh=(far,),
        initial_mwh=rng.choice([0, 100, far / 2]),
        max_charge_mw=(rng.choice([50, far]),),
        max_discharge_mw=(rng.choice([50, far]),),
        cyclic=rng.random() < 0.3,
    )
    return replace(
        case,
        units=(*case.units, grid),
        storage=(*case.storage, reservoir),
        links=tuple(replace(each, max_mw=(far,)) for each in case.links),
        shortage_cost=tuple(rng.choice([1, 1e4]) * np.array(case.shortage_cost)),
    )


def trial(seed: int) -> tuple[Case, Bools]:
    rng = np.random.default_rng([seed, 16])
    case = operations_case(
        seed, int(rng.integers(3, 7)), int(rng.integers(1, 7)), share=rng.choice([0.3, 0.6, 1])
    )
    for change in (_with_odd_lines, _with_far_limits):
        if rng.random() < 0.25:
            case = change(case, rng)
    if rng.random() < 0.4:
        case = rescaled(case, 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-3, 7))
    return case, rng.random((len(case.units), case.hours)) < rng.choice([1, 1, 0.9])


def outcome(case: Case, on: Bools) -> str:
    """One of `SETTLED`, or what went wrong."""
    answer = dispatch(case, on)
    if answer.output is None or answer.multipliers is None:
        is_proven = answer.ray is not None and proves_infeasible(case, on, answer.ray)
        return answer.status if is_proven else f"{answer.status} without proof. {answer.message}"
    found, unavoidable = audit(case, on, answer.output), {each.place for each in audit_commitment(case, on)}
    if own := [each for each in found.violations if each.place not in unavoidable]:
        return f"rejected: {own[0]}"
    proof = certify(case, on, answer.output, answer.multipliers)
    if not math.isclose(proof.objective + found.start_cost + found.stop_cost, found.cost, rel_tol=1e-9):
        return f"the certificate's cost is not the audit's: {proof}"
    if proof.gap is not None and abs(proof.gap) <= DEFAULT_GAP:
        return "optimal"
    if proof.gap is not None and proof.gap > 0 and answer.status == "feasible":
        return "feasible in fixed modes"
    return f"not certified: {proof}"


def main(count: int = 500, first: int = 0) -> None:
    counts: Counter[str] = Counter()
    for seed in range(first, first + count):
        if (found := outcome(*trial(seed))) not in SETTLED:
            print(f"seed {seed}: {found}", flush=True)
        counts[found if found in SETTLED else "unsettled"] += 1
    print(dict(counts))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
