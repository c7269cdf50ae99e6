"""How kernels are compiled and cached."""

import hashlib
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event

from ucverify.jit.clock import CLOCK

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_SHARED_SOURCES = ("ipm/fleet.py", "ipm/compiled/*.py", "jit/*.py")


@cache
def _cache_folder(source_folder: Path) -> str:
    """numba notices a change only in a kernel's own file, not in one that it calls. Naming the folder
    after all the sources keeps stale code out, and putting it with the user suits a read-only install.
    """
    sources = {path for pattern in _SHARED_SOURCES for path in _PACKAGE.glob(pattern)}
    if source_folder.is_relative_to(_PACKAGE / "ga"):
        sources |= {*source_folder.glob("*.py"), *(_PACKAGE / "ga").glob("*.py")}
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:16]
    return str(Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ucverify")) / digest)


def _compile(
    function: Any, *, entry: bool = False, allocates: bool = False, inline: str = "never", small: bool = False
) -> Any:
    # Without its runtime (_nrt), numba leaves out the reference counting that would dominate small kernels.
    options = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract", "reassoc"},
        "no_cfunc_wrapper": True,
    }
    dispatcher = numba.njit(
        **options, no_cpython_wrapper=not entry, _nrt=allocates, inline=inline, forceinline=small
    )(function)
    if numba.config.DISABLE_JIT:
        return dispatcher
    # Otherwise each constant argument, such as 0 or True, gets a compilation of its own.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template_for(
        tuple(map(numba.types.unliteral, args)), kws
    )
    users_folder, numba.config.CACHE_DIR = (
        numba.config.CACHE_DIR,
        _cache_folder(Path(function.__code__.co_filename).parent),
    )
    with suppress(RuntimeError):  # no folder is writable
        dispatcher.enable_caching()
    numba.config.CACHE_DIR = users_folder
    return dispatcher


def entry_kernel(function: Function) -> Function:
    """A kernel that Python calls. The other kinds can be called from kernels only, and compile sooner."""
    return _compile(function, entry=True)


def kernel(function: Function) -> Function:
    return _compile(function)


def small_kernel(function: Function) -> Function:
    """Always merged into its callers, since passing its tuples of arrays would cost more than its work."""
    return _compile(function, small=True)


def allocating_kernel(function: Function) -> Function:
    """The only kind that may create arrays."""
    return _compile(function, allocates=True)


def inlined_kernel(function: Function) -> Function:
    """For a thin layer over large kernels, which numba would optimise all over again for every layer."""
    return _compile(function, inline="always")


class _CompileWatch(event.Listener):
    """Announces the first of our compilations, keeps them off the clock, and has LLVM optimise at level 1.

    The loops here are too short for what higher levels do: level 3 makes the hourly dispatch half as
    slow again, and takes longer to compile.
    """

    def __init__(self) -> None:
        self._open: list[tuple[Any, float]] = []

    def on_start(self, started: Any) -> None:
        if not self._open and not CLOCK.paused_seconds and _is_ours(started):
            print("Compiling the solvers, which takes up to a minute. Later runs skip this.", file=sys.stderr)
        if _is_ours(started):
            self._open.append((numba.config.OPT, time.perf_counter()))
            numba.config.OPT = type(numba.config.OPT)(1)

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            numba.config.OPT, since = self._open.pop()
            CLOCK.paused_seconds += 0.0 if self._open else time.perf_counter() - since


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("ucverify.")


event.register("numba:compile", _CompileWatch())
