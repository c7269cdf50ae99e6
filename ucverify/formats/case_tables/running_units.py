"""Units that must run, as in a table for economic dispatch."""

import math

from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.rows import Row


def bring_initial_outputs_within_limits(rows: list[Row], log: Log) -> None:
    """For a case of one hour, in which an initial output only says how far a unit that must run can go.

    From one outside the limits it can go just as far as from the nearer limit with a narrower ramp.
    """
    for row in rows:
        values = row.values
        if not (row.sound and values.get("must_run") and values["initial_hours"] > 0):
            continue
        initial = values.get("initial_mw", math.nan)
        if initial < values["p_min"] - 1e-6:
            limit, ramp, side = values["p_min"], "ramp_up", "below its minimum"
        elif initial > values["p_max"] + 1e-6:
            limit, ramp, side = values["p_max"], "ramp_down", "above its maximum"
        else:
            continue
        if "ramp" in values and not {"ramp_up", "ramp_down"} & values.keys():
            values["ramp_up"] = values["ramp_down"] = values.pop("ramp")
        left = round(values.get(ramp, math.inf) - abs(initial - limit), 12)
        if left < 0:
            row.sound = False
            log.problems.append(
                f"{row.place('initial_mw')}: {initial:g} is {side} of {limit:g}, "
                f"which its {ramp} of {values[ramp]:g} does not reach"
            )
            continue
        values["initial_mw"], values[ramp] = limit, left
        narrower = f" with a {ramp} of {left:g} MW" if left < math.inf else ""
        log.notes.append(
            f"The initial output of unit {values['unit']}, {initial:g} MW, is {side}. "
            f"It is read as {limit:g} MW{narrower}, which allows the same outputs in the one hour."
        )
