"""What a reader needs to reproduce a report."""

import os
import platform
import re
import shlex
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from numbers import Real
from pathlib import Path
from typing import Any

from ucverify.formats.case_tables.options import entries

_PACKAGES = ("ucverify", "numpy", "scipy", "numba", "qdldl", "cvxpy", "clarabel", "pyomo", "highspy")


def processor() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*:\s*(.*)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()


def provenance(**settings: str) -> dict[str, str]:
    return {name.replace("_", " ").capitalize(): value for name, value in settings.items()} | {
        "Versions": ", ".join(
            [f"Python {platform.python_version()}", *(f"{each} {version(each)}" for each in _PACKAGES)]
        ),
        "Processor": f"{processor()} ({platform.system()})",
        "Date": datetime.now(UTC).strftime("%Y-%m-%d"),
    }


def command_line(name: str, arguments: list[Any], options: dict[str, Any], rules: dict[str, Any]) -> str:
    """The equivalent command. What was passed as a Python object shows as a placeholder."""
    flags = options | {rule.replace("_", "-"): value for rule, value in rules.items() if rule != "network"}
    flags |= {flag: entries(flags[flag]) for flag in ("map", "table") if flag in flags}
    if columns := flags.get("columns"):
        flags["columns"] = ",".join(entries(columns))
    words = ["ucverify", name, *map(_word, arguments)]
    for flag, given in (flags | {"no-network": rules.get("network") is False}).items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None and value is not False:
                words += [f"--{flag}"] if value is True else [f"--{flag}", _word(value)]
    return shlex.join(words)


def _word(value: Any) -> str:
    return (
        str(value)
        if isinstance(value, str | os.PathLike | Real)
        else f"<{getattr(value, 'name', None) or 'table'}>"
    )
