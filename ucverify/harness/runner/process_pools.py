"""Lets a user's solver hand its own functions to a process pool.

They arrived by value, so the pool's pickler cannot find them under their names.
"""

import gc
import importlib
import pickle
import sys
from contextlib import suppress
from functools import reduce
from multiprocessing.reduction import ForkingPickler
from types import FunctionType
from typing import Any

import cloudpickle

# A forked worker inherits this, and so works on the very functions and globals that its parent has.
_INHERITED: dict[int, Any] = {}
_REBUILT: dict[int, Any] = {}


def enable_process_pools() -> None:
    """Call it once the solver is unpickled."""
    _INHERITED.update(
        {id(each): each for each in gc.get_objects() if issubclass(type(each), FunctionType | type)}
    )
    ForkingPickler.reducer_override = _reduce  # type: ignore[method-assign]


def _named(module: Any, name: str) -> Any:
    return reduce(lambda parent, part: getattr(parent, part, None), name.split("."), module)


def _reduce(_: Any, thing: Any) -> Any:
    if not isinstance(thing, FunctionType | type) or thing.__module__ == "builtins":
        return NotImplemented
    module, name = thing.__module__, thing.__qualname__
    if module != "__main__" and _named(sys.modules.get(module), name) is thing:
        return NotImplemented
    return _find, (id(thing), module, name, cloudpickle.dumps(thing))


def _find(key: int, module: str, name: str, by_value: bytes) -> Any:
    if getattr(_INHERITED.get(key), "__qualname__", None) == name:
        return _INHERITED[key]
    if key in _REBUILT:
        return _REBUILT[key]
    thing = pickle.loads(by_value)
    if isinstance(thing, FunctionType) and module != "__main__":
        # A spawned worker imports the module, as it would anywhere else.
        with suppress(Exception):
            imported = _named(importlib.import_module(module), name)
            thing = imported if imported.__code__.co_code == thing.__code__.co_code else thing
    if "<locals>" not in name and "<lambda>" not in name:
        _REBUILT[key] = thing
    return thing
