"""Where compiled kernels are kept."""

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

_PACKAGE = Path(__file__).parents[1]
_SHARED_SOURCES = ("ipm/compiled/*.py", "jit/*.py")


@cache
def cache_folder(source_folder: Path, build: str) -> str:
    """numba notices a change only in a kernel's own file, not in one that it calls. Naming the folder
    after all the sources keeps stale code out, and putting it with the user suits a read-only install.

    Nor does numba notice other options, such as bounds checks, so each `build` has a folder of its own.
    """
    sources = {path for pattern in _SHARED_SOURCES for path in _PACKAGE.glob(pattern)}
    if source_folder.is_relative_to(_PACKAGE / "ga"):
        sources |= {*source_folder.glob("*.py"), *(_PACKAGE / "ga").glob("*.py")}
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:16]
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ucverify"))
    return str(root / f"{digest}-{build}")


def enable_cache(dispatcher: Any, build: str) -> None:
    if not hasattr(dispatcher, "enable_caching"):
        return
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = cache_folder(Path(dispatcher.py_func.__code__.co_filename).parent, build)
    with suppress(RuntimeError):  # no folder is writable
        dispatcher.enable_caching()
    numba.config.CACHE_DIR = users_folder
