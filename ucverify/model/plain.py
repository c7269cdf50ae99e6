"""Lets the frozen classes be built from numpy numbers and numbered names."""

from collections.abc import Iterable
from dataclasses import fields
from numbers import Real
from typing import Any

from ucverify.model.errors import refuse_faults

_NAMES = ("name", "bus", "from_bus", "to_bus")
_YES, _NO = ("yes", "y", "true", "t", "1", "1.0", "on", "x"), ("no", "n", "false", "f", "0", "0.0", "off", "")


def make_plain(element: Any) -> None:
    """Names become text and numbers Python floats, so that equal elements compare, print and store alike."""
    for field in fields(element):
        value = getattr(element, field.name)
        if field.name in _NAMES and value is not None:
            object.__setattr__(element, field.name, str(value))
        elif type(value) not in (float, bool) and isinstance(value, Real):
            object.__setattr__(element, field.name, float(value))


def as_names(given: Iterable[Any] | str | int) -> tuple[str, ...]:
    """A bare name is one name, not its letters."""
    return (
        (str(given),) if isinstance(given, str) or not isinstance(given, Iterable) else tuple(map(str, given))
    )


def as_switch(element: str, field: str, given: Any) -> bool:
    """Python takes any text as true, also "no"."""
    if not isinstance(given, str):
        return bool(given)
    word = given.strip().casefold()
    if word not in (*_YES, *_NO):
        refuse_faults(element, [(field, f"'{given}' is neither yes nor no; give True or False")])
    return word in _YES
