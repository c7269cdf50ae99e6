"""Names that differ in a case, but not once they stand in a table."""

from collections.abc import Iterable, Iterator
from typing import Any

from ucverify.formats.sheets.sheet import label
from ucverify.model.case import Case
from ucverify.model.errors import InputError


def require_distinct_names(case: Case) -> None:
    """Reading drops the spaces around a name and takes 7.0 for 7, so two elements could become one."""
    network = case.network
    groups: list[Iterable[Any]] = [
        (*case.units, *case.renewables, *case.flexible_loads, *case.links, *case.storage),
        network.buses if network else (),
        network.lines if network else (),
    ]
    if problems := [each for group in groups for each in _clashes(element.name for element in group)]:
        raise InputError(*(f"{case.name}: {each}" for each in problems))


def _clashes(names: Iterable[str]) -> Iterator[str]:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(label(name.strip()), name)) != name:
            yield f"a table cannot tell the names '{other}' and '{name}' apart; rename one"
