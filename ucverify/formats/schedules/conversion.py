"""Converts a table in kW, GW or per unit to MW, and refuses other units."""

import re

import numpy as np

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.grid import Grid
from ucverify.formats.schedules.matching import Match, Series
from ucverify.formats.schedules.power_units import MW_IN, PER_UNIT, units_in
from ucverify.formats.schedules.states import is_near_demand
from ucverify.formats.schedules.vocabulary import speaks_of_others
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError


def units_of(match: Match, layer: dict[int, Series], elements: Elements) -> tuple[dict[int, str], bool]:
    """The unit of each element, and whether a header rather than a title gives any.

    Its own label counts first, then the labels of the hours, the first header and the titles.
    """
    grid = match.grid
    own = {
        at: units_in(
            heading.below
            if heading.label is None or elements.named(heading.label) is not None
            else heading.text
        )
        for at, (heading, _) in layer.items()
    }
    of_hours = set().union(*(units_in(heading.text) for heading in match.hours))
    headed = of_hours or units_in(grid.corner)
    titled = set().union(
        *(units_in(each, is_title=True) for each in grid.captions if not speaks_of_others(each))
    )
    if titled & MW_IN.keys():
        titled -= {"%"}  # of a column of reserve, say
    stated = set().union(*own.values())
    common = headed or titled or (stated if len(stated) == 1 else set()) or {"MW"}
    return {at: " or ".join(sorted(own[at] or common)) for at in layer}, bool(headed or stated)


def convert(
    values: Floats, units: dict[int, str], is_headed: bool, grid: Grid, elements: Elements
) -> tuple[Floats, list[str]]:
    """The MW in one unit of each row, as a column, and notes on it."""
    case, factors, notes = elements.case, np.ones((len(values), 1)), []
    named_base = re.search(r"(\d+(?:\.\d+)?)\s*MVA", " ".join([grid.corner, *grid.captions]))
    base = float(named_base[1]) if named_base else case.base_mva
    for unit in sorted(set(units.values()) - {"MW"}):
        if unit == "%" and not is_headed and elements.kind == "unit" and is_near_demand(values, case, 0.01):
            notes.append(
                "the title names %, but the outputs were read as MW, since they add up to the demand"
            )
        elif unit in MW_IN or unit == PER_UNIT:
            factors[[at for at in units if units[at] == unit]] = MW_IN.get(unit, base)
            notes.append(f"{unit}{f' on {base:g} MVA' * (unit == PER_UNIT)} was converted to MW")
        else:
            raise InputError(
                f"{grid.origin}: its values are in {unit}; give them in MW, and say so in the header"
            )
    # An output per unit may as well be a share of the unit's own rating.
    if (
        PER_UNIT in units.values()
        and elements.kind == "unit"
        and not is_near_demand(values * factors, case, 0.02)
    ):
        raise InputError(
            f"{grid.origin}: its values are in p.u., but on {base:g} MVA they do not add up to the demand; "
            "give them in MW"
        )
    return factors, notes
