"""Figures 7.2, 7.4 and 7.6 to 7.8: which units run, as far as the thesis's tables and text tell."""

from typing import Any

import numpy as np

from ucverify.audit.reading import reading_of
from ucverify.formats.bundled import published_table, read_bundled
from ucverify.formats.schedules.reader import read_flows, read_schedule
from ucverify.harness.study.chapter7.experiment import NO_IMAGES, Experiment
from ucverify.harness.verify.dispatch import settled_dispatch
from ucverify.harness.verify.infeasibility import explain
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.words import money
from ucverify.results.stored import Section, Table
from ucverify.results.stored_figures import Commitments

States = Any  # unit by hour: "0", "1" or "?"
_ROUNDED = (
    " The thesis prints its load shares rounded, which can move a flow by a few tenths of a MW. "
    "So a miss of that size does not show a fault in its schedule."
)


def commitment_figure(experiment: Experiment) -> Section:
    case, words = experiment.case, experiment.printed_figure
    number, names = words["figure"], [unit.name for unit in case.units]
    tabled, source = _from_tables(experiment)
    worded = np.full(tabled.shape, "?")
    for state, column in (("1", "always_on"), ("0", "never_on")):
        worded[np.isin(names, words[column].split())] = state
    known = np.where(tabled == "?", worded, tabled)
    if clashes := int(((worded != "?") & (worded != known)).sum()):
        source += f" The text differs from the table in {clashes} unit-hours, where the table is shown."
    printed = experiment.printed_costs["best"]
    panels = {f"The thesis, as far as known\n${money(printed)} as printed": known}
    rows = [["the thesis", *_description(case, known), _redispatched(case, known)]]
    for label, solution in (
        ("thesis-ga, best run", experiment.best()),
        ("proven optimum", experiment.optimum),
    ):
        if solution and solution.audited:
            states = _states(solution.audited.on)
            panels[f"{label}\n${money(solution.audited.audit.cost)}"] = states
            rows.append([label, *_description(case, states), _redispatched(case, states)])
    said = [
        f"unit{'s' * (len(units) > 1)} {', '.join(units)} {'are' if units[1:] else 'is'} {state}"
        for state, units in (
            ("always on", words["always_on"].split()),
            ("never on", words["never_on"].split()),
        )
        if units
    ]
    columns = {"Commitment": "", "Always on": "", "Never on": "", "Unit-hours not known": ".0f"}
    return Section(
        title=f"Figure {number}",
        text=[f"{NO_IMAGES} The text says: {'; '.join([*said, words['remark']])}. {source}"],
        commitments=[
            Commitments(
                name="commitment",
                caption=f"Figure {number}: which units run in {experiment.title}.",
                units=names,
                panels={title: ["".join(row) for row in states] for title, states in panels.items()},
            )
        ],
        tables=[
            Table(
                f"figure-{number}",
                f"The commitments in Figure {number}",
                columns | {"Dispatched optimally ($)": ",.2f"},
                rows,
                "A commitment is dispatched only if all of it is known, and then with the hours coupled by "
                "their ramps. Always and never list only the units whose every hour is known."
                + _ROUNDED
                * case.rules.network,
            )
        ],
    )


def _states(on: Bools) -> States:
    return np.where(on, "1", "0")


def _from_tables(experiment: Experiment) -> tuple[States, str]:
    """The states that the appendices give or imply, and a sentence on where they come from."""
    case, system = experiment.case, experiment.system
    limited = case.rules.network
    if limited and (schedule := published_table(system, "schedule")):
        source = "Table A.3 gives every output, once the misaligned rows of our copy are realigned."
        return _states(read_schedule(schedule, case).on), source
    states = np.full((len(case.units), case.hours), "?")
    lacks = "Our copy lacks the table of its dispatch"
    if not (flows := published_table(system, "flows" if limited else "flows-unlimited")):
        return states, f"{lacks}, so no more is known."
    networked = read_bundled(system)
    reading = reading_of(networked)
    generation = reading.grid.incidence.T @ read_flows(flows, networked).flows + reading.loads
    alone = np.flatnonzero(np.bincount(reading.bus_of)[reading.bus_of] == 1)
    for at in alone:
        states[at] = _states(generation[reading.bus_of[at]] > case.units[at].p_min / 2)
    table = experiment.printed_figure["flows_table"]
    return states, (
        f"{lacks}, but the flows of Table {table} imply the output of each unit "
        f"that is alone at its bus: {len(alone)} of {len(case.units)}."
    )


def _description(case: Case, states: States) -> list[Any]:
    always, never = (
        ", ".join(unit.name for unit, row in zip(case.units, states) if (row == state).all()) or "none"
        for state in "10"
    )
    return [always, never, int((states == "?").sum())]


def _redispatched(case: Case, states: States) -> str | float | None:
    if (states == "?").any():
        return None
    dispatch = settled_dispatch(case, states == "1")
    violations = explain(case, states == "1") if dispatch.status == "infeasible" else dispatch.violations
    if violations:
        worst = max(violations, key=lambda each: each.amount)
        return f"none; at worst, {worst}"
    return dispatch.cost if dispatch.status == "optimal" else dispatch.status
