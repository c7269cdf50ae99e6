"""Keys and slots for the caches.

A key is the sum of one random 64-bit code for each running unit, so flipping a unit updates it in one
step, and identical units, which share a code, are interchangeable. A cache has a fixed number of
slots and a new entry overwrites the old one. A collision of keys, about one in 2^64 look-ups, could only
mislead the search: the answer is dispatched afresh and audited.
"""

import numpy as np

from ucverify.jit.decorators import small_kernel
from ucverify.model.arrays import Ints


def random_codes(shape: int | tuple[int, ...], stream: int) -> Ints:
    return np.random.default_rng(stream).integers(1, 2**64, shape, dtype=np.uint64)


@small_kernel
def scramble(key: np.uint64) -> np.uint64:
    key = (key ^ (key >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return key ^ (key >> np.uint64(29))


@small_kernel
def slot_of(key: np.uint64, slots: int) -> np.uint64:
    """`slots` is a power of two."""
    return scramble(key) & np.uint64(slots - 1)
