"""case.toml, or the `case` sheet of a workbook: format version, title, source, MVA base and rules."""

import tomllib
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ucverify.formats.case_tables.layout import FORMAT_VERSION
from ucverify.formats.files import read_text
from ucverify.formats.sheets.sheet import Sheet, key, label
from ucverify.model.errors import FieldError, InputError, suggest
from ucverify.model.rules import Rules

_RULES = tuple(each.name for each in fields(Rules))
_KEYS = ("format_version", "title", "source", "base_mva", *_RULES)


@dataclass(frozen=True)
class Settings:
    title: str = ""
    source: str = ""
    base_mva: float | None = None  # None where it is not stated
    version: int = 1
    rules: Rules = field(default_factory=Rules)


def settings_from_toml(path: Path, problems: list[str]) -> Settings:
    try:
        values = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        problems.append(f"{path}: is not valid TOML: {error}")
        return Settings()
    rules = values.pop("rules") if isinstance(values.get("rules"), dict) else {}
    return _settings(str(path), [*values.items(), *rules.items()], problems)


def is_settings(sheet: Sheet) -> bool:
    """A sheet called Case may as well hold the tables."""
    is_narrow = all(len(cells) <= 2 for _, cells in sheet.rows)
    return key(sheet.title) == "case" and (
        is_narrow or any(key(cells[0]) in (*_KEYS, "key") for _, cells in sheet.rows)
    )


def settings_from_sheet(sheet: Sheet, problems: list[str]) -> Settings:
    pairs = [
        (key(cells[0]), cells[1]) for _, cells in sheet.rows if len(cells) > 1 and key(cells[1]) != "value"
    ]
    truth = {"true": True, "1": True, "false": False, "0": False}
    typed = [(name, truth.get(key(value), value) if name == "network" else value) for name, value in pairs]
    return _settings(sheet.origin, typed, problems)


def _settings(origin: str, pairs: list[tuple[str, Any]], problems: list[str]) -> Settings:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if key(name) not in _KEYS:
            problems.append(f"{origin}, key {name}: unknown key; {suggest(key(name), _KEYS)}")
        elif key(name) in values:
            problems.append(f"{origin}, key {name}: appears twice")
        values[key(name)] = value
    version = label(str(values.get("format_version", 1)))
    if version not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{origin}: has format version {version}, and this ucverify "
            f"reads up to {FORMAT_VERSION}; upgrade it"
        )
    base_mva = values.get("base_mva")
    if base_mva is not None and not (isinstance(base_mva, float | int) and base_mva > 0):
        problems.append(f"{origin}, key base_mva: '{base_mva}' is not a positive number")
        base_mva = None
    try:
        rules = Rules(**{name: values[name] for name in _RULES if name in values})
    except FieldError as error:
        problems.extend(f"{origin}, key {name}: {cause}" for name, cause in error.faults)
        rules = Rules()
    return Settings(
        str(values.get("title", "")),
        str(values.get("source", "")),
        base_mva and float(base_mva),
        int(version),
        rules,
    )
