"""The settings of `ga`. One set serves every case; only the switches of the ablation can be changed."""

from dataclasses import dataclass

import numpy as np

POPULATION = 4
STALLED_GENERATIONS = 4  # end an epoch
CONFIRMATIONS = 7  # seeds or epochs that reach the best cost end the search
ATTEMPTS_PER_GENE = 0.6  # of local search, for each child
LOW_MUTATION_RATE, HIGH_MUTATION_RATE, MUTATION_DECAY, HOMOGENEITY_LIMIT = 0.2, 0.6, 0.1, 0.8


@dataclass(frozen=True)
class Switches:
    adaptive: bool = False  # it gains nothing measurable here: the epochs keep the diversity
    local_search: bool = True
    ring: bool = True


def work_budget(genes: int) -> float:
    """In the kernels' count of arithmetic, of which a current core does about 2e9 a second."""
    sizes = (0, 30, 100, 600, 1000, 1500, 2400, 3500, 20_000)
    return float(np.interp(genes, sizes, (2e8, 2e9, 1e10, 1.5e10, 2.4e10, 2.4e10, 4e10, 1.5e11, 4e11)))
