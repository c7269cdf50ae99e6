"""One iteration of each method of chapter 3. They differ only in what they ask of slack·dual."""

import math

import numpy as np

from ucverify.ipm.sparse.matrices import smallest
from ucverify.ipm.sparse.newton import Newton
from ucverify.ipm.sparse.refinement import refine
from ucverify.model.arrays import Floats

_BOLDEST = 0.99999  # share of the way to the boundary, once next to no centring is needed
_ALIKE = 0.9  # the ratio of two steps
_SPREAD = 10  # a product within this factor of the centre needs no correction


def _step_sizes(newton: Newton, iterate: Floats, direction: Floats, fraction: float) -> tuple[float, float]:
    """The primal and the dual step, (3.14) and (3.15)."""
    changes = direction[newton.positive] / iterate[newton.positive]
    primal, dual = -smallest(changes[newton.pairs :]), -smallest(changes[: newton.pairs])
    return fraction / max(primal, fraction), fraction / max(dual, fraction)


def _products(newton: Newton, iterate: Floats) -> Floats:
    return iterate[newton.slack] * iterate[newton.dual]


def _pairs_after(
    newton: Newton, iterate: Floats, direction: Floats, primal: float, dual: float
) -> tuple[Floats, Floats]:
    slacks, duals = newton.slack, newton.dual
    return iterate[slacks] + primal * direction[slacks], iterate[duals] + dual * direction[duals]


def _follow(
    newton: Newton, iterate: Floats, residual: Floats, direction: Floats, fraction: float, *, apart: bool
) -> Floats:
    """Unless primal and dual may step `apart`, both take the smaller step (3.24).

    On a QP, unequal steps add to the dual residual. That is not worth it where they are nearly alike.
    """
    direction = refine(newton, direction, residual)
    primal, dual = _step_sizes(newton, iterate, direction, fraction)
    shorter = min(primal, dual)
    if not apart or (not newton.is_linear and shorter > _ALIKE * max(primal, dual)):
        return iterate + shorter * direction
    step = primal * direction
    step[newton.multipliers] = dual * direction[newton.multipliers]
    return iterate + step


def affine_scaling(newton: Newton, iterate: Floats, residual: Floats) -> Floats:
    """Algorithm 1: aim straight at slack·dual = 0.

    Nothing centres the iterate, so the step stops well short of the boundary, where τ would jam it.
    """
    direction = newton.direction(residual, -_products(newton, iterate))
    return _follow(newton, iterate, residual, direction, 0.9, apart=newton.is_linear)


def path_following(newton: Newton, iterate: Floats, residual: Floats) -> Floats:
    """Algorithm 2: aim at μ = σγ/n with σ = 1/n, kept between 0.1 and 0.5 so that it centres at any size."""
    products, pairs = _products(newton, iterate), max(newton.pairs, 1)
    centring = min(max(1 / pairs, 0.1), 0.5)
    direction = newton.direction(residual, centring * products.sum() / pairs - products)
    return _follow(newton, iterate, residual, direction, 0.99, apart=newton.is_linear)


def predictor_corrector(newton: Newton, iterate: Floats, residual: Floats) -> Floats:
    """Algorithms 3 and 4: the affine direction sets μ and the second-order term of a second solve."""
    products = _products(newton, iterate)
    predictor = newton.direction(residual, -products)
    if not newton.pairs:
        return _follow(newton, iterate, residual, predictor, 1.0, apart=True)
    primal, dual = _step_sizes(newton, iterate, predictor, 1.0)
    gap = iterate[newton.slack].dot(iterate[newton.dual])
    slacks, duals = _pairs_after(newton, iterate, predictor, primal, dual)
    share_left = min(slacks.dot(duals) / gap, 1.0)
    centring = share_left**3
    centre = max(float(centring * gap), newton.least_gap) / newton.pairs
    trust = _trust(newton, min(primal, dual), share_left)
    target = centre - products - trust * _products(newton, predictor)
    direction = _centred(newton, iterate, residual, target, centre)
    return _follow(newton, iterate, residual, direction, min(max(1 - centring, 0.99), _BOLDEST), apart=True)


def _trust(newton: Newton, step: float, share_left: float) -> float:
    """The weight of the second-order term. After a short predictor step it is a poor guess, and is damped.

    A long step that leaves much of a QP's gap points to pairs whose slack and dual both tend to 0. Newton's
    method only halves those, and the plain term makes up too little of the rest.
    """
    if not newton.is_linear and step > 0.7 and share_left > 0.1:
        return 2.0
    return min(1.0, 10 * step)


def _centred(newton: Newton, iterate: Floats, residual: Floats, target: Floats, centre: float) -> Floats:
    """Gondzio's correctors: products that a longer step would leave far from the centre are aimed back.

    The dearer a factorisation is beside a direction, the more of them are tried.
    """
    direction = newton.direction(residual, target)
    primal, dual = _step_sizes(newton, iterate, direction, 1.0)
    for _ in range(1 + min(int(3 * math.log10(1 + newton.system.effort)), 5)):
        if min(primal, dual) > 0.9:
            break
        longer = (min(1.0, 1.5 * step + 0.1) for step in (primal, dual))
        products = np.multiply(*_pairs_after(newton, iterate, direction, *longer))
        wanted = np.minimum(np.maximum(products, centre / _SPREAD), _SPREAD * centre)
        target = target + np.maximum(wanted - products, -_SPREAD * centre)
        corrected = newton.direction(residual, target)
        steps = _step_sizes(newton, iterate, corrected, 1.0)
        gain = steps[0] * steps[1] / (primal * dual + 1e-300)
        if gain > 1:
            direction, (primal, dual) = corrected, steps
        if not gain > 1.05:
            break
    return direction


METHODS = {
    "affine-scaling": affine_scaling,
    "path-following": path_following,
    "predictor-corrector": predictor_corrector,
}
