"""Individual lives, each drawn in one step by inverting its own survival function."""

import math

import numpy as np
from numba import njit

from mortlab._checks import Floats

NONE, GAMMA, WEIBULL, LOGNORMAL = range(4)


@njit(cache=True, error_model="numpy")
def live(
    lives: int,
    rng: np.random.Generator,
    distribution: int,
    shape: float,
    scale: float,
    level: float,
    slope: float,
    vaupel_yashin: bool,
) -> tuple[Floats, Floats]:
    """Each life's frailty z and its length: the time at which z H reaches a unit exponential."""
    if distribution == GAMMA:
        frailty = rng.gamma(shape, scale, lives)
    elif distribution == WEIBULL:
        frailty = scale * rng.weibull(shape, lives)
    elif distribution == LOGNORMAL:
        frailty = rng.lognormal(scale, shape, lives)
    else:
        frailty = np.ones(lives)
    years = rng.standard_exponential(lives)
    for i in range(lives):
        fatal = years[i] / frailty[i]
        if vaupel_yashin:
            fatal = math.log(1 + fatal)
        years[i] = math.log(1 + slope / level * fatal) / slope
    return frailty, years
