"""load_case."""

from typing import Any

from ucverify.formats.loader import CaseLike, read_case
from ucverify.model.case import Case
from ucverify.model.errors import suggest
from ucverify.model.rules import CHOICES


def load_case(case: CaseLike, **rules: Any) -> Case:
    """A bundled name, a folder of tables, a workbook, a pglib-uc .json or a MATPOWER .m file.

    The keywords `ramp`, `cold_start`, `reserve`, `network` and `dc_model` override the case's own rules.
    """
    for rule in rules.keys() - {*CHOICES, "network"}:
        raise TypeError(f"unexpected keyword argument '{rule}'; {suggest(rule, [*CHOICES, 'network'])}")
    return read_case(case).with_rules(**rules)
