"""The figures of B, B0 and B00 in the order of the case's units."""

import math
import re
from dataclasses import dataclass, field

from ucverify.formats.case_tables.losses.parts import Line, Part, parts_of
from ucverify.formats.case_tables.losses.titles import symbol_in
from ucverify.formats.case_tables.unit_names import UnitNames
from ucverify.formats.sheets.numbers import is_number
from ucverify.formats.sheets.sheet import OFF_WORDS, Cell, Sheet, label
from ucverify.model.errors import InputError


@dataclass
class Printed:
    """Before any factor or base. `parts` tells where each of b, b0 and b00 stood."""

    b: list[list[float]] = field(default_factory=list)
    b0: list[float] = field(default_factory=list)
    b00: float = 0.0
    parts: dict[str, Part] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    order: list[int] = field(default_factory=list)  # the unit of each column

    def claim(self, name: str, part: Part) -> None:
        if name in self.parts:
            raise InputError(
                f"{part.place}: a second {name.upper()}, after the one in {self.parts[name].place}; "
                "keep one, or choose with --table losses=TABLE"
            )
        self.parts[name] = part


def read_printed(sheets: list[Sheet], units: UnitNames) -> Printed:
    parts, origin = parts_of(sheets), sheets[0].origin
    count, printed = len(units.names), Printed(order=list(range(len(units.names))))
    spare = []
    for part in sorted(parts, key=lambda each: -len(each.lines)):
        if part.name == "b" or (
            part.name is None and (not printed.b or len(part.lines) > max(count, 2) or _is_square(part))
        ):
            printed.claim("b", part)
            spare += [(part, line) for line in _read_matrix(part, printed, units)]
        elif part.name == "b0":
            printed.claim("b0", part)
            printed.b0 = _vector(part.lines, printed, units)
        elif part.name == "b00":
            printed.claim("b00", part)
            printed.b00 = _figures(part.lines, 1, "B00")[0]
        else:
            spare += [(part, line) for line in part.lines]
    if not printed.b:
        raise InputError(f"{origin}: there is no matrix B")
    for part, line in spare:
        name = "b00" if len(_filled(line.cells)) == 1 and (count > 1 or printed.b0) else "b0"
        if name in printed.parts or len(_filled(line.cells)) not in (1, count):
            raise InputError(f"{line.place}: is no row of B, B0 or B00 for the case's {count} units")
        printed.claim(name, part)
        printed.notes.append(f"row {line.row} as {name.upper()}")
        if name == "b0":
            printed.b0 = _vector([line], printed, units)
        else:
            printed.b00 = _figures([line], 1, "B00")[0]
    return printed


def _is_square(part: Part) -> bool:
    return len(part.lines) > 1 and len(_filled(part.lines[-1].cells)) > 1


def _filled(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != "" and cell not in OFF_WORDS]


def _order_of(cells: list[Cell], units: UnitNames) -> list[int] | None:
    """The units that these cells name, if they name each once."""
    count = len(units.names)
    plain = [re.sub(r"(?i)^(b_?[ij]?|[ij]\s*=)\s*(?=\d+$)", "", label(cell)) for cell in cells]
    found = [at for cell in plain if (at := units.find(cell)) is not None]
    if len(cells) == count and sorted(found) == list(range(count)):
        return found
    return list(range(count)) if plain == [str(at) for at in range(count)] and count > 1 else None


def _read_matrix(part: Part, printed: Printed, units: UnitNames) -> list[Line]:
    """Returns the lines that are left below it."""
    count, lines = len(units.names), part.lines
    header = _filled(lines[0].cells) or [""]
    last = symbol_in(label(header[-1]))
    has_b0 = last is not None and last.part == "b0" and len(lines) > count
    columns = _order_of(header[: len(header) - has_b0][-count:], units) if len(lines) > count else None
    if columns and len(header) > count + has_b0 and is_number(header[0]):
        columns = None
    if columns:
        part.titles += [label(cell) for cell in header[: len(header) - count - has_b0]]
        lines = lines[1:]
    rows = _order_of([line.cells[0] for line in lines[:count]], units)
    if rows and all(is_number(x.cells[0]) and len(x.cells) == count for x in lines[:count]):
        rows = None
    body = [_numbers(line, bool(rows)) for line in lines[:count]] if len(lines) >= count else []
    printed.order = columns or rows or printed.order
    rows = rows or printed.order
    if has_b0 and columns and all(len(row) == count + 1 for row in body):
        printed.claim("b0", Part("b0", part.place, [label(header[-1])]))
        printed.b0 = [value for _, value in sorted(zip(rows, [row.pop() for row in body]))]
    square = _squared(body, count, printed)
    if square is None or (rows != printed.order and printed.notes):
        widest = max(len(_filled(line.cells)) for line in part.lines)
        raise InputError(
            f"{lines[0].place}: B needs a row and a column, or a triangle, for each of the case's {count} "
            f"units, and has {len(part.lines)} rows of up to {widest} cells. Label them by the units' names"
        )
    by_unit = [row for _, row in sorted(zip(rows, square))]
    printed.b = [[value for _, value in sorted(zip(printed.order, row))] for row in by_unit]
    return lines[count:]


def _squared(body: list[list[float]], count: int, printed: Printed) -> list[list[float]] | None:
    given = [[value for value in row if not math.isnan(value)] for row in body]
    sizes = [len(row) for row in given]
    if sizes == [count] * count:
        return given
    if sizes == list(range(1, count + 1)) and all(x[: len(row)] == row for x, row in zip(body, given)):
        full = [[given[max(i, j)][min(i, j)] for j in range(count)] for i in range(count)]
    elif sizes == list(range(count, 0, -1)):
        full = [[given[min(i, j)][abs(i - j)] for j in range(count)] for i in range(count)]
    else:
        return None
    printed.notes.append("the triangle as half of a symmetric B")
    return full


def _numbers(line: Line, skipped: int = 0) -> list[float]:
    """NaN for an empty cell."""
    values = []
    for at, cell in enumerate(line.cells[skipped:], skipped + 1):
        try:
            values.append(line.sheet.number(cell) if _filled([cell]) else math.nan)
        except ValueError as error:
            hint = ", nor do the labels name each unit once" * (
                at == 1 or not re.match(r"[-+.\d]", str(cell))
            )
            raise InputError(f"{line.place}, column {at}: {error}{hint}") from None
        if math.isinf(values[-1]):
            raise InputError(f"{line.place}, column {at}: '{label(cell)}' is not a finite number")
    return values


def _figures(lines: list[Line], count: int, name: str) -> list[float]:
    figures = [value for line in lines for value in _numbers(line) if not math.isnan(value)]
    if figures == [0.0]:
        return figures * count
    if len(figures) != count:
        raise InputError(f"{lines[0].place}: {name} has {len(figures)} figures, where it needs {count}")
    return figures


def _vector(lines: list[Line], printed: Printed, units: UnitNames) -> list[float]:
    """A row or a column, with labels of its own or in the order of B."""
    count, order = len(units.names), printed.order
    if len(lines) == 2 and (named := _order_of(_filled(lines[0].cells)[-count:], units)):
        lines, order = lines[1:], named
    elif all(len(x.cells) == 2 for x in lines) and (named := _order_of([x.cells[0] for x in lines], units)):
        lines, order = [Line(x.sheet, x.row, x.cells[1:]) for x in lines], named
    return [value for _, value in sorted(zip(order, _figures(lines, count, "B0")))]
