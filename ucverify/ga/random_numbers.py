"""Random numbers inside kernels. Each thread has its own stream."""

import numpy as np

from ucverify.jit.decorators import entry_kernel, small_kernel


@entry_kernel
def seed_kernels(seed: int) -> None:
    np.random.seed(seed)


@small_kernel
def uniform() -> float:
    return np.random.random()


@small_kernel
def random_below(count: int) -> int:
    return int(np.random.random() * count)
