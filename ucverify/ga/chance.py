"""Random numbers inside kernels. Each thread has its own stream."""

import numpy as np

from ucverify.ipm.compiled.jit import entry_kernel, kernel


@entry_kernel
def seed_kernels(seed: int) -> None:
    np.random.seed(seed)


@kernel
def uniform() -> float:
    return np.random.random()


@kernel
def below(count: int) -> int:
    return int(np.random.random() * count)
