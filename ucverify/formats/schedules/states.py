"""Whether a table holds states or MW, and which units run in a table of MW."""

import numpy as np

from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.scale import forgiven_mw
from ucverify.model.series import in_periods

_INTEGER_TOLERANCE = 1e-4  # MILP solvers allow themselves 1e-5 or less


def is_binary(values: Floats) -> bool:
    """Whether all values that are given are 0 or 1, but for a solver's noise."""
    given = values[~np.isnan(values)]
    return bool((np.minimum(np.abs(given), np.abs(given - 1)) <= _INTEGER_TOLERANCE).all())


def _supplied(values: Floats, case: Case) -> Floats:
    """The MW that the rows give to the demand. Any after those of the case are signed rows of storage."""
    rows = case.rows
    if len(rows.names) == rows.renewables.stop:
        return np.nansum(values, axis=0)
    signs = np.ones((len(rows.names) + len(case.storage), case.hours))
    signs[rows.flexible_loads] = signs[rows.charge] = signs[rows.surplus] = -1
    signs[rows.spill] = signs[rows.level] = 0
    for at, link in enumerate(case.links_in_force, rows.links.start):
        signs[at] = in_periods(link.efficiency, case.hours) - 1
    return np.nansum(values * signs[: len(values)], axis=0)


def hours_in_balance(values: Floats, case: Case, slack: Floats | float) -> Bools:
    """The hours in which the values, taken as MW, add up to the demand within `slack`."""
    return np.abs(_supplied(values, case) - case.demand) <= slack + np.array(forgiven_mw(case))


def is_near_demand(values: Floats, case: Case, share: float) -> bool:
    """Whether the values, taken as MW, miss no more than this share of the whole demand."""
    return bool(np.abs(_supplied(values, case) - case.demand).sum() <= share * np.abs(case.demand).sum())


def is_commitment(values: Floats, case: Case, origin: str) -> bool:
    """Exact zeros and ones always are. Noisy ones may be the MW of a small plant."""
    given = np.nan_to_num(values)
    if np.isin(given, (0, 1)).all():
        return True
    if not is_binary(given) or is_near_demand(given, case, 1e-3):
        return False
    ones = given.max(axis=1) > 0.5
    if not ones.any():
        return bool(np.abs(given).max() <= case.scale.tolerance)
    can_give_one_mw = all(
        unit.p_min <= 1.01 and unit.p_max >= 0.99 for unit, on in zip(case.units, ones) if on
    )
    if can_give_one_mw and is_near_demand(given, case, 0.5):
        raise InputError(
            f"{origin}: is ambiguous, as its values near 0 and 1 could be states or MW; "
            "round them to 0 and 1, or head the first column 'unit (MW)'"
        )
    return True


def is_signed_commitment(values: Floats, case: Case) -> bool:
    """1 for on and -1 for off, in a case where no unit can take power."""
    on_or_off = values[: len(case.units)]
    is_signed = bool((np.abs(on_or_off) == 1).all() and (on_or_off < 0).any())
    return is_signed and all(unit.p_min >= 0 for unit in case.units)


def least_outputs(case: Case) -> Floats:
    """Of each unit while it runs, by period."""
    least = np.repeat([[unit.p_min] for unit in case.units], case.hours, axis=1).astype(float)
    for at, unit in enumerate(case.units):
        if unit.by_period and unit.by_period.p_min:
            least[at] = unit.by_period.p_min
    return least


def fixed_as(case: Case, *, status: bool) -> Bools:
    """Where each unit must run, or is out."""
    fixed = np.repeat([[unit.must_run and status] for unit in case.units], case.hours, axis=1)
    for at, unit in enumerate(case.units):
        if unit.by_period and unit.by_period.status:
            fixed[at] |= np.array([each is status for each in unit.by_period.status])
    return fixed


def running(values: Floats, rounding: Floats | None, case: Case, tolerance: float | None) -> Bools:
    """An output next to 0 means off, unless the unit can run there. Only files have a `rounding`."""
    outputs = np.abs(values[: len(case.units)])
    p_min, must_run = least_outputs(case), fixed_as(case, status=True)
    if tolerance is not None:
        return (outputs > np.where(p_min > tolerance, tolerance, 0.0)) | (must_run & (p_min <= tolerance))
    if rounding is None:
        negligible = prints_as_zero = np.full(case.hours, case.scale.tolerance)
    else:
        negligible = np.array(forgiven_mw(case))
        prints_as_zero = np.maximum(negligible, rounding[: len(case.units)])
    return (outputs > np.clip(p_min / 2, 0.0, negligible)) | (must_run & (p_min <= prints_as_zero))
