"""Several tables on one sheet."""

import pytest

from ucverify import InputError
from ucverify.formats.sheets.blocks import choose_tables, split_tables
from ucverify.formats.sheets.sheet import make_sheet


def tables_of(text):
    rows = [line.split(",") for line in text.split("\n")]
    return split_tables(make_sheet("book", enumerate(rows, 1), ".", "Data"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Units\nunit,p\n1,5\n\nLoad\nhour,1,2\nMW,7,8", [("Units", [2, 3]), ("Load", [6, 7])]),
        ("unit,p,,hour,load\n1,5,,1,7\n,,,2,8", [("Data", [1, 2]), ("Data", [1, 2, 3])]),
        ("A,,,B\nunit,p,,hour,load\n1,5,,1,7", [("A", [2, 3]), ("B", [2, 3])]),
        ("unit,p\n1,5\nhour,load\n1,7", [("Data", [1, 2]), ("Data", [3, 4])]),
        ("unit,1,2\nA,5,5\nunit,3,4\nA,5,5", [("Data", [1, 2]), ("Data", [3, 4])]),
        ("5,5\n6,6\n\n1,1\n0,1", [("Data", [1, 2]), ("Data", [4, 5])]),
        ("unit,p\n1,5\n\nLoad\n700\n750", [("Data", [1, 2]), ("Data", [4, 5, 6])]),
        ("unit,p\n\n1,5\n2,6\n\n3,7\nSource: us", [("Data", [1, 3, 4, 6, 7])]),
        ("Title\n,,unit,p\n,,1,5", [("Title", [2, 3])]),
        ("unit,1,2,3\nG1,5,5,5\nG2\nG3,1,1,1", [("Data", [1, 2, 3, 4])]),
    ],
)
def test_titles_and_true_row_numbers(text, expected):
    assert [(table.title, [row for row, _ in table.rows]) for table in tables_of(text)] == expected


def test_a_choice_by_number_or_title():
    tables = tables_of("Table 1: GA\nunit,p\n1,5\n\nTable 2: PSO\nunit,p\n1,6")
    for choice in (2, "2", "pso", "Table 2"):
        assert choose_tables(tables, choice, "book") == tables[1:]
    assert choose_tables(tables, "data", "book") == tables
    with pytest.raises(InputError, match="no table '3'; use --table 1 for 'Table 1: GA'"):
        choose_tables(tables, 3, "book")
