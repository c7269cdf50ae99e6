"""Tables with a row for each unit or hour, with or without labels, titles and further header lines."""

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.grid import Entry, Grid, Heading, skipped, titles_of
from ucverify.formats.schedules.header import (
    Rows,
    are_labels,
    filled,
    find_header,
    is_label,
    label_column,
    plain_header,
)
from ucverify.formats.schedules.power_units import units_in
from ucverify.formats.schedules.upper_header import with_line_above
from ucverify.formats.schedules.vocabulary import heads_elements, heads_hours, is_extra
from ucverify.formats.sheets.sheet import Cell, Sheet, is_value, key, label, left_margin


def wide_grid(sheet: Sheet, elements: Elements) -> Grid:
    header_at = find_header(sheet.rows, elements)
    if header_at is None:
        return _without_header(sheet, elements)
    return _under_header(sheet, header_at, elements, is_plain=False)


def plain_grid(sheet: Sheet, elements: Elements) -> Grid | None:
    """As our own format has it: labels in one row and in the first column, whatever stands above them."""
    header_at = plain_header(sheet.rows, elements)
    return None if header_at is None else _under_header(sheet, header_at, elements, is_plain=True)


def _under_header(sheet: Sheet, header_at: int, elements: Elements, *, is_plain: bool) -> Grid:
    header_row, header = sheet.rows[header_at]
    above, rest = sheet.rows[:header_at], sheet.rows[header_at + 1 :]
    header = list(header)
    rest = [(row, cells) for row, cells in rest if cells != header or is_value(header[0])]  # on each page
    if rest and len(rest[0][1]) == 1 and (heads_hours(word := rest[0][1][0]) or heads_elements(word)):
        header[0], rest = word, rest[1:]  # pandas names its index so
    second: list[Cell] = []
    if rest and _is_second_line(sheet, *rest[0], elements):
        second, rest = rest[0][1], rest[1:]
    body = [(row, cells) for row, cells in rest if not _is_remark(sheet, row, cells, elements)]
    remarks = [each for each in rest if _is_remark(sheet, *each, elements)]
    over: list[str] = []
    is_complete = is_plain and all(is_label(cell, elements) for cell in header[1:])
    if above and not is_complete and (whole := with_line_above(header, above[-1][1], body, elements)):
        (header, over), above = whole, above[:-1]
    indent = left_margin([header, *(cells for _, cells in body)])  # a title may stand further left
    header, second, body = header[indent:], second[indent:], [(row, cells[indent:]) for row, cells in body]
    if not is_plain and _lacks_corner(header, body, elements):
        header = ["", *header]
    labels_at = 0 if is_plain else label_column(header, body, elements)
    grid = _labelled(sheet, header_row, (header, second), body, labels_at, elements)
    lines = [_text(cells) for _, cells in above + remarks]
    figures = [at for at, (_, cells) in enumerate(above) if _is_figures(cells)]
    titles = above[figures[-1] :] if len(figures) > 1 else above  # what is further up heads another table
    texts = [cells for _, cells in titles + remarks if not _is_figures(cells)]
    grid.captions.extend([*over, *(caption for cells in texts for caption in _captions(cells))])
    grid.notes.extend(skipped("row", lines))
    return grid


def _text(cells: list[Cell]) -> str:
    return " ".join(map(label, filled(cells)))


def _captions(cells: list[Cell]) -> list[str]:
    """One W among other words is no unit of the table."""
    texts = [label(cell) for cell in filled(cells)]
    return [text for text in texts if len(text) > 1 or len(set(texts[1:])) < 2]


def _is_figures(cells: list[Cell]) -> bool:
    return len(filled(cells)) > 1 and is_value(cells[-1])


def _is_second_line(sheet: Sheet, row: int, cells: list[Cell], elements: Elements) -> bool:
    is_words = len(cells) > 1 and not any(is_value(cell) for cell in cells[1:] if cell != "-")
    is_units = any(units_in(cell) or "$" in label(cell) or is_extra(cell) for cell in cells[1:])
    is_units |= cells[0] == "" and set(filled(cells)) == {"-"}
    return is_words and is_units and row not in sheet.unaligned and not is_label(cells[0], elements)


def _is_remark(sheet: Sheet, row: int, cells: list[Cell], elements: Elements) -> bool:
    """A line of text or a page number, and no row of the table."""
    if len(cells) == 1:
        return row in sheet.unaligned or elements.find(cells[0]) is None
    if any(map(is_value, cells)):
        return row in sheet.unaligned and is_extra(cells[0]) and len(cells) < 4 < elements.required
    return not is_label(cells[0], elements) and (
        len(filled(cells)) == 1 or row in sheet.unaligned or cells[0] != ""
    )


def _lacks_corner(header: list[Cell], body: Rows, elements: Elements) -> bool:
    """R and many printouts leave the column of labels without a header."""
    is_longer = max((len(cells) for _, cells in body), default=0) == len(header) + 1
    return (
        is_longer and is_label(header[0], elements) and are_labels([cells[0] for _, cells in body], elements)
    )


def _labelled(
    sheet: Sheet,
    header_row: int,
    lines: tuple[list[Cell], list[Cell]],
    body: Rows,
    labels_at: int | None,
    elements: Elements,
) -> Grid:
    header, second = lines
    columns = [[cells[at] if at < len(cells) else "" for _, cells in body] for at in range(len(header))]
    below = [label(cell) for cell in second] + [""] * len(header)
    across = {}
    for at, (cell, column) in enumerate(zip(header, columns)):
        is_repeat = labels_at is not None and not is_label(cell, elements) and column == columns[labels_at]
        if at != labels_at and not is_repeat and (cell != "" or filled(column)):
            names_rows = (heads_hours(cell) or heads_elements(cell)) and are_labels(column, elements)
            is_aside = labels_at is not None and (
                (at == 0 and not is_label(cell, elements) and are_labels(column, elements))
                or (names_rows and elements.named(cell) is None and key(cell) != key(header[labels_at]))
            )
            across[at] = Heading(
                cell, sheet.place(header_row, label(cell) or str(at + 1)), below[at], is_aside
            )
    corner = "" if labels_at is None else f"{label(header[labels_at])} {below[labels_at]}".strip()
    return _grid(sheet, corner, across, labels_at, body, len(header), "the header")


def _without_header(sheet: Sheet, elements: Elements) -> Grid:
    lines = [
        (row, cells)
        for row, cells in sheet.rows
        if not any(map(is_value, cells)) and not any(is_label(cell, elements) for cell in cells)
    ]
    numbers = {row for row, _ in lines}
    body = [(row, cells) for row, cells in sheet.rows if row not in numbers]
    indent = left_margin([cells for _, cells in body])
    body = [(row, cells[indent:]) for row, cells in body]
    width = max((len(cells) for _, cells in body), default=0)
    labels_at = 0 if body and are_labels([cells[0] for _, cells in body], elements) else None
    across = {at: Heading(None, sheet.origin) for at in range(width) if at != labels_at}
    grid = _grid(sheet, "", across, labels_at, body, width, "another row")
    grid.captions.extend(_text(cells) for _, cells in lines)
    grid.notes.extend(skipped("row", [_text(cells) for _, cells in lines]))
    return grid


def _grid(
    sheet: Sheet,
    corner: str,
    across: dict[int, Heading],
    labels_at: int | None,
    body: Rows,
    width: int,
    model: str,
) -> Grid:
    names = {at: str(at + 1) if each.label is None else label(each.label) for at, each in across.items()}
    down, entries, problems = [], [], []
    for row, cells in body:
        padded = cells + [""] * (width - len(cells))
        heading = Heading(None if labels_at is None else padded[labels_at], sheet.place(row))
        is_short = len(cells) < width and row in sheet.unaligned
        if len(cells) > width or (is_short and not is_extra(heading.text)):
            advice = "; spaces do not show which are empty, so write 0 or - in those" if is_short else ""
            problems.append(f"{heading.place}: has {len(cells)} cells where {model} has {width}{advice}")
        down.append(heading._replace(is_aside=is_short and is_extra(heading.text)))
        entries.append([Entry(padded[at], sheet, row, name) for at, name in names.items()])
    return Grid(
        sheet.origin, corner, down, list(across.values()), entries, titles_of(sheet), problems=problems
    )
