"""Reads and checks the populations that an Evaluator is given."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import InputError


def read_population(population: Any, case: Case) -> tuple[Bools, NDArray[Any]]:
    """A new array of individual by unit by hour, and the numbers as they were given."""
    shape = units, hours = len(case.units), case.hours
    wanted = f"individuals × {units} units × {hours} hours, or one individual"
    try:
        given = np.asarray(population)
        if given.dtype == object:
            given = np.array(given.tolist())
    except (ValueError, TypeError):
        raise InputError(f"population: its parts differ in length; give {wanted}") from None
    if given.dtype.kind not in "biuf":
        raise InputError(
            f"population: this {type(population).__name__} is no array of numbers; give 0 and 1 as {wanted}"
        )
    if given.shape != (0,) and (given.ndim not in (2, 3) or given.shape[-2:] != shape):
        raise InputError(f"population: its shape is {given.shape}; give {wanted}{_hint(given.shape, shape)}")
    for each in population if isinstance(population, list | tuple) and given.ndim == 3 else [population]:
        _require_plain_rows(each, case)
    values = given.reshape(-1, *shape)
    on = values.astype(bool, order="C") if given.dtype.kind != "b" else np.array(values, order="C")
    if given.dtype.kind != "b" and (wrong := values != on).any():
        individual, unit, hour = np.argwhere(wrong)[0]
        raise InputError(
            f"population[{individual}], unit {case.units[unit].name}, hour {hour + 1}: "
            f"{values[individual, unit, hour]} is neither 0 nor 1"
        )
    return on, given


def _hint(given: tuple[int, ...], shape: tuple[int, int]) -> str:
    if given[-2:] == shape[::-1] and len(given) <= 3:
        return ". The hours seem to come before the units: use swapaxes(-1, -2)"
    if given[-1:] == (shape[0] * shape[1],):
        return f". For flat genes, use reshape(-1, {shape[0]}, {shape[1]})"
    return ""


def _require_plain_rows(table: Any, case: Case) -> None:
    """An array keeps neither a mask nor a DataFrame's labels, so they must not say anything else."""
    if np.ma.is_masked(table):
        raise InputError("population: some of its values are masked")
    if hasattr(table, "columns") and hasattr(table, "index"):
        labels, names = [str(each) for each in table.index], [unit.name for unit in case.units]
        is_numbered = list(table.index) == list(range(len(names)))
        if labels != names and sorted(labels) == sorted(names) and not is_numbered:
            raise InputError(
                f"population: the rows must be in the order of the case's units, {names[0]} first"
            )
