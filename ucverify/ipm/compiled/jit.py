"""How kernels are compiled and cached."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[2]
_SHARED_SOURCES = ("ipm/fleet.py", "ipm/compiled/*.py")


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


def _compile(function: Any, *, allocates: bool) -> Any:
    # Without the runtime, numba leaves out the reference counting that would dominate small kernels.
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath={"contract", "reassoc"}, no_cfunc_wrapper=True, _nrt=allocates)(function)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        dispatcher.enable_caching()
    except (RuntimeError, AttributeError):  # no folder is writable, or compilation is switched off
        pass
    finally:
        numba.config.CACHE_DIR = users_folder
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that creates no array."""
    return _compile(function, allocates=False)


def allocating_kernel(function: Function) -> Function:
    return _compile(function, allocates=True)


class _CompileWatch(event.Listener):
    """Says so the first time that a process compiles one of our kernels, and counts them."""

    compilations = 0

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("ucverify."):
            if not self.compilations:
                print("Compiling the solvers for this machine. Later runs skip this.", file=sys.stderr)
            self.compilations += 1

    def on_end(self, ended: Any) -> None:
        """Only starts matter."""


COMPILE_WATCH = _CompileWatch()
event.register("numba:compile", COMPILE_WATCH)
