"""Outages, and hours in which a unit must run."""

from reference_models.commitment.block import UnitBlock
from reference_models.commitment.system import SystemRows
from reference_models.working.switching import fixed_status


def add_fixed_status(block: UnitBlock, system: SystemRows) -> None:
    """Such a unit is never grouped."""
    unit = block.unit.stated
    if unit.must_run or not unit.by_period:
        return
    for hour, on in enumerate(block.on):
        if (status := fixed_status(unit, hour)) is None:
            continue
        if system.elastic:
            give = system.give("must_run" if status else "outage", unit.name, hour, 1.0)
            block.require(on + give >= 1 if status else on <= give)
        else:
            on.bounds = int(status), int(status)
