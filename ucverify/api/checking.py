"""check."""

import math
import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ucverify.api.arguments import (
    PathLike,
    given_schedule,
    require_claim_and_tolerance,
    require_limits,
    require_number,
)
from ucverify.api.cases import load_beside_tables
from ucverify.api.publishing import publish
from ucverify.formats.files import require_writable
from ucverify.formats.loader import CaseLike, pypsa_network
from ucverify.formats.proof_file import fingerprint, read_proof
from ucverify.formats.pypsa_network.solution import stored_solution
from ucverify.formats.schedules.reader import read_flows
from ucverify.harness.study.provenance import command_line, provenance
from ucverify.harness.study.record import shown_verdict
from ucverify.harness.verify.priced_bound import audited_bound, first_bound
from ucverify.harness.verify.schedule import check_schedule
from ucverify.harness.verify.solve import prove_bound, require_auditable
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.schedule import Schedule
from ucverify.results.bound import Bound
from ucverify.results.stored import Study
from ucverify.results.verdict import Verdict


def check(
    case: CaseLike,
    schedule: Any = None,
    *,
    claimed_cost: float | None = None,
    claimed_loss: float | None = None,
    flows: Any = None,
    tolerance: float | None = None,
    bound: bool = True,
    proof: PathLike | Bound | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    out: PathLike | None = None,
    **rules: Any,
) -> Verdict:
    """Is the schedule feasible, what does it cost, and how far is that from the proven optimum?

    `schedule` is a file, a DataFrame, an array or a Solution, in MW or as 0 and 1. A file stands for every
    schedule that rounds to it, unless a `tolerance` in MW is given. `time_limit` is for proving the bound.
    `proof` is a file or result of `ucverify.bound`; the audit recomputes its bound, even if `bound` is false.
    `claimed_loss` is in MW, summed over the hours. `out` gets a report.
    Without a `schedule`, the solution stored in a PyPSA network is judged, and its objective is the claim.
    """
    network = pypsa_network(case) if schedule is None else None
    loaded, tables = load_beside_tables(
        network or case, rules, schedule=schedule is not None, flows=flows is not None
    )
    require_claim_and_tolerance(claimed_cost, tolerance)
    if claimed_loss is not None:
        require_number("claimed loss", claimed_loss, -math.inf)
        if schedule is None:
            raise InputError("claimed loss: only a schedule has a loss, so give one")
    require_limits(time_limit, DEFAULT_GAP)
    given = None if schedule is None else given_schedule(schedule, loaded, tolerance, tables.schedule)
    given, claimed = _with_claim(loaded, given, claimed_cost)
    given_flows = None if flows is None else read_flows(flows, loaded, tables.flows)
    printed = isinstance(schedule, str | os.PathLike)
    if network and (stored := stored_solution(network, loaded)):
        given, given_flows = stored.schedule, given_flows or stored.flows
        claimed, printed = stored.objective if claimed is None else claimed, given.rounding is not None
    if out is not None:
        require_writable(Path(out), folder=True)
    priced, remaining = None if proof is None else _given_bound(proof, loaded), time_limit
    if bound and priced is None:
        require_auditable(loaded)
        priced = first_bound(loaded, time_limit)
    if priced and time_limit is not None:
        # A search that overruns, in the first call's imports for example, must not starve `exact`.
        remaining = max(time_limit - priced.seconds, time_limit / 4)
    verdict = check_schedule(
        loaded,
        given,
        claimed=claimed,
        claimed_loss=claimed_loss,
        flows=given_flows,
        tolerance=tolerance,
        printed=printed,
        prove=partial(prove_bound, loaded, remaining) if bound else None,
        priced=priced,
        time_limit=time_limit,
    )
    if out is not None:
        options = {
            "claimed-cost": claimed_cost,
            "claimed-loss": claimed_loss,
            "flows": flows,
            "tolerance": tolerance,
            "no-bound": not bound,
            "proof": None if isinstance(proof, Bound) else proof,
            "time-limit": None if time_limit == DEFAULT_TIME_LIMIT else time_limit,
        }
        command = command_line("check", [case, *([] if schedule is None else [schedule])], options, rules)
        settings = provenance(tolerances=f"constraints {verdict.tolerance:.3g} MW; gap {DEFAULT_GAP:g}")
        publish(
            Study(
                title="A schedule, checked",
                command=command,
                provenance=settings,
                cases=[shown_verdict(verdict)],
            ),
            Path(out),
        )
    return verdict


def _with_claim(
    case: Case, given: Schedule | None, claimed: float | None
) -> tuple[Schedule | None, float | None]:
    """The one cost that is printed beside the result of a single hour is its claim."""
    if given is None or claimed is not None or case.hours > 1:
        return given, claimed
    costs = [each for each in given.stated if each.kind.endswith("cost") and math.isfinite(each.values[0])]
    switches = any(unit.initially_on != running for unit, running in zip(case.units, given.on[:, 0]))
    if len(costs) != 1 or costs[0].kind == "start_cost" or (switches and costs[0].kind != "total_cost"):
        return given, None
    others = tuple(each for each in given.stated if each is not costs[0])
    return replace(given, stated=others), float(costs[0].values[0])


def _given_bound(proof: PathLike | Bound, case: Case) -> Bound:
    if isinstance(proof, str | os.PathLike):
        return audited_bound(case, *read_proof(Path(proof), case))
    if not isinstance(proof, Bound):
        raise InputError(f"proof: give a file or the result of `bound`, not a {type(proof).__name__}")
    if proof.prices is None:
        raise InputError(f"proof: it holds no prices: {proof.message}")
    if (fingerprint(proof.case), proof.case.rules) != (fingerprint(case), case.rules):
        raise InputError(f"proof: it is for other data or other rules than those of case {case.name}")
    return audited_bound(case, proof.prices, proof.bound)
