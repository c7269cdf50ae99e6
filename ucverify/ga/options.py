"""Reads `name=value,name=value` into a dataclass of parameters."""

from dataclasses import asdict, replace
from typing import Any, TypeVar

from ucverify.model.errors import InputError, suggest

Parameters = TypeVar("Parameters", bound=Any)


def with_options(defaults: Parameters, solver: str, text: str | None) -> Parameters:
    """`non-adaptive` is short for `adaptive=false`."""
    known, changes = asdict(defaults), {}
    for option in filter(None, (text or "").replace("non-adaptive", "adaptive=false").split(",")):
        name, _, value = (part.strip() for part in option.partition("="))
        name = name.replace("-", "_")
        if name not in known:
            raise InputError(f"{solver}: unknown parameter '{name}'; {suggest(name, known)}")
        kind = type(known[name])
        try:
            changes[name] = {"true": True, "false": False}[value.lower()] if kind is bool else kind(value)
        except (KeyError, ValueError):
            expected = {bool: "true or false", int: "a whole number"}.get(kind, "a number")
            raise InputError(f"{solver}: parameter {name} needs {expected}, not '{value}'") from None
    return replace(defaults, **changes)
