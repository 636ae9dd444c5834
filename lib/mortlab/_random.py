"""One way to pass randomness to the simulations."""

import numpy as np
from numpy.typing import NDArray

from mortlab._checks import whole

#: What every `rng=` takes: a seed, a generator, or None for fresh randomness.
Seed = int | np.random.Generator | None
_BLOCK = 4096


def blocks(lives: int, rng: Seed) -> tuple[int, int, NDArray[np.int64]]:
    """The number of lives, the size of a block of them, and a distinct seed for each block.

    A parallel kernel reseeds at each block, so the result does not depend on the threads.
    """
    lives = whole(lives, "lives", at_least=1)
    return lives, _BLOCK, np.random.default_rng(rng).choice(2**32, -(-lives // _BLOCK), False)
