"""One iteration of each method of chapter 3. They differ only in what they ask of slack·dual."""

import numpy as np

from ucverify.ipm.sparse.newton import Iterate, Newton, Residuals
from ucverify.model.arrays import Floats

TAU = 0.9995


def _reach(values: Floats, change: Floats) -> float:
    """The step at which the first value reaches 0."""
    return -1 / min((change / values).min(initial=0.0), -1e-300)


def _step_sizes(newton: Newton, iterate: Iterate, direction: Iterate, fraction: float) -> tuple[float, float]:
    """(3.14) and (3.15) for a linear program; the smaller of the two for a quadratic one (3.24)."""
    primal = min(1.0, fraction * _reach(iterate.slack, direction.slack))
    dual = min(1.0, fraction * _reach(iterate.dual, direction.dual))
    return (primal, dual) if newton.is_linear else (min(primal, dual),) * 2


def affine_scaling(newton: Newton, iterate: Iterate, residuals: Residuals) -> Iterate:
    """Algorithm 1: aim straight at slack·dual = 0.

    Nothing centres the iterate, so the step stops well short of the boundary, where τ would jam it.
    """
    direction = newton.direction(iterate, residuals, -iterate.slack * iterate.dual)
    return iterate.moved(direction, *_step_sizes(newton, iterate, direction, 0.9))


def path_following(newton: Newton, iterate: Iterate, residuals: Residuals) -> Iterate:
    """Algorithm 2: aim at μ = σγ/n with σ = 1/n, kept between 0.1 and 0.5 so that it centres at any size."""
    products = iterate.slack * iterate.dual
    pairs = max(len(products), 1)
    centring = min(max(1 / pairs, 0.1), 0.5)
    direction = newton.direction(iterate, residuals, centring * products.sum() / pairs - products)
    return iterate.moved(direction, *_step_sizes(newton, iterate, direction, 0.99))


def predictor_corrector(newton: Newton, iterate: Iterate, residuals: Residuals) -> Iterate:
    """Algorithms 3 and 4: the affine direction sets μ and the second-order term of a second solve."""
    products = iterate.slack * iterate.dual
    if not len(products):
        return iterate.moved(newton.direction(iterate, residuals, products), 1.0, 1.0)
    predictor = newton.direction(iterate, residuals, -products, 1e-4)
    primal, dual = _step_sizes(newton, iterate, predictor, 1.0)
    gap = products.sum()
    predicted_gap = (iterate.slack + primal * predictor.slack) @ (iterate.dual + dual * predictor.dual)
    centring = min(predicted_gap / gap, 1.0) ** 3
    # After a short predictor step its second-order term is a poor guess, and is damped.
    trust = min(1.0, 10 * min(primal, dual))
    target = centring * gap / len(products) - products - trust * predictor.slack * predictor.dual
    direction = newton.direction(iterate, residuals, target)
    fraction = float(np.clip(1 - centring, 0.99, TAU))
    return iterate.moved(direction, *_step_sizes(newton, iterate, direction, fraction))


METHODS = {
    "affine-scaling": affine_scaling,
    "path-following": path_following,
    "predictor-corrector": predictor_corrector,
}
