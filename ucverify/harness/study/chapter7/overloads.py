"""Section 7.4: what the schedules that were found without the network would do to its lines."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from ucverify.audit.given_flows import audit_flows
from ucverify.audit.judge import audit
from ucverify.formats.bundled import published_table
from ucverify.formats.schedules.reader import read_flows
from ucverify.harness.study.chapter7.experiment import Experiment
from ucverify.harness.verify.dispatch import settled_dispatch
from ucverify.model.findings import Violation
from ucverify.results.stored import Section, Table

_LAST_DIGIT = 0.01  # MW, of the printed flows


def _by_line(violations: Iterable[Violation]) -> dict[str, list[float]]:
    """The MW by which each line is over its limit, for each hour in which it is."""
    excesses = defaultdict(list)
    for each in violations:
        if each.kind == "line":
            excesses[each.element].append(each.amount)
    return excesses


def overloads(limited: Experiment, unlimited: Experiment) -> Section:
    case, optimum = limited.case, unlimited.optimum
    flows = read_flows(published_table(limited.system, "flows-unlimited"), case).flows
    schedules = [each.audited for each in unlimited.solutions() if each.audited]
    of_runs = [_by_line(audit(case, each.on, each.output).violations) for each in schedules]
    found = {
        f"the thesis, Table {unlimited.printed_figure['flows_table']}": _by_line(
            audit_flows(case, flows, None, _LAST_DIGIT).violations()
        )
    }
    if of_runs:
        found["thesis-ga, best run"] = of_runs[0]
    if optimum and optimum.audited:
        found["proven optimum"] = _by_line(audit(case, optimum.audited.on, optimum.audited.output).violations)
    rows: list[list[str | float | None]] = []
    for label, excesses in found.items():
        rows += [
            [label, f"{line.from_bus}-{line.to_bus}", line.limit_mw, line.limit_mw + max(over), len(over)]
            for line in case.lines
            if (over := excesses.get(line.name))
        ] or [[label, "none", None, None, 0]]
    counts = Counter(line for each in of_runs for line in each)
    lines = [
        f"line {each.from_bus}-{each.to_bus} in {counts[each.name]}"
        for each in case.lines
        if counts[each.name]
    ]
    mended = sum(settled_dispatch(case, each.on).feasible for each in schedules)
    note = (
        "The DC flows of each schedule as it stands. "
        f"Of our {len(schedules)} schedules, {sum(map(bool, of_runs))} overload a line"
        f"{': ' * bool(lines)}{', '.join(lines)}. For {mended} of their commitments, "
        "another dispatch keeps within the line limits."
    )
    table = Table(
        f"overloads-{limited.system}",
        f"Overloads when {limited.title} is solved without its network",
        {"Schedule": "", "Line": "", "Limit (MW)": ".1f", "Largest flow (MW)": ".1f", "Hours over": ".0f"},
        rows,
        note,
    )
    return Section(title=f"Overloads in {limited.title}", tables=[table], in_brief=True)
