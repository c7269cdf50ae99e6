"""A MATPOWER case that MATLAB saved as a .mat file."""

import re

from ucverify.formats.matpower.matlab import Matrix, Struct
from ucverify.formats.sheets.sheet import Sheet
from ucverify.model.errors import InputError


def saved_struct(variables: list[Sheet]) -> Struct | None:
    """None if the variables hold no such case, as a struct or as matrices of their own."""
    titles = {each.title for each in variables}
    prefixes = sorted(
        prefix
        for title in titles
        if title.endswith("baseMVA")
        and {f"{(prefix := title.removesuffix('baseMVA'))}bus", f"{prefix}gen"} <= titles
    )
    if not prefixes:
        return None
    if len(prefixes) > 1:
        names = ", ".join(prefix.rstrip(".") or "the loose matrices" for prefix in prefixes)
        raise InputError(
            f"{variables[0].origin.rpartition(', ')[0]}: holds several cases ({names}); save one"
        )
    fields = {"branch": Matrix(0, [])} | {
        re.sub(r"\{.*|(?<=^order)\..*", "", each.title.removeprefix(prefixes[0])): _matrix(each)
        for each in variables
        if each.title.startswith(prefixes[0])
    }
    return Struct(fields, [each.title for each in variables if not each.title.startswith(prefixes[0])])


def _matrix(variable: Sheet) -> Matrix:
    try:
        return Matrix(0, [(0, list(map(float, cells))) for _, cells in variable.rows])
    except ValueError:
        return Matrix(0, [])
