"""The adoption model in plain NumPy, from the paper's equations, vectorised over ages."""

import numpy as np
from numpy.typing import NDArray

import mortlab as ml

Floats = NDArray[np.float64]


def equilibrium(m: ml.Adoption, e: ml.Economy) -> tuple[Floats, Floats]:
    """The crude death rate and the modern share in each reported year."""
    s_o, s_m, reported = 1 - e.obsolete_qx, 1 - e.modern_qx, e.birth_rates.size
    ages, years = s_o.size, reported + s_o.size
    wages = e.wage * (1 + e.growth) ** np.arange(years)
    births = np.append(e.birth_rates, np.full(ages, e.birth_rates[-1]))
    adult, theta, sigma = np.arange(ages) >= m.adult_age, m.substitution, m.curvature
    share, death_rate = np.full(years, e.modern_share), np.zeros(years)
    while True:
        q, v_m, v_o = np.zeros((years, ages)), np.zeros(ages), np.zeros(ages)
        for t in reversed(range(years)):  # the world ends after the last year
            w, next_m, next_o = wages[t], np.append(v_m[1:], 0), np.append(v_o[1:], 0)
            delta = s_m * next_m - s_o * next_o
            ratio = (w * m.goods_weight / m.time_weight) ** (1 / (theta - 1))  # h / y
            base = m.goods_weight + m.time_weight * ratio**theta
            marginal = base ** (1 / theta - 1) * m.goods_weight
            gain = m.discount * delta * share[t] * m.max_contacts * m.efficiency / sigma * marginal
            y = sigma * w + np.log(gain, out=np.full(ages, -np.inf), where=(gain > 0) & adult)
            y = np.maximum(y, 0) / (sigma * (1 + w * ratio) + m.efficiency * base ** (1 / theta))
            q[t] = share[t] * m.max_contacts * (1 - np.exp(-m.efficiency * y * base ** (1 / theta)))
            v_m = m.life_value - np.exp(-sigma * w) + m.discount * s_m * next_m
            v_o = m.life_value - np.exp(-sigma * (w * (1 - y * ratio) - y))
            v_o = v_o + m.discount * (q[t] * s_m * next_m + (1 - q[t]) * s_o * next_o)
        old, new = (1 - e.modern_share) * e.age_structure, e.modern_share * e.age_structure
        expected = share.copy()
        for t in range(years):
            share[t] = new[adult].sum() / (old + new)[adult].sum()
            death_rate[t] = (old @ (1 - s_o) + new @ (1 - s_m)) / (old + new).sum()
            old, new = (
                np.append(births[t] * old.sum(), (s_o * old * (1 - q[t]))[:-1]),
                np.append(births[t] * new.sum(), (s_m * (new + q[t] * old))[:-1]),
            )
        if np.abs(expected / share - 1).max() <= 1e-9:
            return death_rate[:reported], share[:reported]


def france(wage: float = 50, modern_share: float = 0.0007) -> ml.Economy:
    """France from 1816 to 2017, on the stored estimates."""
    ages = ml.load_estimates("adoption_france")
    births = ml.load_estimates("adoption_trends", series="birth rate", place="France")["value"]
    return ml.Economy(
        ages["obsolete_qx"].to_numpy(),
        ages["modern_qx"].to_numpy(),
        ages["age_share"].to_numpy(),
        births.to_numpy(),
        wage=wage,
        growth=0.02,
        modern_share=modern_share,
        first_year=1816,
    )
