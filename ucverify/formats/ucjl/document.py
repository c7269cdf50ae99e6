"""Tells UnitCommitment.jl's JSON from any other, and parses it."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

from ucverify.formats.files import STANDARD_INPUT, origin_of, read_bytes, read_text
from ucverify.formats.sheets.containers import table_suffix
from ucverify.model.errors import InputError

_INSTANCE = re.compile(rb'"(Parameters|Generators|Buses)"\s*:')
_SOLUTION = re.compile(rb'"((Thermal: )?(Is on|Production \(MW\))|Thermal production \(MW\))"\s*:')


def is_instance(path: Path) -> bool:
    return _holds(path, _INSTANCE)


def is_solution(path: Path) -> bool:
    return _holds(path, _SOLUTION)


def _holds(path: Path, key: re.Pattern[bytes]) -> bool:
    if path != STANDARD_INPUT and table_suffix(path) != ".json":
        return False
    data = read_bytes(path).replace(b"\0", b"")  # which leaves the ASCII of UTF-16 and UTF-32
    return b'"thermal_generators"' not in data and bool(key.search(data))


def read_document(path: Path) -> tuple[dict[str, Any], bool]:
    """The object, and whether stray braces follow it, which UnitCommitment.jl never looks at."""
    text, origin = read_text(path), origin_of(path)
    try:
        decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_int=float)
        document, end = decoder.raw_decode(text, len(text) - len(text.lstrip()))
        if rest := text[end:].lstrip("} \t\n"):
            raise json.JSONDecodeError("Extra data", text, len(text) - len(rest))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{origin}, line {error.lineno}, column {error.colno}: is not valid JSON: {error.msg}"
        ) from None
    except KeyError as error:
        raise InputError(f"{origin}: the key '{error.args[0]}' appears twice in one object") from None
    except RecursionError:
        raise InputError(f"{origin}: is nested too deeply") from None
    if not isinstance(document, dict):
        raise InputError(f"{origin}: must hold one JSON object, in braces")
    return document, "}" in text[end:]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(merged := dict(pairs)) < len(pairs):
        raise KeyError(Counter(name for name, _ in pairs).most_common(1)[0][0])
    return merged
