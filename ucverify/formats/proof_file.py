"""proof.json: the prices of a bound, and which case and rules they are for."""

import hashlib
import json
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ucverify.formats.files import origin_of, read_text, write_atomically
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.proof import CONTINGENCY_COLUMNS, ProofPrices, price_shapes
from ucverify.model.rules import Rules

FORMAT, FORMAT_VERSION = "ucverify-proof", 1
_NOT_THE_DATA = ("name", "title", "source", "notes", "rules")


class StoredProof(NamedTuple):
    prices: ProofPrices
    stated_bound: float | None  # for the reader's eyes; it proves nothing


def fingerprint(case: Case) -> str:
    """Leaves out fields at their defaults, so that it stays the same when the model gains a field."""
    content = json.dumps(_essentials(case, _NOT_THE_DATA), sort_keys=True)
    return f"sha256:{hashlib.sha256(content.encode()).hexdigest()}"


def _essentials(value: Any, skipped: tuple[str, ...] = ()) -> Any:
    if is_dataclass(value):
        return {
            field.name: _essentials(getattr(value, field.name))
            for field in fields(value)
            if field.name not in skipped
            and getattr(value, field.name)
            != (field.default if field.default_factory is MISSING else field.default_factory())
        }
    if isinstance(value, tuple | list):
        return [_essentials(each) for each in value]
    return value if value is None or isinstance(value, str) else (float(value) + 0.0).hex()


def write_proof(path: Path, case: Case, prices: ProofPrices, bound: float) -> None:
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "case": case.name,
        "fingerprint": fingerprint(case),
        "rules": vars(case.rules),
        "bound": bound,
        "prices": {name: table.tolist() for name, table in prices._asdict().items() if table.any()},
    }
    write_atomically(path, json.dumps(content, allow_nan=False) + "\n")


def read_proof(path: Path, case: Case) -> StoredProof:
    origin, text = origin_of(path), read_text(path)
    try:
        content = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin}: is not a proof, since it is not valid JSON ({error})") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{origin}: is not a proof; `ucverify bound CASE --out FILE` writes one")
    if (version := content.get("format_version")) != FORMAT_VERSION:
        shown = f"{version:g}" if isinstance(version, float) else repr(version)
        raise InputError(f"{origin}: has format version {shown}, and this release reads {FORMAT_VERSION}")
    if content.get("fingerprint") != fingerprint(case):
        raise InputError(
            f"{origin}: is a proof for other data (named {content.get('case')!r}): "
            f"its fingerprint is not that of case {case.name}"
        )
    _require_rules(origin, content.get("rules"), case.rules)
    tables, shapes, names = content.get("prices"), price_shapes(case), ", ".join(ProofPrices._fields)
    if not isinstance(tables, dict):
        raise InputError(f"{origin}, prices: must hold tables named {names}")
    if unknown := sorted(tables.keys() - ProofPrices._fields):
        raise InputError(f"{origin}, prices: unknown table {unknown[0]!r}; the tables are {names}")
    prices = ProofPrices._make(
        [
            *(
                _table(f"{origin}, prices.{name}", tables[name], shape) if name in tables else np.zeros(shape)
                for name, shape in shapes.items()
            ),
            _contingency_rows(f"{origin}, prices.contingency", tables.get("contingency", []), case),
        ]
    )
    stated = content.get("bound")
    return StoredProof(prices, stated if isinstance(stated, float) and np.isfinite(stated) else None)


def _require_rules(origin: str, stored: Any, rules: Rules) -> None:
    """A rule that the file does not name came later, and is at its default."""
    if not isinstance(stored, dict):
        raise InputError(f"{origin}, rules: the proof does not say which rules it is for")
    differences = [
        f"{rule} is {choice} there and {vars(rules).get(rule, 'unknown')} here"
        for rule, choice in (vars(Rules()) | stored).items()
        if choice != vars(rules).get(rule)
    ]
    if differences:
        raise InputError(f"{origin}: is a proof under other rules: {'; '.join(differences)}")


def _contingency_rows(place: str, rows: Any, case: Case) -> Floats:
    width, columns = len(CONTINGENCY_COLUMNS), ", ".join(CONTINGENCY_COLUMNS)
    if not isinstance(rows, list):
        raise InputError(f"{place}: must be a list of rows with {columns}")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != width:
            raise InputError(f"{place}, row {number}: must have {columns}")
        for column, value, most in zip(CONTINGENCY_COLUMNS, row, (*[len(case.lines)] * 2, case.hours, None)):
            cell = f"{place}, row {number}, {column}"
            if not isinstance(value, float) or not abs(value) < np.inf:
                raise InputError(f"{cell}: {value!r:.40} is not a finite number")
            if most is not None and (value % 1 or not 1 <= value <= most):
                raise InputError(f"{cell}: {value:g} is not a whole number from 1 to {most}")
    return np.array(rows, dtype=float).reshape(-1, width)


def _table(place: str, rows: Any, shape: tuple[int, int]) -> Floats:
    if not isinstance(rows, list) or len(rows) != shape[0]:
        raise InputError(f"{place}: must have {shape[0]} rows of {shape[1]} hours")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != shape[1]:
            raise InputError(f"{place}, row {number}: must have {shape[1]} hours")
        for hour, price in enumerate(row, 1):
            if not isinstance(price, float) or not abs(price) < np.inf:
                raise InputError(f"{place}, row {number}, hour {hour}: {price!r:.40} is not a finite number")
    return np.array(rows, dtype=float).reshape(shape)
