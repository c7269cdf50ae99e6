"""Cuts a sheet into the tables that stand on it, and lets the user choose among tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ucverify.formats.sheets.ranges import is_ranges
from ucverify.formats.sheets.sheet import Cell, Sheet, counts_up, is_total, is_value, key, label, left_margin
from ucverify.model.errors import InputError

_Rows = list[tuple[int, list[Cell]]]
_MOST_LISTED = 12
_MOST_CUTS = 6  # across and down in turn


def split_tables(sheet: Sheet) -> list[Sheet]:
    """The stacked and side-by-side tables, with their true row numbers.

    Lines of text above a table become its `title`, and those below the last stay with it. Try the whole
    sheet first, since an empty row or column may as well lie inside one table.
    """
    tables = [
        replace(
            sheet,
            rows=rows,
            usual_mark=sheet.mark or sheet.usual_mark,
            title=title or sheet.title,
            outer_title=sheet.title if title else sheet.outer_title,
        )
        for title, rows in _cut(sheet.rows, "", _MOST_CUTS)
    ]
    return tables or [sheet]


def _cut(rows: _Rows, title: str, cuts_left: int) -> Iterator[tuple[str, _Rows]]:
    if not rows:
        return
    margin = left_margin([cells for _, cells in rows])
    rows = [(number, cells[margin:]) for number, cells in rows]
    parts = [("", part) for part in _side_by_side(rows)]
    if len(parts) == 1:
        parts = _stacked(rows)
    if not cuts_left or (len(parts) == 1 and len(parts[0][1]) == len(rows)):
        yield title, rows
        return
    for own_title, part in parts:
        yield from _cut(part, own_title or title, cuts_left - 1)


def _side_by_side(rows: _Rows) -> list[_Rows]:
    """Cut at the columns that are empty throughout."""
    used = sorted({at for _, cells in rows for at, cell in enumerate(cells) if cell != ""})
    starts = [at for before, at in zip([-2, *used], used) if at > before + 1]
    if len(starts) == 1:
        return [rows]
    parts = [columns_of(rows, start, end) for start, end in zip(starts, [*starts[1:], used[-1] + 1])]
    if all(_is_text_line(cells) for _, cells in parts[0]) and len(parts[0]) < 3:  # a title further left
        return [rows]
    return parts


def columns_of(rows: _Rows, start: int, end: int) -> _Rows:
    """The rows that have anything in these columns."""
    kept = []
    for number, cells in rows:
        part = cells[start:end]
        while part and part[-1] == "":
            part.pop()
        if part:
            kept.append((number, part))
    return kept


def _stacked(rows: _Rows) -> list[tuple[str, _Rows]]:
    """Cut at title lines, at a header that follows data, and at empty rows unless the same table goes on."""
    spacing = min((after[0] - before[0] for before, after in zip(rows, rows[1:])), default=1)
    parts: list[tuple[str, _Rows]] = []
    lines: _Rows = []
    for number, cells in rows:
        table = parts[-1][1] if parts else []
        is_attached = table and not lines and (number - table[-1][0] <= spacing or cells[0] == "")
        if is_attached and _adds_ranges(table[-1][1], cells):
            table.append((number, cells))
            continue
        if _is_text_line(cells) and not (table and not lines and _is_row_of(table, number, cells, spacing)):
            lines.append((number, cells))
            continue
        if lines or not table or _starts_anew(table, cells, number - table[-1][0] > spacing):
            is_column = len(_filled(cells)) == 1 and bool(lines)  # its header looks like a title
            header = [lines.pop()] if is_column else []
            parts.append((" ".join(label(_filled(line)[0]) for _, line in lines[-3:]), header))
            lines = []
        parts[-1][1].append((number, cells))
    if not parts:
        return [("", rows)]
    parts[-1][1].extend(lines)
    return parts


def _filled(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _is_text_line(cells: list[Cell]) -> bool:
    return len(filled := _filled(cells)) == 1 and not is_value(filled[0])


def _adds_ranges(above: list[Cell], cells: list[Cell]) -> bool:
    """Whether the row holds only further zones of the unit above, and so is no title or header."""
    filled = _filled(cells)
    return all(map(is_ranges, filled)) and (len(filled) == 1 or any(map(is_ranges, above)))


def _is_row_of(table: _Rows, number: int, cells: list[Cell], spacing: int) -> bool:
    """Whether a lone word is a label like the one above it, or is part of the header."""
    above_number, above = table[-1]
    if number - above_number > spacing or len(cells) > 1:
        return False
    stem = key(cells[0]).rstrip("0123456789")
    is_numbered_alike = stem != key(cells[0]) and stem == key(above[0]).rstrip("0123456789")
    return is_numbered_alike or (len(table) == 1 and _is_header(above) and len(stem.split("_")) == 1)


def _is_header(cells: list[Cell]) -> bool:
    labels = _filled(cells[1:])
    if any(map(is_ranges, labels)) and not key(cells[0]).replace("_", "").isalpha() and cells[0] != "":
        return False  # a unit and its zones
    if any(is_ranges(cell) and str(cell)[0] in "[(" for cell in labels):
        return False
    if labels and 2 * sum(not is_value(cell) for cell in labels) > len(labels):
        return not is_total(cells[0])
    return len(labels) > 2 and counts_up(labels[:6]) and not is_value(cells[0])


def _starts_anew(table: _Rows, cells: list[Cell], after_gap: bool) -> bool:
    first, above = table[0][1], table[-1][1]
    has_header = _is_header(first) or (len(table) > 1 and _is_header(table[1][1]))
    if _is_header(cells):
        return not _is_header(above) or (after_gap and len(table) > 1)
    if cells[0] == first[0] != above[0] and key(cells[0]).isalpha() and not is_value(cells[0]):
        return True
    if not after_gap:
        return False
    widths = {len(each) for _, each in table[:50]}
    return not (has_header and (len(cells) in widths or (len(table) == 1 and len(cells) <= len(first))))


def describe_table(table: Sheet) -> str:
    """Its title and size, to tell it from others."""
    title = table.title if len(table.title) <= 60 else table.title[:57] + "..."
    size = f"{len(table.rows)} x {max(len(cells) for _, cells in table.rows)}"
    return f"'{title}' ({size})" if title else f"{size}, from row {table.rows[0][0]}"


def list_tables(tables: Sequence[Sheet], among: Sequence[Sheet] | None = None) -> str:
    """The flags that choose each of `among`, or each table. The numbers count all `tables`."""
    listed = [
        f"--table {number} for {describe_table(table)}"
        for number, table in enumerate(tables, 1)
        if among is None or any(table is each for each in among)
    ]
    return ", ".join(listed[:_MOST_LISTED]) + (", ..." if len(listed) > _MOST_LISTED else "")


def choose_tables(tables: Sequence[Sheet], choice: str | int, origin: str) -> list[Sheet]:
    """The table with this number in `list_tables`, or those with this title or with these words in it.

    There are several when a title covers several, as the name of a worksheet can.
    """
    text = str(choice).strip()
    if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(tables):
        return [tables[int(text) - 1]]
    wanted = key(text)
    titles = [(key(table.title), key(table.outer_title)) for table in tables]
    chosen = [table for table, own in zip(tables, titles) if wanted in own]
    if not text.isdecimal():
        chosen = chosen or [
            table for table, own in zip(tables, titles) if any(f"_{wanted}_" in f"_{each}_" for each in own)
        ]
    if not wanted or not chosen:
        raise InputError(f"{origin}: has no table '{text}'; use {list_tables(tables)}")
    return chosen
