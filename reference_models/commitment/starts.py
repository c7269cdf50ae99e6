"""Whole solutions to start HiGHS from. Each is found on a copy of the MILP."""

import highspy
import numpy as np

from reference_models.commitment import highs_options
from reference_models.commitment.deadline import Deadline
from reference_models.commitment.milp import LEAST_SECONDS, Milp, Status, solution_of
from ucverify.model.arrays import Floats, Ints

_WHOLE = 1e-6
_FEW_NODES = 200


def start_from(milp: Milp, solution: Floats, deadline: Deadline) -> None:
    """Keeps the integers and solves for the rest, since rows have been added.

    HiGHS would do that itself, but counts all its earlier solves against the time left for it.
    """
    whole = completed(milp, milp.integers, np.rint(solution[milp.integers]), deadline)
    if whole is not None:
        start = highspy.HighsSolution()
        start.col_value = whole.tolist()
        milp.highs.setSolution(start)


def completed(milp: Milp, columns: Ints, values: Floats, deadline: Deadline) -> Floats | None:
    """The best solution of the LP that has these values, if one is found."""
    lp, integers = milp.highs.getLp(), milp.integers
    if (values < np.array(lp.col_lower_)[columns]).any() or (values > np.array(lp.col_upper_)[columns]).any():
        return None
    fixed = _copy_with(lp, columns, values, deadline)
    fixed.changeColsIntegrality(len(integers), integers, np.zeros(len(integers), dtype=np.uint8))
    fixed.run()
    return np.array(fixed.getSolution().col_value) if fixed.getModelStatus() == Status.kOptimal else None


def rounded(milp: Milp, relaxed: Floats, gap: float, deadline: Deadline) -> Floats | None:
    """A good solution that keeps the whole values of a solution of the LP, if one is found."""
    values = relaxed[milp.integers]
    is_whole = np.abs(values - np.rint(values)) < _WHOLE
    rest = _copy_with(milp.highs.getLp(), milp.integers[is_whole], np.rint(values[is_whole]), deadline)
    return _short_search(rest, gap, deadline)


def mended(
    milp: Milp, on: Ints, start: Floats, relaxed: Floats, gap: float, deadline: Deadline
) -> Floats | None:
    """A good solution that keeps the columns of `on` in which the start and a solution of the LP agree."""
    agreed = on[np.abs(start[on] - relaxed[on]) < _WHOLE]
    rest = _copy_with(milp.highs.getLp(), agreed, np.rint(start[agreed]), deadline)
    seconds = min(deadline.seconds_left, deadline.seconds_used)  # it is only a help to the real search
    for name, value in (highs_options.for_mending() | {"time_limit": max(seconds, LEAST_SECONDS)}).items():
        rest.setOptionValue(name, value)
    return _short_search(rest, gap, deadline)


def _short_search(rest: highspy.Highs, gap: float, deadline: Deadline) -> Floats | None:
    rest.setOptionValue("mip_rel_gap", gap)
    rest.setOptionValue("mip_max_nodes", _FEW_NODES)
    rest.cbMipInterrupt += lambda event: event.interrupt(deadline.interrupted)
    rest.run()
    return solution_of(rest)


def _copy_with(lp: highspy.HighsLp, columns: Ints, values: Floats, deadline: Deadline) -> highspy.Highs:
    copy = highspy.Highs()
    copy.silent()
    copy.passModel(lp)
    copy.changeColsBounds(len(columns), columns.astype(np.int32), values, values)
    copy.setOptionValue("time_limit", max(deadline.seconds_left, LEAST_SECONDS))
    return copy
