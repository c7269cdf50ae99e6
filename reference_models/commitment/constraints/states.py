"""Starts and stops, minimum up and down times, and must-run."""

from reference_models.commitment.block import UnitBlock


def add_states(block: UnitBlock) -> None:
    unit, on, start, stop = block.unit.stated, block.on, block.start, block.stop
    held = (unit.up_hours if unit.initially_on else unit.down_hours) - abs(unit.initial_hours)
    for hour in block.hours:
        before = on[hour - 1] if hour else block.count * unit.initially_on
        block.require(on[hour] - before == start[hour] - stop[hour])
        block.require(sum(start[max(0, hour + 1 - unit.up_hours) : hour + 1]) <= on[hour])
        block.require(sum(stop[max(0, hour + 1 - unit.down_hours) : hour + 1]) + on[hour] <= block.count)
        if hour < held:
            (stop if unit.initially_on else start)[hour].setub(0)
        if unit.must_run:
            on[hour].setlb(block.count)
