"""The loss coefficients of a case."""

from ucverify.formats.sheets.sheet import Sheet, key
from ucverify.model.errors import InputError
from ucverify.model.losses import Losses


def read_losses(sheet: Sheet, names: list[str]) -> Losses:
    try:
        rows = {key(cells[0]): tuple(map(sheet.number, cells[1:])) for _, cells in sheet.rows[1:]}
    except ValueError as error:
        raise InputError(f"{sheet.origin}: {error}") from None
    labels = list(map(key, names))
    if list(map(key, sheet.rows[0][1][1:])) != labels or list(rows) != [*labels, "b0", "b00"]:
        raise InputError(f"{sheet.origin}: needs a row and a column for each unit, then the rows B0 and B00")
    return Losses(b=tuple(rows[each] for each in labels), b0=rows["b0"], b00=rows["b00"][0])
