"""Choices, computed backwards in time, and the population, computed forwards.

Tables have one row a year and one column an age. The kernels call each other and so share a file.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from mortlab._checks import Floats


class Parameters(NamedTuple):
    """The fields of `Adoption`, in a form that numba takes."""

    curvature: float
    life_value: float
    goods_weight: float
    time_weight: float
    substitution: float
    efficiency: float
    max_contacts: float
    discount: float
    adult_age: int


@njit(cache=True)
def cheapest_mix(p: Parameters, wage: float) -> tuple[float, float]:
    """Efficiency times the effort that a unit of spending buys, and the share spent as time."""
    rho = 1 / (1 - p.substitution)
    goods = rho * math.log(p.goods_weight)
    time = rho * (math.log(p.time_weight) - p.substitution * math.log(wage))
    both = np.logaddexp(goods, time)
    return p.efficiency * math.exp(both / (rho * p.substitution)), math.exp(time - both)


@njit(cache=True)
def best_spending(p: Parameters, wage: float, reach: float, stake: float) -> float:
    """Spending that maximises U(wage - x) + stake (1 - exp(-reach x)); zero at the corner."""
    if stake * reach <= 0:
        return 0.0
    x = (p.curvature * wage + math.log(stake * reach / p.curvature)) / (p.curvature + reach)
    return max(x, 0.0)


@njit(cache=True)
def choose(
    p: Parameters, obsolete: Floats, modern: Floats, wages: Floats, seen: Floats
) -> tuple[Floats, Floats]:
    """Spending and the chance of adopting, given survival by age and the modern share `seen`.

    After the last year, people expect its wage and share to last for ever.
    """
    years, ages = wages.size, obsolete.size
    spending, chance = np.zeros((years, ages)), np.zeros((years, ages))
    value_modern, value_obsolete = np.zeros(ages + 1), np.zeros(ages + 1)
    for t in range(years - 1, -1, -1):
        wage, ceiling = wages[t], seen[t] * p.max_contacts
        reach, idle = cheapest_mix(p, wage)[0], math.exp(-p.curvature * wage)
        for k in range(p.adult_age, ages):
            # Going up the ages, j + 1 still holds next year's value; going down, this year's.
            j = k if t < years - 1 else ages - 1 + p.adult_age - k
            if_modern = p.discount * modern[j] * value_modern[j + 1]
            if_obsolete = p.discount * obsolete[j] * value_obsolete[j + 1]
            stake = ceiling * (if_modern - if_obsolete)
            x, shortfall, success = best_spending(p, wage, reach, stake), idle, 0.0
            if x > 0:
                success = -math.expm1(-reach * x)
                shortfall = (
                    stake * reach * (1 - success) / p.curvature
                )  # by the first-order condition
            spending[t, j], chance[t, j] = x, ceiling * success
            value_modern[j] = p.life_value - idle + if_modern
            value_obsolete[j] = p.life_value - shortfall + if_obsolete + stake * success
    return spending, chance


@njit(cache=True)
def populate(
    obsolete: Floats, modern: Floats, first: Floats, births: Floats, chance: Floats, adult_age: int
) -> tuple[Floats, Floats, Floats]:
    """The obsolete and the modern by year and age, and the modern share of adults."""
    years, ages = chance.shape
    old, new, share = np.zeros((years, ages)), np.zeros((years, ages)), np.empty(years)
    old[0], new[0] = first[0], first[1]
    for t in range(years):
        adults_old, adults_new = old[t, adult_age:].sum(), new[t, adult_age:].sum()
        share[t] = adults_new / (adults_old + adults_new)
        if t + 1 < years:
            old[t + 1, 0] = births[t] * (old[t, :adult_age].sum() + adults_old)
            new[t + 1, 0] = births[t] * (new[t, :adult_age].sum() + adults_new)
            for j in range(ages - 1):
                # A chance above 1 may pass while the search is under way; `solve` refuses it after.
                adopters = min(chance[t, j], 1.0) * old[t, j]
                old[t + 1, j + 1] = obsolete[j] * (old[t, j] - adopters)
                new[t + 1, j + 1] = modern[j] * (new[t, j] + adopters)
    return old, new, share
