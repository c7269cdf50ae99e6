"""Lets the frozen classes be built from numpy numbers and numbered names."""

from dataclasses import fields
from numbers import Real
from typing import Any

_NAMES = ("name", "bus", "from_bus", "to_bus")


def make_plain(element: Any) -> None:
    """Names become text and numbers Python floats, so that equal elements compare, print and store alike."""
    for field in fields(element):
        value = getattr(element, field.name)
        if field.name in _NAMES and value is not None:
            object.__setattr__(element, field.name, str(value))
        elif type(value) not in (float, bool) and isinstance(value, Real):
            object.__setattr__(element, field.name, float(value))
