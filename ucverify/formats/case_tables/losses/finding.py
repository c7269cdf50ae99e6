"""Which blocks of a case's files hold its loss coefficients."""

import re
from dataclasses import replace

import numpy as np

from ucverify.formats.case_tables.losses.matrix import read_printed
from ucverify.formats.case_tables.losses.titles import has_loss_labels, is_loss_name, speaks_of_losses
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.roles import is_whole, recognise
from ucverify.formats.case_tables.unit_names import UnitNames
from ucverify.formats.sheets.sheet import Sheet
from ucverify.model.errors import InputError


def is_loss_page(page: Sheet) -> bool:
    """Whether a file, worksheet or variable has their name. Among the costs A, B and C, B is a vector."""
    is_vector = len(page.rows) == 1 or all(len(cells) == 1 for _, cells in page.rows)
    name = page.title.rpartition(".")[2] if re.fullmatch(r"\w+\.\w+", page.title) else page.title
    if page.outer_title not in ("b", "B") and is_loss_name(page.outer_title):
        return True
    if name in ("b", "B"):
        return not is_vector and name == "B"
    return is_loss_name(name)


def titled_losses(
    pages: list[tuple[Sheet, list[Sheet]]], taken: list[Sheet], options: TableOptions
) -> list[tuple[Sheet, list[Sheet]]]:
    """The pages or blocks that are named or labelled as losses, each with the blocks that it covers."""

    def is_free(block: Sheet) -> bool:
        table = recognise(block, options)
        return not any(block is each for each in taken) and not (table and is_whole(table))

    found = []
    for page, blocks in pages:
        if is_loss_page(page) and all(map(is_free, blocks)):
            found.append((page, blocks))
        else:
            found += [(block, [block]) for block in blocks if _is_loss_block(block) and is_free(block)]
    taken = [*taken, *(block for _, blocks in found for block in blocks)]
    numbered = _numbered([block for _, blocks in pages for block in blocks])
    return found + [(sheet, [block]) for block, sheet in numbered if not any(block is x for x in taken)]


def _numbered(blocks: list[Sheet]) -> list[tuple[Sheet, Sheet]]:
    """Programs also call the three B1, B2, B3 or B, B1, B2. Each comes with a copy titled by its shape."""
    named = {
        match[1]: block for block in blocks if (match := re.fullmatch(r"(?:\w+\.)?B_?([123]?)", block.title))
    }
    shapes = {number: _part_by_shape(block) for number, block in named.items()}
    if shapes.get("1") != "B" and [shapes.get(number) for number in ("", "1", "2")] != ["B", "B0", "B00"]:
        return []
    return [(block, replace(block, title=shapes[number])) for number, block in named.items() if number]


def _part_by_shape(block: Sheet) -> str:
    sizes = (len(block.rows), max((len(cells) for _, cells in block.rows), default=0))
    return ("B00", "B0", "B")[sum(size > 1 for size in sizes)]


def _is_loss_block(block: Sheet) -> bool:
    is_symbol = block.title.rpartition(".")[2] in ("b", "B")
    return (is_loss_page(block) if is_symbol else speaks_of_losses(block.title)) or has_loss_labels(block)


def looks_like_losses(block: Sheet, names: list[str]) -> bool:
    """A nearly symmetric matrix over the units, with small figures and a positive diagonal."""
    if len(names) < 2 or not len(names) <= len(block.rows) <= len(names) + 4:
        return False
    try:
        printed = read_printed([block], UnitNames(names))
        b = np.array(printed.b) * (printed.parts["b"].factor or 1.0)
    except InputError:
        return False
    return bool((b.diagonal() > 0).all() and np.abs(b).max() < 1 and np.isclose(b, b.T, atol=0).mean() > 0.75)
