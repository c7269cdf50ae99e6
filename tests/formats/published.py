"""Small case tables as people print them, and ways to read them."""

import shlex

import pytest

import ucverify

DEMAND = "Hour,Load\n1,300\n2,400\n3,350\n"
BASIC = {"Unit": "1,2", "Pmax": "455,130", "Pmin": "150,20", "cost_linear": "16,17", "initial_hours": "8,-5"}


def units_with(columns, without=()):
    """CSV text of the basic table with other columns, each given as its cells."""
    table = {name: cells for name, cells in BASIC.items() if name not in without} | columns
    rows = [list(table), *zip(*(cells.split(",") for cells in table.values()))]
    return "".join(",".join(row) + "\n" for row in rows)


def folder_of(tmp_path, **files):
    folder = tmp_path / "system"
    folder.mkdir(exist_ok=True)
    for name, text in ({"generators": units_with({}), "profile": DEMAND} | files).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def values(case, field):
    return [getattr(unit, field) for unit in case.units]


def refusal(source, **keywords):
    with pytest.raises(ucverify.InputError) as caught:
        ucverify.load_case(source, **keywords)
    return str(caught.value)


def with_copied_flags(source):
    """The case, read with the flags that end its refusal."""
    words = shlex.split(refusal(source).rpartition("\nIf that is right, add: ")[2])
    keywords = {"map": [], "table": []}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        keywords[flag[2:]] = value if flag == "--initial" else [*keywords[flag[2:]], value]
    return ucverify.load_case(source, **keywords)
