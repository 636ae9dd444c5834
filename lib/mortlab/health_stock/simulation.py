"""The model taken literally, one life at a time: the check on the solver."""

import numpy as np
from numba import njit, prange
from numpy.typing import NDArray

from mortlab._checks import Floats

ALIVE, ILL_HEALTH, ACCIDENT = range(3)


@njit(cache=True, parallel=True)
def live(
    lives: int,
    block_size: int,
    seeds: NDArray[np.int64],
    drift: Floats,
    shock_sd: Floats,
    threshold: Floats,
    accidents_before: Floats,
    accidents_after: Floats,
    onset: float,
    onset_sd: float,
    paths: Floats,
) -> tuple[NDArray[np.int64], NDArray[np.int8]]:
    """Each life's completed years and its end. Health is recorded if `paths` has any rows.

    Arrays are indexed by period, and `drift[0]` is mean health at birth.
    """
    years, fate = np.full(lives, drift.size - 1), np.full(lives, ALIVE, dtype=np.int8)
    for block in prange(seeds.size):
        np.random.seed(seeds[block])
        for i in range(block * block_size, min((block + 1) * block_size, lives)):
            health = drift[0] + np.random.standard_normal()
            own_onset = onset + onset_sd * np.random.standard_normal()
            for t in range(1, drift.size):
                if paths.shape[0]:
                    paths[i, t - 1] = health
                health += drift[t] + shock_sd[t] * np.random.standard_normal()
                exposed = min(max(t - own_onset + 1, 0), 1)
                risk = (1 - exposed) * accidents_before[t] + exposed * accidents_after[t]
                if health < threshold[t]:
                    years[i], fate[i] = t - 1, ILL_HEALTH
                    break
                if risk > 0 and np.random.random() < risk:
                    years[i], fate[i] = t - 1, ACCIDENT
                    break
            if paths.shape[0] and fate[i] != ACCIDENT:
                paths[i, years[i] + (fate[i] == ILL_HEALTH)] = health
    return years, fate
