"""The JSON format of the IEEE PES Power Grid Library's unit-commitment instances."""

import json
from pathlib import Path
from typing import Any

import msgspec

from ucverify.formats.files import read_text
from ucverify.model.case import Case
from ucverify.model.errors import FieldError, InputError
from ucverify.model.rules import Rules
from ucverify.model.unit import Renewable, Unit


class _Point(msgspec.Struct):
    mw: float
    cost: float


class _Category(msgspec.Struct):
    lag: float
    cost: float


class _Thermal(msgspec.Struct, forbid_unknown_fields=True):
    must_run: bool | float
    power_output_minimum: float
    power_output_maximum: float
    ramp_up_limit: float
    ramp_down_limit: float
    ramp_startup_limit: float
    ramp_shutdown_limit: float
    time_up_minimum: float
    time_down_minimum: float
    power_output_t0: float
    unit_on_t0: bool | float
    time_up_t0: float
    time_down_t0: float
    startup: list[_Category]
    piecewise_production: list[_Point]
    name: str | int = ""


class _Renewable(msgspec.Struct, forbid_unknown_fields=True):
    power_output_minimum: tuple[float, ...]
    power_output_maximum: tuple[float, ...]
    name: str | int = ""


class _Instance(msgspec.Struct, forbid_unknown_fields=True):
    time_periods: int
    demand: tuple[float, ...]
    reserves: tuple[float, ...]
    thermal_generators: dict[str, Any]
    renewable_generators: dict[str, Any] = {}


_KEY_OF_FIELD = {
    "p_min": "power_output_minimum",
    "p_max": "power_output_maximum",
    "min_mw": "power_output_minimum",
    "ramp_up": "ramp_up_limit",
    "ramp_down": "ramp_down_limit",
    "start_limit": "ramp_startup_limit",
    "stop_limit": "ramp_shutdown_limit",
    "min_up": "time_up_minimum",
    "min_down": "time_down_minimum",
    "initial_mw": "power_output_t0",
    "initial_hours": "time_up_t0 or time_down_t0",
    "cost_points": "piecewise_production",
    "start_categories": "startup",
}


def read_pglib_uc(path: Path, case_name: str) -> Case:
    try:
        instance = msgspec.convert(
            json.loads(read_text(path), object_pairs_hook=_without_repeats), _Instance, strict=False
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: is not valid JSON: {error.msg}"
        ) from None
    except (msgspec.ValidationError, KeyError, RecursionError) as error:
        raise InputError(f"{path}: is not a pglib-uc instance: {error.args[0]}") from None
    problems = [
        f"{path}, {name}: has {len(values)} values where time_periods is {instance.time_periods}"
        for name, values in (("demand", instance.demand), ("reserves", instance.reserves))
        if len(values) != instance.time_periods
    ]
    built: list[Any] = []
    for build, entries in ((_unit, instance.thermal_generators), (_renewable, instance.renewable_generators)):
        for name, entry in entries.items():
            try:
                built.append(build(name, entry))
            except msgspec.ValidationError as error:
                problems.append(f"{path}, generator {name}: {error}")
            except FieldError as error:
                problems.extend(
                    f"{path}, generator {name}, {_KEY_OF_FIELD.get(field, field)}: {cause}"
                    for field, cause in error.faults
                )
    if problems:
        raise InputError(*problems)
    return Case(
        name=case_name,
        units=tuple(each for each in built if isinstance(each, Unit)),
        renewables=tuple(each for each in built if isinstance(each, Renewable)),
        demand=instance.demand,
        reserve=instance.reserves,
        rules=Rules(ramp="above-minimum", reserve="ramp-limited"),
        notes=_unread_keys(path, instance),
    )


def _unread_keys(path: Path, instance: _Instance) -> tuple[str, ...]:
    """An unknown key anywhere else is refused."""
    unread = {
        f"{name} in {entries}": None
        for generator in instance.thermal_generators.values()
        for entries, kind in (("startup", _Category), ("piecewise_production", _Point))
        for entry in generator[entries]
        for name in entry
        if name not in kind.__struct_fields__
    }
    return (f"Not read from {path.name}, so no part of the problem: {', '.join(unread)}.",) if unread else ()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged = {}
    for name, value in pairs:
        if name in merged:
            raise KeyError(f"duplicate key '{name}'")
        merged[name] = value
    return merged


def _unit(name: str, entry: Any) -> Unit:
    data = msgspec.convert(entry, _Thermal, strict=False)
    if not {data.must_run, data.unit_on_t0} <= {0, 1}:
        raise msgspec.ValidationError("must_run and unit_on_t0 must be 0 or 1")
    if not data.piecewise_production:
        raise msgspec.ValidationError("piecewise_production has no point")
    return Unit(
        name=name,
        p_min=data.power_output_minimum,
        p_max=data.power_output_maximum,
        cost_points=tuple((point.mw, point.cost) for point in data.piecewise_production),
        start_categories=tuple((category.lag, category.cost) for category in data.startup),
        min_up=data.time_up_minimum,
        min_down=data.time_down_minimum,
        initial_hours=data.time_up_t0 if data.unit_on_t0 else -data.time_down_t0,
        initial_mw=data.power_output_t0 if data.unit_on_t0 else None,
        ramp_up=data.ramp_up_limit,
        ramp_down=data.ramp_down_limit,
        start_limit=data.ramp_startup_limit,
        stop_limit=data.ramp_shutdown_limit,
        must_run=bool(data.must_run),
    )


def _renewable(name: str, entry: Any) -> Renewable:
    data = msgspec.convert(entry, _Renewable, strict=False)
    return Renewable(name=name, min_mw=data.power_output_minimum, max_mw=data.power_output_maximum)
