"""The version of an instance, and its periods."""

import re

from ucverify.formats.ucjl.entries import Entry
from ucverify.model.case_faults import size_fault
from ucverify.model.errors import InputError

Version = tuple[int, int, int]

UNSTATED: Version = (0, 1, 0)
RESERVE_IN_RAMP_DOWN: Version = (0, 2, 1)  # also the first whose ramps follow a changing minimum
RESERVE_PRODUCTS: Version = (0, 3, 0)
GENERATOR_TYPES: Version = (0, 4, 0)
_FIRST_UNREAD: Version = (0, 5, 0)

_HORIZONS = {"Time horizon (min)": 1, "Time (h)": 60, "Time horizon (h)": 60}


def read_version(parameters: Entry) -> Version:
    if "Version" not in parameters.given:
        return UNSTATED
    text = parameters.text("Version")
    if not (parts := re.fullmatch(r"v?(\d{1,4})\.(\d{1,4})(?:\.(\d{1,4}))?([-+].*)?", text.strip())):
        parameters.refuse("Version", f"'{text[:40]}' is no version, such as '0.4'")
    version = (int(parts[1]), int(parts[2]), int(parts[3] or 0))
    if version >= _FIRST_UNREAD:
        parameters.refuse("Version", f"format {text} of UnitCommitment.jl is not supported, only 0.1 to 0.4")
    return version


def set_periods(parameters: Entry, elements: int) -> None:
    step = parameters.number("Time step (min)", 60.0)
    if step < 1 or step % 1 or 60 % step:
        parameters.refuse("Time step (min)", f"{step:g} is not a whole number that divides 60")
    key = next((each for each in _HORIZONS if each in parameters.given), "Time horizon (h)")
    periods = parameters.number(key) * _HORIZONS[key] / step
    if round(periods) < 1 or abs(periods - round(periods)) > 1e-6:
        parameters.refuse(key, f"must be a positive whole number of steps of {step:g} minutes")
    if fault := size_fault(elements, round(periods)):
        raise InputError(f"{parameters.source.origin}: {fault}")
    parameters.source.periods, parameters.source.periods_an_hour = round(periods), round(60 / step)
