"""All that rests on numba's private hooks. Without them the kernels do the same, only more slowly."""

from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

import numba

_PRIVATE_OPTIONS = ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper", "forceinline")


@cache
def has_private_hooks() -> bool:
    try:
        from numba.core.cpu import CPUTargetOptions
        from numba.core.registry import CPUDispatcher
    except ImportError:
        return False
    has_options = all(hasattr(CPUTargetOptions, option) for option in _PRIVATE_OPTIONS)
    return has_options and hasattr(CPUDispatcher, "get_call_template") and hasattr(numba.config, "OPT")


def tuned_njit(
    function: Callable[..., Any], options: dict[str, Any], *, entry: bool, allocates: bool, small: bool
) -> Any:
    # Without its runtime (_nrt), numba leaves out the reference counting that would dominate small kernels.
    dispatcher = numba.njit(
        **options, no_cfunc_wrapper=True, no_cpython_wrapper=not entry, _nrt=allocates, forceinline=small
    )(function)
    # Otherwise each constant argument, such as 0 or True, gets a compilation of its own.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template_for(
        tuple(map(numba.types.unliteral, args)), kws
    )
    if not entry:
        dispatcher.__class__ = _closed_to_python(dispatcher.__class__)
    return dispatcher


@cache
def _closed_to_python(dispatcher_class: Any) -> type:
    """An inner kernel has no wrapper for Python, and numba would jump to a null address in its place."""

    def refuse(self: Any, *_: Any, **__: Any) -> NoReturn:
        name = self.py_func.__name__
        raise TypeError(
            f"{name} is an inner kernel, which only other kernels can call. Call it from an @entry_kernel"
        )

    return type("InnerKernel", (dispatcher_class,), {"__call__": refuse})


def lower_optimisation() -> Callable[[], None]:
    """Has LLVM optimise at level 1, and returns what undoes that.

    The loops here are too short for what higher levels do: level 3 makes the hourly dispatch half as
    slow again, and takes longer to compile.
    """
    if not has_private_hooks():
        return lambda: None
    before = numba.config.OPT
    numba.config.OPT = type(before)(1)
    return lambda: setattr(numba.config, "OPT", before)
