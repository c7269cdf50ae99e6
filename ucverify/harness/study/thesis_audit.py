"""The thesis's printed results, audited. Every finding is computed here from the tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ucverify.audit.given_flows import audit_flows
from ucverify.audit.judge import audit
from ucverify.formats.bundled import THESIS_SYSTEMS, published_costs, published_table, read_bundled
from ucverify.formats.schedules.reader import read_flows, read_schedule
from ucverify.harness.verify.claimed_cost import claim_without_schedule, is_above
from ucverify.harness.verify.schedule import check_schedule
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.case import Case
from ucverify.model.findings import Violation, relative_gap
from ucverify.results.solution import Solution
from ucverify.results.stored import Table

# Flow tables get more room, because the load shares that they are held against are rounded too.
_FLOW_TOLERANCE = 0.25  # MW
_FLOW_TABLES = {"ieee30": ("B.1", "B.2"), "ieee24": ("B.3", "B.4")}
_BELOW = "No feasible schedule has a cost below the proven bound."
_REALIGNED = (
    "In our copy of Table A.3, 19 rows have one cell too many. "
    "They were realigned against the flows of Table B.3, "
    "and units 22 and 23 set to 0 in hour 24, as those flows and the demand require. Line 11 of Table B.3 is "
    "misaligned in hours 13 to 16 of our copy, and was left so."
)


def variant_for_audit(case: Case) -> Case | None:
    """For a system of the thesis under its own rules, the same under the other rule that its tables call
    for.
    """
    if case.name not in THESIS_SYSTEMS or case != read_bundled(case.name):
        return None
    return (
        case.with_rules(network=False) if case.rules.network else case.with_rules(cold_start="after-shutdown")
    )


def audit_published(exact: Solution, variant: Solution) -> list[Table]:
    """A cost is called the optimum only if both searches proved theirs, whatever gap they were asked for."""
    if exact.gap is None or variant.gap is None:
        return []
    exact, variant = (
        replace(each, status="optimal" if (each.gap or 0.0) <= DEFAULT_GAP else "feasible")
        for each in (exact, variant)
    )
    best = "optimum" if exact.status == variant.status == "optimal" else "best schedule found"
    if not exact.case.rules.network:
        return [_under_both_cold_start_rules(exact, variant, best)]
    findings = [
        *_schedule_findings(exact),
        *_flow_findings(exact.case),
        *_line_limit_study(exact, variant, best),
    ]
    return [
        _with_and_without_lines(exact, variant, best),
        Table(
            "published-findings",
            "The thesis's schedules and flows, as printed",
            {"Subject": "", "Finding": ""},
            [list(each) for each in findings],
            _REALIGNED if published_table(exact.case.name, "schedule") else "",
        ),
    ]


def _under_both_cold_start_rules(exact: Solution, variant: Solution, best: str) -> Table:
    columns = {
        "Table": "",
        "Result": "",
        "As printed ($)": ",.2f",
        "Gap, after-min-down": ".4%",
        "Finding": "",
        "Gap, after-shutdown": ".4%",
        "Finding there": "",
    }
    rows = [
        [row["table"], row["label"], float(row["cost"]), *_against(row, exact), *_against(row, variant)]
        for row in published_costs(exact.case.name)
    ]
    note = (
        f"The {best} costs {exact.cost:,.2f} under the cold-start rule after-min-down "
        f"and {variant.cost:,.2f} under after-shutdown. "
        f"The tables do not say which rule each work used. {_BELOW}"
    )
    title = f"Published costs against the {best} under both cold-start rules"
    return Table("published-costs", title, columns, rows, note)


def _with_and_without_lines(exact: Solution, unlimited: Solution, best: str) -> Table:
    rows = []
    for row in published_costs(exact.case.name):
        proof, word = (exact, "with") if row["network"] == "true" else (unlimited, "without")
        label = f"{row['label']}, {word} line limits"
        rows.append([row["table"], label, float(row["cost"]), proof.cost, *_against(row, proof)])
    columns = {
        "Table": "",
        "Result": "",
        "As printed ($)": ",.2f",
        f"{best.capitalize()} ($)": ",.2f",
        "Gap" if best == "optimum" else "Gap, at most": ".3%",
        "Finding": "",
    }
    return Table("published-costs", f"The thesis's costs against the {best}", columns, rows, _BELOW)


def _against(row: dict[str, str], proof: Solution) -> list[str | float | None]:
    case, printed, bound = proof.case, float(row["cost"]), proof.bound or 0.0
    finding = claim_without_schedule(case, printed, proof)
    if finding == "impossible":
        finding = f"{bound - printed:,.2f} below the bound"
    elif proof.status == "optimal" and not is_above(case, printed, bound):
        finding = "optimal, as rounded"
    return [relative_gap(printed, bound), finding]


def _printed_best(name: str, network: str) -> float:
    return next(
        float(row["cost"])
        for row in published_costs(name)
        if row["label"] == "best" and row["network"] == network
    )


def _schedule_findings(exact: Solution) -> Iterator[tuple[str, str]]:
    case = exact.case
    if path := published_table(case.name, "schedule"):
        claimed, given = _printed_best(case.name, "true"), read_schedule(path, case)
        verdict = check_schedule(case, given, claimed=claimed, printed=True, prove=lambda _: exact)
        yield from (
            (f"Table A.3, {check.name}", check.detail) for check in verdict.checks if check.name != "optimum"
        )


def _worst(case: Case, violations: Iterable[Violation], kind: str) -> str:
    """The elements with violations of one kind, worst first."""
    amounts = defaultdict(list)
    for each in violations:
        if each.kind == kind:
            amounts[each.element].append(each.amount)
    ends = {line.name: f"line {line.name} ({line.from_bus}-{line.to_bus})" for line in case.lines}
    ranked = sorted(amounts, key=lambda element: -max(amounts[element]))
    shown = [
        f"{f'bus {each}' if kind == 'node_law' else ends[each]} by up to "
        f"{max(amounts[each]):.1f} MW in {len(amounts[each])} h"
        for each in ranked[:3]
    ]
    return "; ".join(shown) + (
        f"; {len(ranked) - 3} more by at most {max(amounts[ranked[3]]):.1f} MW" if len(ranked) > 3 else ""
    )


def _flow_findings(case: Case) -> Iterator[tuple[str, str]]:
    schedule = published_table(case.name, "schedule")
    output = read_schedule(schedule, case).output if schedule else None
    violations = audit_flows(
        case, read_flows(published_table(case.name, "flows"), case).flows, output, _FLOW_TOLERANCE
    ).violations()
    for kind, law in (("node_law", "node law"), ("loop_law", "loop law"), ("line", "line limits")):
        worst = _worst(case, violations, kind)
        yield (
            f"Table {_FLOW_TABLES[case.name][0]}, {law}",
            f"off at {worst}" if worst else f"met within {_FLOW_TOLERANCE} MW",
        )


def _line_limit_study(exact: Solution, unlimited: Solution, best: str) -> Iterator[tuple[str, str]]:
    case = exact.case
    if exact.cost is None or unlimited.cost is None or unlimited.audited is None:
        return
    printed = _printed_best(case.name, "true") - _printed_best(case.name, "false")
    yield (
        "Section 7.4, cost of the line limits",
        f"{exact.cost - unlimited.cost:,.2f} between the {best} with them and without, "
        f"and {printed:,.2f} between the thesis's best runs",
    )
    yield (
        f"Section 7.4, overloads of the {best} without limits",
        _worst(case, audit(case, unlimited.audited.on, unlimited.audited.output).violations, "line")
        or "none",
    )
    flows = read_flows(published_table(case.name, "flows-unlimited"), case).flows
    yield (
        f"Section 7.4, overloads in Table {_FLOW_TABLES[case.name][1]}",
        _worst(case, audit_flows(case, flows, None, _FLOW_TOLERANCE).violations(), "line") or "none",
    )
