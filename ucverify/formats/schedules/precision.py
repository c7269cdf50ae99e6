"""How far printing can have moved the numbers of a table."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ucverify.formats.sheets.numbers import Formatted, format_number, plain_digits
from ucverify.formats.sheets.sheet import Cell
from ucverify.model.arrays import Floats
from ucverify.model.case import Case

_FINEST_PLACE = -300
_TELLING_COUNT = 3  # of distinct numbers, each of which ends in 0 one time in ten
_BINARY_NOISE = 1e-14  # of the largest number


class Printed(NamedTuple):
    """The digits of one number. Places are powers of ten."""

    value: float
    first_place: int
    last_place: int
    has_exponent: bool

    @property
    def digits(self) -> int:
        return self.first_place - self.last_place + 1


def printed(cell: Cell, mark: str | None) -> Printed:
    """Raises ValueError if the cell is no finite number."""
    text = plain_digits(cell, mark) if isinstance(cell, str) else format_number(cell)
    value = float(text)
    if not math.isfinite(value):
        raise ValueError("NaN is not a number" if math.isnan(value) else f"'{cell}' is not a finite number")
    digits, last_place = _digits(text)
    if len(digits) in (16, 17) and digits[-1] != "0" and len((short := _digits(f"{value:.14g}"))[0]) < 12:
        digits, last_place = short  # 0.30000000000000004
    first_place = last_place + len(digits) - 1
    if isinstance(cell, Formatted):
        last_place = min(last_place, -cell.decimals)
    return Printed(value, first_place, last_place, isinstance(cell, str) and "e" in text.lower())


def _digits(text: str) -> tuple[str, int]:
    """The significant digits, and the place of the last one."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    place = int(exponent or 0) - len(fraction)
    return (whole + fraction).lstrip("+-0") or "0", max(place, _FINEST_PLACE)


def limits_of(case: Case) -> list[float]:
    """Outputs that are round numbers at any precision."""
    return [limit for unit in case.units for limit in (unit.p_min, unit.p_max)]


def rounding_of(values: Floats, numbers: Iterable[Printed], limits: Sequence[float] = ()) -> Floats:
    """Half a unit of the last digit, for each value.

    Writers drop trailing zeros, so the finest number speaks for all, unless the table is plainly
    printed to a count of significant digits.
    """
    sizes = np.abs(np.nan_to_num(values))
    noise = _BINARY_NOISE * sizes.max(initial=0.0)
    telling = [each for each in numbers if abs(each.value) > noise or not (each.value or each.has_exponent)]
    finest = min((each.last_place for each in telling), default=0)
    places = np.full(values.shape, float(finest))
    free = np.setdiff1d(sizes[sizes > noise], limits)
    if digits := _significant_digits([each for each in telling if each.value], free):
        shown = sizes > noise
        places[shown] = np.floor(np.log10(sizes[shown]) + 1e-15) - digits + 1
    return 0.5 * 10.0**places


def _significant_digits(numbers: list[Printed], free: Floats) -> int | None:
    """`free` holds the distinct sizes that are no unit's limit."""
    most = max((each.digits for each in numbers), default=0)
    decades = {
        each.first_place
        for each in numbers
        if each.digits == most and (each.last_place < 0 or each.has_exponent)
    }
    plainly = len(decades) > 1 or all(each.has_exponent for each in numbers)
    return most if most > 1 and (plainly or _large_ones_lack_digits(numbers, free, most)) else None


def _large_ones_lack_digits(numbers: list[Printed], free: Floats, most: int) -> bool:
    """As in 137, 96.3, 2.4: too many large numbers stop early for that to be dropped zeros."""
    if any(each.has_exponent and each.last_place > 0 and each.digits == most for each in numbers):
        return True
    places = np.floor(np.log10(free) + 1e-15) - most + 1
    tens = free / 10.0 ** (places + 1)
    are_full = (np.abs(tens - np.rint(tens)) > 0.01)[places < 0]
    are_short = places > min(each.last_place for each in numbers)
    return bool(
        are_short.sum() >= _TELLING_COUNT and are_full.sum() >= max(_TELLING_COUNT, len(are_full) / 3)
    )
