"""The settings of `ga`. One set serves every case; only the switches of the ablation can be changed."""

from dataclasses import dataclass

import numpy as np

POPULATION = 4
STALLED_GENERATIONS = 4  # end an epoch
CONFIRMATIONS = 7  # seeds or epochs that reach the best cost end the search
ATTEMPTS_PER_GENE = 0.6  # of local search, for each child
LOW_MUTATION_RATE, HIGH_MUTATION_RATE, MUTATION_DECAY, HOMOGENEITY_LIMIT = 0.2, 0.6, 0.1, 0.8

# The search with the market.
MARKET_GENES, SLOW_MARKET_GENES = 2500, 400  # the least for which it is used, and the same with slow ramps
SLOW_RAMP_HOURS = 4  # that a unit needs to cross its range
BREEDERS = 2  # whatever the number of cores, which must not change the answer
MARKET_POPULATION = 6
MARKET_CONFIRMATIONS = 3
TURN_WORK = 4e5  # for each gene and breeder


@dataclass(frozen=True)
class Switches:
    adaptive: bool = False  # it gains nothing measurable here: the epochs keep the diversity
    local_search: bool = True
    market: bool = True
    ring: bool = True


def work_budget(genes: int) -> float:
    """In the kernels' count of arithmetic, of which a current core does about 2e9 a second."""
    sizes = (0, 30, 100, 600, 1000, 1500, 2400, 3500, 20_000)
    return float(np.interp(genes, sizes, (2e8, 2e9, 1e10, 1.5e10, 2.4e10, 2.4e10, 4e10, 1.5e11, 4e11)))


def market_budget(genes: int) -> float:
    return min(work_budget(genes), 2e11)
