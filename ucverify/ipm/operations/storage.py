"""The energy that storage carries from one period to the next."""

import numpy as np

from ucverify.ipm.by_period import by_period
from ucverify.ipm.operations.program import Program
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.series import in_periods


def figures(case: Case, field: str) -> Floats:
    """Storage by period."""
    return by_period((getattr(each, field) for each in case.storage), case.hours)


def state_storage(program: Program, case: Case, cells: Ints, high: Floats) -> Ints:
    """Returns the rows of the levels. `cells` and `high` run over the whole schedule."""
    rows, length = case.rows, in_periods(case.period_hours, case.hours)
    kept, arriving = 1 - figures(case, "standing_loss"), length * figures(case, "inflow_mw")
    for at, storage in enumerate(case.storage):
        if not storage.cyclic:
            arriving[at, 0] += kept[at, 0] * storage.initial_mwh
            kept[at, 0] = 0.0
    levels = program.equal_to(arriving)
    program.put(levels, cells[rows.level])
    program.put(levels, np.roll(cells[rows.level], 1, axis=1), -kept)
    program.put(levels, cells[rows.charge], -length * figures(case, "charge_efficiency"))
    program.put(levels, cells[rows.discharge], length / figures(case, "discharge_efficiency"))
    program.put(levels, cells[rows.spill], length)

    # While its mode is open, exclusive storage may share the period between charging and discharging.
    smaller = np.minimum(high[rows.charge], high[rows.discharge])
    is_open = (figures(case, "exclusive") > 0) & (smaller > 0)
    shared = program.at_most(smaller[is_open])
    for rate in (rows.charge, rows.discharge):
        program.put(shared, cells[rate][is_open], smaller[is_open] / high[rate][is_open])
    return levels
