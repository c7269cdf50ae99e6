"""Reads and checks the populations that an Evaluator is given."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError, UnsupportedError
from ucverify.model.features import NON_CONVEX
from ucverify.model.unit import Unit

_LARGEST_MW = 1e100  # its square still fits a float


def holds_mw(population: Any, case: Case) -> bool:
    """Whether a population cannot be commitments, for a reason that holds in every generation of a search."""
    is_non_convex = bool(case.features & NON_CONVEX)
    takes_mw = is_non_convex or _leaves_only_mw_to_choose(case)
    if not (takes_mw or len(case.rows.names) > len(case.units) or case.hours == 1):
        return False
    given = _numbers(population, "individuals × generators × hours, or one individual")
    if not takes_mw and (given.shape[-2:] == (len(case.units), case.hours) or not _fits_mw(given, case)):
        return False
    if given.dtype.kind == "b":
        return False
    return bool(((given != 0) & (given != 1)).any() or (is_non_convex and not given.any()))


def _leaves_only_mw_to_choose(case: Case) -> bool:
    """Every unit must run, and outputs that are pressed against their limits do not read as 0 and 1."""
    units = case.units
    return all(unit.must_run for unit in units) and (
        any(unit.p_min > 1 for unit in units) or all(1 not in _limits(unit) for unit in units)
    )


def _limits(unit: Unit) -> tuple[float, ...]:
    series = unit.by_period
    return unit.p_min, unit.p_max, *(series.p_min + series.p_max if series else ())


def _fits_mw(given: NDArray[Any], case: Case) -> bool:
    shape = rows, hours = len(case.rows.names), case.hours
    is_tables = given.ndim in (2, 3) and given.shape[-2:] == shape
    return is_tables or (hours == 1 and given.ndim in (1, 2) and given.shape[-1] == rows)


def read_mw(population: Any, case: Case) -> tuple[Floats, NDArray[Any]]:
    """Individual by row of a schedule by hour, and the numbers as they were given."""
    names, hours = list(case.rows.names), case.hours
    shape, wanted = (len(names), hours), _mw_wanted(case)
    given = _numbers(population, wanted)
    if given.dtype.kind == "b":
        raise InputError(f"population: True and False are no outputs; give {wanted}")
    if given.shape != (0,) and not _fits_mw(given, case):
        raise InputError(f"population: its shape is {given.shape}; give {wanted}{_hint(given.shape, shape)}")
    _require_plain(population, given, names, hours)
    values = np.ascontiguousarray(given, float).reshape(-1, *shape)
    if not (sound := np.abs(values) < _LARGEST_MW).all():
        individual, at, hour = np.argwhere(~sound)[0]
        kind = "unit" if at < len(case.generators) else "row"
        raise InputError(
            f"population[{individual}], {kind} {names[at]}, hour {hour + 1}: "
            f"{values[individual, at, hour]} is not a finite number of MW"
        )
    return values, given


def _mw_wanted(case: Case) -> str:
    rows, hours = case.rows, f" × {case.hours} hours" * (case.hours > 1)
    if len(rows.names) == len(case.generators):
        return f"MW as individuals × {len(rows.names)} generators{hours}, or one individual"
    groups = ", ".join(
        f"{count} for {kind.replace('_', ' ')}"
        for kind, place in zip(rows._fields, rows)
        if isinstance(place, slice) and (count := place.stop - place.start)
    )
    return (
        f"MW as individuals × {len(rows.names)} rows{hours}, or one individual. "
        f"The rows are those of a schedule: {groups}"
    )


def read_commitments(population: Any, case: Case) -> tuple[Bools, NDArray[Any]]:
    """A new array of individual by unit by hour, and the numbers as they were given."""
    if features := sorted(case.features & NON_CONVEX):
        raise UnsupportedError(
            f"Evaluator does not support 0/1 commitments with {', '.join(features)}, which case {case.name} "
            "uses; give each generator's output in MW, and use Evaluator(case, mw=True) if all are 0 or 1"
        )
    shape = units, hours = len(case.units), case.hours
    wanted = f"individuals × {units} units × {hours} hours, or one individual"
    given = _numbers(population, f"0 and 1 as {wanted}")
    if given.shape != (0,) and (given.ndim not in (2, 3) or given.shape[-2:] != shape):
        raise InputError(f"population: its shape is {given.shape}; give {wanted}{_hint(given.shape, shape)}")
    _require_plain(population, given, [unit.name for unit in case.units], hours)
    values = given.reshape(-1, *shape)
    on = values.astype(bool, order="C") if given.dtype.kind != "b" else np.array(values, order="C")
    if given.dtype.kind != "b" and (wrong := values != on).any():
        individual, unit, hour = np.argwhere(wrong)[0]
        raise InputError(
            f"population[{individual}], unit {case.units[unit].name}, hour {hour + 1}: "
            f"{values[individual, unit, hour]} is neither 0 nor 1; for MW, use Evaluator(case, mw=True)"
        )
    return on, given


def _numbers(population: Any, wanted: str) -> NDArray[Any]:
    try:
        given = np.asarray(population)
        if given.dtype == object:
            given = np.array(given.tolist())
    except (ValueError, TypeError):
        raise InputError(f"population: its parts differ in length; give {wanted}") from None
    if given.dtype.kind not in "biuf":
        raise InputError(
            f"population: this {type(population).__name__} is no array of numbers; give {wanted}"
        )
    return given


def _hint(given: tuple[int, ...], shape: tuple[int, int]) -> str:
    if given[-2:] == shape[::-1] and len(given) <= 3:
        return ". The hours seem to come before the units: use swapaxes(-1, -2)"
    if given[-1:] == (shape[0] * shape[1],):
        return f". For flat genes, use reshape(-1, {shape[0]}, {shape[1]})"
    return ""


def _require_plain(population: Any, given: NDArray[Any], names: list[str], hours: int) -> None:
    """An array keeps neither a mask nor the labels of pandas, so they must not say anything else."""
    for table in population if isinstance(population, list | tuple) and given.ndim > 1 else [population]:
        if np.ma.is_masked(table):
            raise InputError("population: some of its values are masked")
        # In a table of one hour's individuals, the generators are the columns.
        for axis, kind in zip(getattr(table, "axes", ()), ("rows", "columns")[: 1 + (hours == 1)]):
            labels, is_numbered = [str(each) for each in axis], list(axis) == list(range(len(names)))
            if labels != names and sorted(labels) == sorted(names) and not is_numbered:
                raise InputError(
                    f"population: the {kind} must be in the order of the case's units, {names[0]} first"
                )
