"""The cases that ship with ucverify."""

import csv
from dataclasses import replace
from pathlib import Path

from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.sources import read_case_folder
from ucverify.model.case import Case

THESIS_SYSTEMS = ("kazarlis10", "ieee30", "ieee24")
_COPIES = {f"kazarlis{10 * copies}": copies for copies in range(2, 11)}
_EXAMPLES = ("ripple4", "zones4", "day3", "grid3")
BUNDLED = (*THESIS_SYSTEMS, *_COPIES, *_EXAMPLES)


def _folder(name: str) -> Path:
    package = Path(__file__).parent.parent
    installed = package / "cases"
    return (installed if installed.is_dir() else package.parent / "cases") / name


def read_bundled(name: str) -> Case:
    if name not in _COPIES:
        return read_case_folder(_folder(name), TableOptions())
    base, copies = read_bundled("kazarlis10"), _COPIES[name]
    return replace(
        base,
        name=name,
        title=f"kazarlis10 repeated {copies} times",
        units=tuple(replace(unit, name=str(number)) for number, unit in enumerate(base.units * copies, 1)),
        demand=tuple(copies * mw for mw in base.demand),
        reserve=tuple(copies * mw for mw in base.reserve),
    )


def published_table(name: str, table: str) -> Path | None:
    """A result table that the thesis prints for a bundled system, if there is one."""
    path = _folder(name) / "published" / f"{table}.csv"
    return path if path.exists() else None


def published_costs(name: str) -> list[dict[str, str]]:
    """Rows of table, label, network and cost."""
    path = published_table(name, "costs")
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path else []
