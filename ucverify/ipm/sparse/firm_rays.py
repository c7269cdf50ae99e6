"""Makes a proof out of a Farkas ray that leaves small coefficients on variables without a bound."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.problem import LeanProblem
from ucverify.model.arrays import Floats

_NEARLY_CANCELLED = 1e-7  # of the terms of a coefficient
_MOST_PASSES = 50
_ROUND_OFF = 1e-9  # of a row's terms, by which each bound is widened


def is_firm(strict: Evidence, ray: Floats) -> bool:
    """As it is, or corrected, or within the bounds that the rows imply."""
    if strict.farkas_ray(ray) is not None or strict.farkas_ray(_corrected(strict.problem, ray)) is not None:
        return True
    lower, upper = _implied_bounds(strict.problem)
    return (
        Evidence(replace(strict.problem, lower=lower, upper=upper), strict=True).farkas_ray(ray) is not None
    )


def _corrected(problem: LeanProblem, ray: Floats) -> Floats:
    """The least relative change of the weights that makes those coefficients 0."""
    terms = sparse.csr_array(problem.columns.to_scipy() * ray)
    sums, sizes = terms.sum(axis=1), abs(terms).sum(axis=1)
    is_open = np.isinf(problem.lower) | np.isinf(problem.upper)
    chosen = np.flatnonzero(is_open & (np.abs(sums) < _NEARLY_CANCELLED * sizes))
    scaled = sparse.diags_array(1 / sizes[chosen]) @ terms[chosen]
    return ray * (1 - lsqr(scaled, sums[chosen] / sizes[chosen], atol=1e-8, btol=1e-8)[0])


def _implied_bounds(problem: LeanProblem) -> tuple[Floats, Floats]:
    """A row bounds a variable once all its other terms have a least value."""
    rows = problem.rows.to_scipy()
    entries = sparse.vstack([rows, -rows[: problem.equalities]]).tocoo()
    limits = np.append(problem.limits, -problem.limits[: problem.equalities])
    kept = entries.data != 0
    row, column, weight = entries.row[kept], entries.col[kept], entries.data[kept]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    for _ in range(_MOST_PASSES):
        least = weight * np.where(weight > 0, lower[column], upper[column])
        is_open = np.isinf(least)
        least[is_open] = 0.0
        others_open = np.bincount(row, is_open, len(limits))[row] > is_open
        room = limits - np.bincount(row, least, len(limits))
        room += _ROUND_OFF * (np.abs(limits) + np.bincount(row, np.abs(least), len(limits)))
        bound = (room[row] + least) / weight
        is_new = (
            ~others_open & np.isfinite(bound) & np.isinf(np.where(weight > 0, upper[column], lower[column]))
        )
        if not is_new.any():
            break
        np.minimum.at(upper, column[is_new & (weight > 0)], bound[is_new & (weight > 0)])
        np.maximum.at(lower, column[is_new & (weight < 0)], bound[is_new & (weight < 0)])
    return lower, upper
