"""P-values by rearranging ranks. Unlike the usual approximations, they hold with many ties."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ucverify.model.arrays import Floats

_ARRANGEMENTS = 19_999


def permutation_p(
    ranks: Sequence[Floats], statistic: Callable[..., Any], kind: str, alternative: str
) -> float:
    """Exact if there are few arrangements, and otherwise from a seeded draw of them."""
    from scipy import stats

    result = stats.permutation_test(
        ranks,
        statistic,
        permutation_type=kind,
        alternative=alternative,
        vectorized=True,
        n_resamples=_ARRANGEMENTS,
        batch=2_000,
        random_state=np.random.default_rng(0),
    )
    return float(result.pvalue)
