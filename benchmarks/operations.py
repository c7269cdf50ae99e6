"""`exact` on the models of operators, judged by the audit.

python -m benchmarks.operations COUNT [--first SEED] [--scip]
python -m benchmarks.operations ucjl|pypsa [NAME ...] [--gap GAP] [--time-limit SECONDS]

The first holds it against `enumeration` and the elastic model on generated tiny cases, 100 in about a
minute. The second holds it against the objectives of a public set: all of them, or those whose name contains
a NAME. The exit status is 1 if an answer is false or a gap stays open.
"""

import argparse
import csv
import json
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import ucverify
from benchmarks.operations_generated import operations_case
from benchmarks.public_sets import data_folder
from reference_models.commitment import enumeration, exact
from reference_models.commitment.elastic import find_shortfalls
from ucverify.audit.judge import audit
from ucverify.formats.ucjl.document import read_document
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.case import Case

_ELASTIC_SECONDS = 30.0


class Reference(NamedTuple):
    """The optimum lies between `bound` and `cost`."""

    name: str
    case: Case
    bound: float
    cost: float


def faults_of(case: Case, answer: Answer, bound: float, cost: float) -> list[str]:
    """Of an answer to a case whose optimum lies between `bound` and `cost`."""
    if answer.cost is None or answer.bound is None:
        return [f"{answer.status}, without a schedule and a bound: {answer.message}"]
    judged = audit(case, np.asarray(answer.commitment, dtype=bool), answer.output)
    allowed = DEFAULT_GAP * max(abs(cost), case.scale.least_cost)
    checks = {
        f"{answer.status}: {answer.message}": answer.status == "optimal",
        f"the audit finds {judged.violations[:1]}": not judged.violations,
        f"claims {answer.cost}, but costs {judged.cost}": abs(judged.cost - answer.cost) <= allowed,
        f"costs {answer.cost}, below the bound {bound}": answer.cost >= bound - allowed,
        f"its bound {answer.bound} is above the cost {cost}": answer.bound <= cost + allowed,
    }
    return [fault for fault, holds in checks.items() if not holds]


def disagreements(case: Case, variants: Sequence[str | None] = (None,)) -> tuple[str, list[str]]:
    """The status by `enumeration`, and what is wrong with any witness."""
    truth, relaxation = enumeration.solve(case), find_shortfalls(case, None, _ELASTIC_SECONDS)
    answers = {f"exact:{each}" if each else "exact": exact.solve(case, variant=each) for each in variants}
    if truth.cost is None:
        found = [f"{name}: {each.status}" for name, each in answers.items() if each.status != truth.status]
    else:
        found = [
            f"{name}: {fault}"
            for name, answer in (answers | {"enumeration": truth}).items()
            for fault in faults_of(case, answer, truth.cost, truth.cost)
        ]
    if not relaxation.proven or bool(relaxation.shortfalls) != (truth.status == "infeasible"):
        found.append(f"elastic: {relaxation.shortfalls}, proven: {relaxation.proven}")
    return truth.status, found


def references(kind: str, names: Sequence[str]) -> Iterator[Reference]:
    folder = data_folder(kind)
    with (folder / "optima.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        name = row.get("file") or row["name"]
        if names and not any(each in name for each in names):
            continue
        if kind == "pypsa":
            case = ucverify.load_case(folder / name, n_1=row["n_minus_1"] != "none")
            yield Reference(name, case, float(row["bound"]), float(row["objective"]))
            continue
        case = ucverify.load_case(folder / name, flow_factors=None if row["cut_offs"] == "yes" else "exact")
        if row["rules"] == "0.1" and "rules of 0.1" not in case.notes[0]:
            case, name = _without_version(folder / name), f"{name} (rules of 0.1)"
        title = name + " (exact factors)" * (row["cut_offs"] != "yes")
        yield Reference(title, case, float(row["lower_bound"]), float(row["cost"]))


def _without_version(path: Path) -> Case:
    """An instance that states no version is read by the rules of 0.1."""
    document, _ = read_document(path)
    del document["Parameters"]["Version"]
    with TemporaryDirectory() as folder:
        (copy := Path(folder) / "instance.json").write_text(json.dumps(document))
        return ucverify.load_case(copy)


def _generated(seeds: range, variants: Sequence[str | None]) -> int:
    wrong = feasible = 0
    for seed in seeds:
        status, found = disagreements(operations_case(seed), variants)
        wrong, feasible = wrong + bool(found), feasible + (status == "optimal")
        if found:
            print(f"seed {seed} ({status}):", *found, sep="\n  ", flush=True)
    print(f"{len(seeds)} cases, {feasible} feasible, {wrong} with a disagreement")
    return wrong


def _public(kind: str, names: Sequence[str], gap: float, seconds: float) -> int:
    wrong = 0
    for name, case, bound, cost in references(kind, names):
        started = time.process_time()
        answer = exact.solve(case, gap=gap, time_limit=seconds)
        used, found = time.process_time() - started, faults_of(case, answer, bound, cost)
        figures = f"cost {answer.cost}, bound {answer.bound}, reference {cost}, {used:.1f} s of CPU"
        print(f"{name}: {figures}", *found, sep="\n  ", flush=True)
        wrong += bool(found)
    return wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", metavar="COUNT|ucjl|pypsa")
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--scip", action="store_true")
    parser.add_argument("--gap", type=float, default=DEFAULT_GAP)
    parser.add_argument("--time-limit", type=float, default=300.0)
    given = parser.parse_args()
    if given.what in ("ucjl", "pypsa"):
        return int(_public(given.what, given.names, given.gap, given.time_limit) > 0)
    seeds = range(given.first, given.first + int(given.what))
    return int(_generated(seeds, (None, "scip") if given.scip else (None,)) > 0)


if __name__ == "__main__":
    sys.exit(main())
