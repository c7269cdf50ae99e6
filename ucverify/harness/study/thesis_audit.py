"""The thesis's printed results, audited. Every finding is computed here from the tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ucverify.audit.given_flows import audit_flows
from ucverify.audit.judge import audit
from ucverify.formats.bundled import THESIS_SYSTEMS, published_costs, published_table, read_bundled
from ucverify.formats.schedules.reader import read_flows, read_schedule
from ucverify.harness.verify.claimed_cost import is_below_bound
from ucverify.harness.verify.schedule import check_schedule
from ucverify.model.case import Case
from ucverify.model.findings import FILE_TOLERANCE, Violation, relative_gap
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
    if exact.bound is None or variant.bound is None or exact.cost is None or variant.cost is None:
        return []
    name = exact.case.name
    if not exact.case.rules.network:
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
            [
                row["table"],
                row["label"],
                float(row["cost"]),
                *_against(row, exact.bound),
                *_against(row, variant.bound),
            ]
            for row in published_costs(name)
        ]
        note = (
            f"The optimum is {exact.cost:,.2f} under the cold-start "
            f"rule after-min-down and {variant.cost:,.2f} "
            "under after-shutdown. The tables do not say which rule each work used."
        )
        return [
            Table(
                "published-costs",
                "Published costs against the optimum under both cold-start rules",
                columns,
                rows,
                f"{note} {_BELOW}",
            )
        ]
    rows = []
    for row in published_costs(name):
        limited = row["network"] == "true"
        cost, bound = (exact.cost, exact.bound) if limited else (variant.cost, variant.bound)
        rows.append(
            [
                row["table"],
                f"{row['label']}, {'with' if limited else 'without'} line limits",
                float(row["cost"]),
                cost,
                *_against(row, bound),
            ]
        )
    columns = {
        "Table": "",
        "Result": "",
        "As printed ($)": ",.2f",
        "Optimum ($)": ",.2f",
        "Gap": ".3%",
        "Finding": "",
    }
    findings = [*_schedule_findings(exact), *_flow_findings(exact.case), *_line_limit_study(exact, variant)]
    return [
        Table("published-costs", "The thesis's costs against the optimum", columns, rows, _BELOW),
        Table(
            "published-findings",
            "The thesis's schedules and flows, as printed",
            {"Subject": "", "Finding": ""},
            [list(each) for each in findings],
            _REALIGNED if published_table(name, "schedule") else "",
        ),
    ]


def _against(row: dict[str, str], bound: float) -> list[str | float | None]:
    printed = float(row["cost"])
    if is_below_bound(printed, bound):
        return [
            relative_gap(printed, bound),
            f"{bound - printed:,.2f} below the bound",
        ]
    return [
        relative_gap(printed, bound),
        "optimal, as rounded"
        if not is_below_bound(bound, printed) or printed == round(bound)
        else "possible",
    ]


def _printed_best(name: str, network: str) -> float:
    return next(
        float(row["cost"])
        for row in published_costs(name)
        if row["label"] == "best" and row["network"] == network
    )


def _schedule_findings(exact: Solution) -> Iterator[tuple[str, str]]:
    case = exact.case
    if path := published_table(case.name, "schedule"):
        verdict = check_schedule(
            case,
            read_schedule(path, case, FILE_TOLERANCE),
            _printed_best(case.name, "true"),
            None,
            FILE_TOLERANCE,
            exact,
        )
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
    output = read_schedule(schedule, case, FILE_TOLERANCE).output if schedule else None
    violations = audit_flows(
        case, read_flows(published_table(case.name, "flows"), case).flows, output, _FLOW_TOLERANCE
    ).violations()
    for kind, law in (("node_law", "node law"), ("loop_law", "loop law"), ("line", "line limits")):
        worst = _worst(case, violations, kind)
        yield (
            f"Table {_FLOW_TABLES[case.name][0]}, {law}",
            f"off at {worst}" if worst else f"met within {_FLOW_TOLERANCE} MW",
        )


def _line_limit_study(exact: Solution, unlimited: Solution) -> Iterator[tuple[str, str]]:
    case = exact.case
    if exact.cost is None or unlimited.cost is None or unlimited._on is None or unlimited._output is None:
        return
    printed = _printed_best(case.name, "true") - _printed_best(case.name, "false")
    yield (
        "Section 7.4, cost of the line limits",
        f"{exact.cost - unlimited.cost:,.2f} between the two optima, "
        f"and {printed:,.2f} between the thesis's best runs",
    )
    yield (
        "Section 7.4, overloads of the optimum without limits",
        _worst(case, audit(case, unlimited._on, unlimited._output).violations, "line") or "none",
    )
    flows = read_flows(published_table(case.name, "flows-unlimited"), case).flows
    yield (
        f"Section 7.4, overloads in Table {_FLOW_TABLES[case.name][1]}",
        _worst(case, audit_flows(case, flows, None, _FLOW_TOLERANCE).violations(), "line") or "none",
    )
