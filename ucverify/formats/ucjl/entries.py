"""The objects of a file, read key by key, with a record of what was repaired, refused and left unread."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn, TypeVar

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.errors import FieldError, InputError, suggest

Built = TypeVar("Built")
_LARGEST = 1e30  # so that no sum or product of figures overflows


@dataclass
class Source:
    """One file. `remarks` holds the names of the elements that each sentence is about."""

    origin: str
    periods: int = 1
    periods_an_hour: int = 1
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    unread: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)

    def stop_at_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    def notes(self) -> list[str]:
        notes = [f"{remark}: {some_of(names)}." for remark, names in self.remarks.items()]
        if self.unread:
            keys = [f"'{key}'" + f" ({count:,} times)" * (count > 1) for key, count in self.unread.items()]
            notes.append(f"Not read, so no part of the problem: {some_of(keys, 20)}.")
        return notes


def some_of(names: Iterable[str], most: int = 3) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + f" and {len(distinct) - most:,} more" * (len(distinct) > most)


class Entry:
    """A JSON object. A key that is null is absent, and one with no default is required."""

    def __init__(self, source: Source, where: str, name: str, given: Any) -> None:
        self.source, self.where, self.name = source, where, name
        if not isinstance(given, dict):
            raise InputError(f"{where}: must be an object, in braces, not {_shown(given)}")
        self.given = {key: value for key, value in given.items() if value is not None}
        self._read: set[str] = set()

    def refuse(self, key: str, cause: str) -> NoReturn:
        raise InputError(f"{self.where}, '{key}': {cause}")

    def remark(self, sentence: str) -> None:
        self.source.remarks[sentence].append(self.name)

    def close(self) -> None:
        self.source.unread.update(key for key in self.given if key not in self._read)

    def value(self, key: str, default: Any = None) -> Any:
        self._read.add(key)
        if key not in self.given and default is None:
            self.refuse(key, "is missing")
        return self.given.get(key, default)

    def child(self, key: str, default: Any = None) -> "Entry":
        return Entry(self.source, f"{self.where}, {key}", key, self.value(key, default))

    def each(self, build: Callable[["Entry"], Built], keys: Mapping[str, str] | None = None) -> list[Built]:
        """Builds every member, and gathers the problems. `keys` names the key behind each of our fields."""
        built = []
        for name, given in self.given.items():
            where = f"{self.where}, {name}"
            try:
                built.append(build(entry := Entry(self.source, where, name, given)))
                entry.close()
            except FieldError as error:
                self.source.problems += [
                    f"{where}, '{(keys or {}).get(ours, ours)}': {cause}" for ours, cause in error.faults
                ]
            except InputError as error:
                self.source.problems += error.problems
        return built

    def text(self, key: str, default: str | None = None) -> str:
        return self._checked(key, [self.value(key, default)], (str,), "text in quotes")[0]

    def reference(self, key: str, known: Mapping[str, Any], kind: str) -> str:
        return self._known(key, [self.text(key)], known, kind)[0]

    def references(self, key: str, known: Mapping[str, Any], kind: str) -> list[str]:
        return self._known(key, self._checked(key, self.items(key, []), (str,), "a name"), known, kind)

    def items(self, key: str, default: list[Any] | None = None) -> list[Any]:
        return self._checked(key, [self.value(key, default)], (list,), "a list")[0]

    def number(self, key: str, default: float | None = None) -> float:
        return float(self.numbers(key, [self.value(key, default)])[0])

    def numbers(self, key: str, values: list[Any]) -> Floats:
        numbers = np.array(self._checked(key, values, (float,), "a number"))
        if not (sound := np.abs(numbers) < _LARGEST).all():
            self.refuse(key, f"{numbers[~sound][0]:g} is too large, or no finite number")
        return numbers

    def series(self, key: str, default: float | None = None) -> Floats:
        """One figure, or one for each period."""
        return self.numbers(key, self.by_period(key, self.value(key, default)))

    def price(self, key: str, default: float | None = None) -> tuple[float, ...]:
        """The file's costs are for a period of any length, and ours for an hour."""
        return tuple(self.series(key, default) * self.source.periods_an_hour)

    def flags(self, key: str, default: bool) -> list[bool]:
        return self._checked(key, self.by_period(key, self.value(key, default)), (bool,), "true or false")

    def states(self, key: str) -> list[bool | None]:
        given = self.by_period(key, self.value(key)) if key in self.given else [None]
        return self._checked(key, given, (bool, type(None)), "true, false or null")

    def by_period(self, key: str, value: Any) -> list[Any]:
        if isinstance(value, list) and len(value) != self.source.periods:
            self.refuse(key, f"has {len(value)} values where there are {self.source.periods} periods")
        return value if isinstance(value, list) else [value]

    def whole_periods(self, key: str, hours: float) -> int:
        periods = hours * self.source.periods_an_hour
        if abs(periods - round(periods)) > 1e-6:
            self.refuse(key, f"{hours:g} h is not a whole number of periods")
        return round(periods)

    def _checked(self, key: str, values: list[Any], kinds: tuple[type, ...], wanted: str) -> list[Any]:
        for value in values:
            if type(value) not in kinds:
                self.refuse(key, f"{_shown(value)} is not {wanted}")
        return values

    def _known(self, key: str, names: list[str], known: Mapping[str, Any], kind: str) -> list[str]:
        for name in names:
            if name not in known:
                hint = f"; {suggest(name, known)}" if known and len(self.source.problems) < 10 else ""
                self.refuse(key, f"there is no {kind} '{name}'{hint}")
        return names


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)[:40]
