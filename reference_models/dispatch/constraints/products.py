"""Several reserves, which share the units' spare power."""

import numpy as np

from reference_models.dispatch.constraints.states import OnHours
from reference_models.dispatch.program import Builder, Term, each
from reference_models.working.problem import Problem
from reference_models.working.products import Product
from ucverify.model.arrays import Ints


def add_products(builder: Builder, problem: Problem, running: OnHours, held: Ints) -> Ints:
    """Returns the rows by product and hour, with the case's own reserve first.

    Units that may give the same products form a pool, and only a pool's reserve is shared out.
    """
    hours, every_hour = problem.hours, np.arange(problem.hours)
    own = Product(problem.reserve, np.full(hours, np.inf), np.ones(len(problem.units), dtype=bool))
    amount, price, eligible = map(np.array, zip(own, *problem.products))
    pools, pool_of = np.unique(eligible, axis=1, return_inverse=True)
    product, pool = ((at[:, None] * hours + every_hour).ravel() for at in np.nonzero(pools))
    given = builder.variables(len(pool))
    builder.require(each(given), low=np.zeros(len(given)), firm=True)
    builder.require(
        Term(pool, given),
        Term(pool_of.ravel()[running.unit] * hours + running.hour, held, -1.0),
        high=np.zeros(pools.shape[1] * hours),
        firm=True,
    )
    soft = np.flatnonzero(np.isfinite(price))
    missing = builder.penalised(price.ravel()[soft])
    rows = builder.require(Term(product, given, -1.0), Term(soft, missing, -1.0), high=-amount.ravel())
    return rows.reshape(-1, hours)
