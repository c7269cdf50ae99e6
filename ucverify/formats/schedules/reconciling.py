"""Makes one schedule of several tables, such as its MW and its 0/1 commitment, where they allow only one."""

import numpy as np

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.reading import Reading
from ucverify.formats.schedules.states import is_near_demand
from ucverify.model.arrays import Bools
from ucverify.model.scale import forgiven_mw


def reconcile(readings: list[Reading], elements: Elements) -> tuple[Reading | None, str]:
    """The one schedule, or None and, if states and MW disagree, where."""
    if len(readings) == 1:
        return readings[0], ""
    outputs = _distinct([each for each in readings if not each.is_commitment])
    commitments = _distinct([each for each in readings if each.is_commitment])
    if elements.kind == "unit" and len(outputs) > 1:
        outputs = _serving_the_load(outputs, elements)
    if len(outputs) > 1:
        return None, ""
    switches = [_on(each, elements) for each in commitments + outputs]
    commitments = [
        each for each in commitments if not any(_marks_switches(_on(each, elements), on) for on in switches)
    ]
    if not outputs or not commitments:
        left = outputs or commitments
        return (left[0], "") if len(left) == 1 else (None, "")
    (output,) = outputs
    conflicts = [_conflict(output, _on(each, elements), elements) for each in commitments]
    if len(commitments) > 1 or conflicts[0]:
        return None, conflicts[0] if len(commitments) == 1 else ""
    states = commitments[0]
    output.states, output.states_from = _on(states, elements), states
    output.notes = output.notes + states.notes
    output.stated += [
        each for each in states.stated if each.header not in {own.header for own in output.stated}
    ]
    return output, ""


def _distinct(readings: list[Reading]) -> list[Reading]:
    by_content = {(each.values.tobytes(), each.marked_on.tobytes()): each for each in reversed(readings)}
    return list(by_content.values())[::-1]


def _serving_the_load(outputs: list[Reading], elements: Elements) -> list[Reading]:
    """Tables of each unit's reserve or cost have the shape of a schedule, but are nowhere near the demand."""
    near = [each for each in outputs if is_near_demand(each.values, elements.case, 0.6)]
    return near if len(near) == 1 and is_near_demand(near[0].values, elements.case, 0.05) else outputs


def _on(reading: Reading, elements: Elements) -> Bools:
    least = 0.5 if reading.is_commitment else np.array(forgiven_mw(elements.case))
    return ((np.abs(reading.values) > least) | reading.marked_on)[: elements.required]


def _marks_switches(marks: Bools, on: Bools) -> bool:
    """Whether `marks` are the starts or the stops of the commitment `on`, as a MILP's other variables are."""
    if on.shape[1] < 3 or (marks[:, 1:] == on[:, 1:]).all():
        return False
    starts, stops = on[:, 1:] & ~on[:, :-1], on[:, :-1] & ~on[:, 1:]
    return bool((marks[:, 1:] == starts).all() or (marks[:, 1:] == stops).all())


def _conflict(output: Reading, on: Bools, elements: Elements) -> str:
    """The first cell in which the states and the MW disagree. A unit with no minimum may be on at 0 MW."""
    case, producing = elements.case, _on(output, elements)
    p_min = np.array([[unit.p_min] for unit in case.units])
    reach = np.abs(output.values) + (0.0 if output.rounding is None else output.rounding) + forgiven_mw(case)
    differs = np.where(on, ~producing & (p_min > reach[: len(on)]), producing)
    if not differs.any():
        return ""
    hour, at = np.argwhere(differs.T)[0]
    return (
        f"the states and the MW disagree, first in hour {hour + 1}, where unit {elements.names[at]} is "
        f"{'on' if on[at, hour] else 'off'} at {output.values[at, hour]:g} MW"
    )
