"""Renewables at one bus are interchangeable, so the search sees their sum."""

from dataclasses import replace

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.unit import Renewable


def _sites(case: Case) -> list[list[int]]:
    sites: dict[int, list[int]] = {}
    for at, bus in enumerate(case.generator_buses()[len(case.units) :]):
        sites.setdefault(bus, []).append(at)
    return list(sites.values())


def _limits(case: Case, site: list[int]) -> tuple[Floats, Floats]:
    return np.array([case.renewables[at].min_mw for at in site]), np.array(
        [case.renewables[at].max_mw for at in site]
    )


def merge_renewables(case: Case) -> Case:
    merged: list[Renewable] = []
    for site in _sites(case):
        low, high = _limits(case, site)
        merged.append(
            replace(case.renewables[site[0]], min_mw=tuple(low.sum(axis=0)), max_mw=tuple(high.sum(axis=0)))
        )
    return replace(case, renewables=tuple(merged))


def split_renewables(case: Case, merged_output: Floats) -> Floats:
    """Curtails every renewable of a site by the same share of its range."""
    units = len(case.units)
    output = np.vstack([merged_output[:units], np.zeros((len(case.renewables), case.hours))])
    for site, total in zip(_sites(case), merged_output[units:]):
        low, high = _limits(case, site)
        share = (total - low.sum(axis=0)) / np.maximum(high.sum(axis=0) - low.sum(axis=0), 1e-300)
        output[units + np.array(site)] = np.where(share >= 1, high, low + np.maximum(share, 0) * (high - low))
    return output
