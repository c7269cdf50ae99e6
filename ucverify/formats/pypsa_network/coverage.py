"""What a network holds beyond our model: refused if it bears on the optimum, and noted if it cannot."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from ucverify.formats.pypsa_network.components import Components
from ucverify.formats.pypsa_network.stored import StoredNetwork
from ucverify.formats.pypsa_network.vocabulary import (
    DEFAULTS,
    DERIVED,
    IDLE_TABLES,
    NEWEST_VERSION,
    OTHER_ATTRIBUTES,
    REFUSED,
    REFUSED_TABLES,
    SNAPSHOT_COLUMNS,
    TABLES,
    is_piecewise,
)
from ucverify.model.errors import InputError

_REFUSED_MODES = {"multi_invest": "an investment period", "linearized_uc": "a relaxed commitment"}
_MOST_NAMES = 8


def refuse_what_is_not_modelled(stored: StoredNetwork, parts: dict[str, Components]) -> None:
    problems = list(_unmodelled_tables(stored))
    for kind, components in parts.items():
        problems += _unmodelled_columns(components, REFUSED.get(kind, {}))
    links, transformers = parts["links"], parts["transformers"]
    for column in links.table.columns:
        if re.fullmatch(r"bus([2-9]|[1-9]\d+)", column):
            is_used = np.array([bool(bus) for bus in links.texts(column)])
            problems += links.problems(is_used, column, "a link with more than two ends is not modelled")
    is_free = transformers.unchecked("phase_shift_min", 0) < transformers.unchecked("phase_shift_max", 0)
    problems += transformers.problems(is_free, "phase_shift_max", "an optimised phase shift is not modelled")
    if problems:
        raise InputError(*problems)


def _unmodelled_tables(stored: StoredNetwork) -> Iterator[str]:
    for mode, words in _REFUSED_MODES.items():
        if stored.attribute(mode) > 0:
            yield f"{stored.table('network').origin}, column _{mode}: {words} is not modelled"
    if "timestep" in (snapshots := stored.table("snapshots")).columns:
        yield f"{snapshots.origin}, column timestep: an investment period is not modelled"
    for name, table in stored.tables.items():
        if is_piecewise(name):
            yield f"{table.origin}: a piecewise curve is not modelled"
        elif name in REFUSED_TABLES and table.labels:
            yield f"{table.origin}, row {table.labels[0]}: {REFUSED_TABLES[name]} is not modelled"


def _unmodelled_columns(components: Components, refused: dict[str, tuple[float, str]]) -> Iterator[str]:
    for attribute, (default, words) in refused.items():
        values = components.unchecked_series(attribute, default)
        departs = ~np.isnan(values) & (values != default)
        if attribute in ("ramp_limit_start_up", "ramp_limit_shut_down") and components.stored.is_before(1, 1):
            continue  # they were 1 by default, and acted only beside another limit
        found = components.problems(departs, attribute, f"{words} is not modelled")
        yield from (f"{each} (and {len(found) - 1} more rows)" if found[1:] else each for each in found[:1])


def reading_notes(stored: StoredNetwork, parts: dict[str, Components]) -> Iterator[str]:
    newest = "{}.{}".format(*NEWEST_VERSION)
    if stored.version is None or stored.version > NEWEST_VERSION:
        age = "names no version of PyPSA" if stored.version is None else "is from a later PyPSA"
        yield f"The network {age}; it was read as version {newest} would."
    elif stored.version < NEWEST_VERSION:
        yield "The network was read as PyPSA {}.{} would, which differs from {}.".format(
            *stored.version, newest
        )
    branches = (parts["lines"], parts["transformers"])
    if stored.is_before(1, 4) and any(len(each) < len(each.table.labels) for each in branches):
        yield "That version lets an inactive branch tie the angles of its buses, which can cost more."
    inactive = [name for each in parts.values() for name in sorted({*each.table.labels} - {*each.names})]
    renamed = [own for each in parts.values() for own, name in zip(each.own_names, each.names) if own != name]
    for words, names in (
        ("Inactive, and so left out", inactive),
        ("Renamed, since another kind of component has the name", renamed),
        ("Not read, as PyPSA's optimisation does not read them", _unread(stored, parts)),
    ):
        if names := list(names):
            more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
            yield f"{words}: {', '.join(names[:_MOST_NAMES])}{more}."


def _unread(stored: StoredNetwork, parts: dict[str, Components]) -> Iterable[str]:
    if stored.table("shunt_impedances").labels:
        yield "shunt_impedances"
    yield from (
        f"snapshots.{each}" for each in stored.table("snapshots").columns if each not in SNAPSHOT_COLUMNS
    )
    for name, table in stored.tables.items():
        kind, _, attribute = name.partition("-")
        if kind not in (*TABLES, *IDLE_TABLES):
            yield name
        elif kind in parts and attribute and not _is_idle(kind, attribute):
            known = set(parts[kind].table.labels)
            if parts[kind].series_table(attribute) is None or not _is_read(kind, attribute):
                yield name
            else:
                yield from (f"{name}.{column}" for column in table.columns if column not in known)
    for kind, components in parts.items():
        columns = components.table.columns
        yield from (
            f"{kind}.{each}" for each in columns if not (_is_read(kind, each) or _is_idle(kind, each))
        )
    transformers = parts["transformers"]
    if stored.is_before(1, 3) and transformers.unchecked_series("phase_shift", 0).any():
        yield "transformers.phase_shift"
    for branches in (parts["lines"], transformers) if stored.is_before(1, 4) else ():
        if (branches.unchecked("v_ang_max", math.inf) < math.inf).any():
            yield f"{branches.kind}.v_ang_max"


def _is_read(kind: str, attribute: str) -> bool:
    return attribute in DEFAULTS[kind] or attribute in REFUSED.get(kind, ())


def _is_idle(kind: str, attribute: str) -> bool:
    is_known = DERIVED.fullmatch(attribute) or OTHER_ATTRIBUTES.fullmatch(attribute)
    return bool(is_known) and not _is_read(kind, attribute)
