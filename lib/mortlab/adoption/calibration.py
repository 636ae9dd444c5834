"""Fitting the model to one country, and scoring it on the convergence of another."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from mortlab._checks import Floats, number, one_of
from mortlab.adoption.economy import Economy, as_crude_rates
from mortlab.adoption.model import Adoption, Equilibrium, EquilibriumError

_BOUNDS = {
    "curvature": (0.01, 100),
    "life_value": (0.001, 100),
    "goods_weight": (1e-4, 100),
    "time_weight": (1e-4, 100),
    "substitution": (0.02, 0.95),
    "efficiency": (1e-6, 100),
    "max_contacts": (0.01, 100),
    "wage": (0.1, 1e5),
    "modern_share": (1e-7, 1),
}
_OF_ECONOMY = ("wage", "modern_share")


@dataclass(frozen=True, eq=False)
class AdoptionFit:
    """The result of `Adoption.fit`.

    Attributes
    ----------
    model : Adoption
    economy : Economy
        With the estimated wage and modern share, where those were free.
    equilibrium : Equilibrium
    rmse : float
        Root mean squared error of the death rate, per person.
    converged : bool
    at_limit : tuple of str
        Parameters that ended on a bound of the search.
    """

    model: Adoption
    economy: Economy
    equilibrium: Equilibrium
    rmse: float
    converged: bool
    at_limit: tuple[str, ...]


def calibrate(
    start: Adoption, economy: Economy, death_rates: ArrayLike, free: Sequence[str]
) -> AdoptionFit:
    """The work of `Adoption.fit`."""
    observed = as_crude_rates(death_rates, "death_rates", economy.first_year)
    if observed.size != economy.birth_rates.size:
        raise ValueError(
            f"there are {observed.size} death rates for {economy.birth_rates.size} years"
        )
    names = [one_of(name, "a free parameter", _BOUNDS) for name in dict.fromkeys(free)]
    if not 0 < len(names) < observed.size:
        raise ValueError(
            f"{observed.size} years cannot be fitted with {len(names)} free parameters"
        )
    if {"efficiency", "goods_weight", "time_weight"} <= set(names):
        raise ValueError("efficiency and the two weights share one scale: hold one of them")
    low, high = np.log([_BOUNDS[name] for name in names]).T
    values = [getattr(economy if name in _OF_ECONOMY else start, name) for name in names]
    origin = np.log(np.clip(values, np.exp(low + 1e-3), np.exp(high - 1e-3)))

    def world(step: Floats) -> tuple[Adoption, Economy]:
        at = dict(zip(names, np.exp(origin + step), strict=True))
        own = {name: at.pop(name) for name in _OF_ECONOMY if name in at}
        return replace(start, **at), replace(economy, **own)

    def errors(step: Floats) -> Floats:
        model, place = world(step)
        try:
            return np.asarray(1000 * (model.solve(place).path["death_rate"] - observed))
        except EquilibriumError:
            return np.full(observed.size, 1e3)  # worse than any valid point, so the step is undone

    start.solve(economy)  # an invalid start is the caller's to hear about
    found = least_squares(
        errors, 0 * origin, bounds=(low - origin, high - origin), ftol=1e-6, max_nfev=150
    )
    if found.status <= 0:
        warnings.warn("the calibration did not converge; free fewer parameters", stacklevel=3)
    model, place = world(found.x)
    on_bound = np.minimum(origin + found.x - low, high - origin - found.x) < 1e-2
    at_limit = tuple(name for name, hit in zip(names, on_bound, strict=True) if hit)
    rmse = math.sqrt(np.mean(found.fun**2)) / 1000
    return AdoptionFit(model, place, model.solve(place), rmse, found.status > 0, at_limit)


def convergence(
    poor: "pd.Series[float]",
    rich: "pd.Series[float]",
    *,
    observed_ratios: tuple[float, float],
    years: tuple[int, int] = (1960, 2010),
) -> "pd.Series[float]":
    """How much of an observed convergence in death rates two modelled countries deliver.

    Parameters
    ----------
    poor, rich : pandas.Series
        Death rates, indexed by year.
    observed_ratios : (float, float)
        The real ratio of the poor country's rate to the rich one's, in the two `years`.

    Returns
    -------
    pandas.Series
        ``gap_closed``, the fall in the model's ratio as a share of the fall in the observed one;
        and ``half_life``, the years in which the ratio would halve at that pace, infinite if it
        does not fall.

    Examples
    --------
    >>> poor, rich = pd.Series({1960: 25.13, 2010: 14.79}), pd.Series({1960: 11.90, 2010: 9.68})
    >>> convergence(poor, rich, observed_ratios=(25.13 / 11.40, 9.58 / 8.50)).round(2).to_dict()
    {'gap_closed': 0.54, 'half_life': 107.09}
    """
    for name, series in (("poor", poor), ("rich", rich)):
        for year in years:
            number(series.get(year), f"the {name} country's death rate in {year}", above=0)
    before, after = (poor[year] / rich[year] for year in years)
    was, became = (number(ratio, "an observed ratio", above=0) for ratio in observed_ratios)
    if was == became or years[1] <= years[0]:
        raise ValueError("the observed ratio must change, between an earlier year and a later one")
    pace = math.log(before / after) / (years[1] - years[0])
    half_life = math.log(2) / pace if pace > 0 else math.inf
    return pd.Series({"gap_closed": (before - after) / (was - became), "half_life": half_life})
