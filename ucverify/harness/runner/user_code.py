"""Sends a user's function to another process, and finds the files whose edits change what it does."""

import contextlib
import io
import sys
import sysconfig
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from ucverify.model.answers import Solver
from ucverify.model.errors import InputError


def layers(function: Any) -> Iterator[Any]:
    """The function, then whatever it wraps: behind a `functools.partial`, a decorator or a bound method."""
    for _ in range(50):
        yield function
        inner = function.func if isinstance(function, partial) else getattr(function, "__wrapped__", None)
        if (function := inner or getattr(function, "__func__", None)) is None:
            return


def _is_installed(file: str) -> bool:
    return any(
        Path(file).is_relative_to(sysconfig.get_path(each)) for each in ("stdlib", "purelib", "platlib")
    )


def _module_of(thing: Any) -> ModuleType | None:
    return (
        thing if isinstance(thing, ModuleType) else sys.modules.get(getattr(thing, "__module__", None) or "")
    )


def _file_of(thing: Any) -> str:
    if isinstance(thing, FunctionType):
        return thing.__code__.co_filename
    return getattr(_module_of(thing), "__file__", None) or ""


def _is_users(thing: Any) -> bool:
    name = getattr(_module_of(thing), "__name__", "")
    return name.partition(".")[0] != "ucverify" and not _is_installed(_file_of(thing))


class _Pickler(cloudpickle.Pickler):
    """Notes the file of every function, class and module of the user's that it meets."""

    def __init__(self) -> None:
        self.content = io.BytesIO()
        self.files: set[str] = set()
        super().__init__(self.content)

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, FunctionType | type | ModuleType) and _is_users(thing):
            self.files.add(_file_of(thing))
        return super().reducer_override(thing)


def pack(function: Solver) -> tuple[bytes, bytes]:
    """The function, and the sources that it may import.

    The user's own modules travel by value where they can, so that the other side need not import them.
    """
    core = list(layers(function))[-1]
    module, pickler = _module_of(core), None
    if module is not None and _is_users(module):
        cloudpickle.register_pickle_by_value(module)
        try:
            with contextlib.suppress(Exception):
                pickler = _pickled(function)
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        pickler = pickler or _pickled(function)
    except Exception as error:  # pickling runs the user's code
        raise InputError(f"the solver cannot be sent to another process: {error}") from None
    paths = {path for file in (_file_of(core), *pickler.files) for path in _sources_near(file)}
    return pickler.content.getvalue(), b"".join(path.read_bytes() for path in sorted(paths) if path.is_file())


def _pickled(function: Solver) -> _Pickler:
    pickler = _Pickler()
    pickler.dump(function)
    return pickler


def _sources_near(file: str) -> list[Path]:
    """The Python files of its package, or those beside it."""
    if not Path(file).is_file():
        return []
    folder = Path(file).resolve().parent
    while (folder.parent / "__init__.py").exists():
        folder = folder.parent
    if (folder / "__init__.py").exists():
        return list(folder.rglob("*.py"))
    if _is_installed(file):
        return [Path(file)]
    packages = (each.parent for each in folder.glob("*/__init__.py"))
    return [*folder.glob("*.py"), *(path for package in packages for path in package.rglob("*.py"))]
