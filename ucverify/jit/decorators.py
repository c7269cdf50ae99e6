"""The kinds of kernel. NUMBA_BOUNDSCHECK=1 checks every index."""

import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from ucverify.jit.cache import enable_cache
from ucverify.jit.clock import CLOCK
from ucverify.jit.tuning import has_private_hooks, lower_optimisation, tuned_njit

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(
    function: Any, *, entry: bool = False, allocates: bool = False, inline: str = "never", small: bool = False
) -> Any:
    if numba.config.DISABLE_JIT:
        return function
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc"}, "inline": inline}
    if has_private_hooks():
        build, dispatcher = (
            "tuned",
            tuned_njit(function, options, entry=entry, allocates=allocates, small=small),
        )
    else:
        build, dispatcher = "plain", numba.njit(**options)(function)
    enable_cache(dispatcher, f"{build}-checked" if numba.config.BOUNDSCHECK else build)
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


class _CompileListener(event.Listener):
    """Announces the first of our compilations, keeps them off the clock, and sets how far they optimise."""

    def __init__(self) -> None:
        self._open: list[tuple[Callable[[], None], float]] = []

    def on_start(self, started: Any) -> None:
        if not self._open and not CLOCK.paused_seconds and _is_ours(started):
            print("Compiling the solvers, which takes up to a minute. Later runs skip this.", file=sys.stderr)
        if _is_ours(started):
            self._open.append((lower_optimisation(), time.perf_counter()))

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            restore_optimisation, since = self._open.pop()
            restore_optimisation()
            CLOCK.paused_seconds += 0.0 if self._open else time.perf_counter() - since


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("ucverify.")


event.register("numba:compile", _CompileListener())
