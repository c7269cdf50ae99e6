"""The spinning reserves, in the layouts before and since format 0.3."""

import math
from dataclasses import replace

import numpy as np

from ucverify.formats.ucjl.entries import Entry
from ucverify.formats.ucjl.parameters import RESERVE_PRODUCTS, Version
from ucverify.model.reserves import ReserveProduct

_OLD_AMOUNT, _OLD_FLAG, _OLD_NAME = "Spinning (MW)", "Provides spinning reserves?", "r1"


class Reserves:
    """The products, which learn their units as those are read."""

    def __init__(self, section: Entry, generators: Entry, version: Version, *, states_version: bool) -> None:
        self.notes: list[str] = []
        self._section, self._is_old = section, version < RESERVE_PRODUCTS
        if self._is_old:
            products = [_old_product(section)]
            flags = [each.get(_OLD_FLAG) for each in generators.given.values() if isinstance(each, dict)]
            # A version is stated only for 0.3 and later to convert the file, and they need a unit to say yes.
            self._by_default = not (states_version and any(flags))
            if None in flags and any(products[0].amount_mw):
                self.notes.append(_note_on_default(gives=self._by_default))
        else:
            products = section.each(_product, {"amount_mw": "Amount (MW)"})
        self._products = {each.name: each for each in products if any(each.amount_mw)}
        self._units: dict[str, list[str]] = {name: [] for name in self._products}

    def enrol(self, unit: Entry) -> bool:
        """Whether the unit gives any reserve."""
        if self._is_old:
            if len(set(flags := unit.flags(_OLD_FLAG, self._by_default))) > 1:
                unit.refuse(_OLD_FLAG, "a unit that gives reserve in only some periods is not supported")
            names = [_OLD_NAME] * flags[0]
        else:
            names = unit.references("Reserve eligibility", self._section.given, "reserve")
        for name in (wanted := self._products.keys() & names):
            self._units[name].append(unit.name)
        return bool(wanted)

    def split(self, unit_count: int) -> tuple[tuple[float, ...], tuple[ReserveProduct, ...]]:
        """The case's own reserve, if there is one hard product that all units give, or else the products."""
        products = tuple(
            replace(each, units=tuple(self._units[name])) if len(self._units[name]) < unit_count else each
            for name, each in self._products.items()
        )
        if len(products) == 1 and products[0].units is None and products[0].shortfall_cost == math.inf:
            return tuple(np.broadcast_to(products[0].amount_mw, self._section.source.periods)), ()
        return (), products


def _old_product(section: Entry) -> ReserveProduct:
    if (amounts := section.series(_OLD_AMOUNT, 0.0)).min() < 0:
        section.refuse(_OLD_AMOUNT, f"{amounts.min():g} is negative")
    section.close()
    return ReserveProduct(name=_OLD_NAME, amount_mw=tuple(amounts))


def _note_on_default(*, gives: bool) -> str:
    if gives:
        return f"A unit without '{_OLD_FLAG}' gives reserve, as in UnitCommitment.jl 0.1 and 0.2."
    return (
        f"A unit without '{_OLD_FLAG}' gives no reserve, as when UnitCommitment.jl 0.3 or later converts "
        "the file. In 0.1 and 0.2 it does give reserve; remove 'Version' to read the file that way."
    )


def _product(entry: Entry) -> ReserveProduct:
    if (kind := entry.text("Type")).lower() != "spinning":
        entry.refuse("Type", f"a reserve of type '{kind}' is not supported, only 'spinning'")
    penalty = entry.number("Shortfall penalty ($/MW)", -1.0)
    return ReserveProduct(
        name=entry.name,
        amount_mw=tuple(entry.series("Amount (MW)")),
        shortfall_cost=penalty * entry.source.periods_an_hour if penalty >= 0 else math.inf,
    )
