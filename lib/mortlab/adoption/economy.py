"""The circumstances of a country, which the model takes as given."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortlab._checks import Floats, as_vector, by_age, number, refuse, whole


@dataclass(frozen=True, eq=False)
class Economy:
    """Two survival schedules, a starting population, births and wages.

    Parameters
    ----------
    obsolete_qx, modern_qx : array_like
        Probabilities of dying at single ages from 0, under each technology. The last must be 1.
    age_structure : array_like
        People at each of those ages in the first year, in any unit.
    birth_rates : array_like
        Births per person in each year. Their number sets how many years are reported.
    wage, growth : float
        The first year's wage, and its yearly rate of growth. The unit of the wage matters, because
        utility is not scale-free.
    modern_share : float
        The share of people of every age who are modern in the first year.
    first_year : int

    Examples
    --------
    >>> land = Economy([0.2, 1], [0.1, 1], [3, 1], [0.4], wage=5, growth=0, modern_share=0.1)
    >>> round(land.share_for_death_rate(0.37), 2)
    0.4
    """

    obsolete_qx: Floats
    modern_qx: Floats
    age_structure: Floats
    birth_rates: Floats
    _: KW_ONLY
    wage: float
    growth: float
    modern_share: float
    first_year: int = 0

    def __post_init__(self) -> None:
        ages = np.arange(float(as_vector(self.obsolete_qx, "obsolete_qx").size))
        checked: dict[str, object] = {}
        for name in ("obsolete_qx", "modern_qx"):
            checked[name] = q = by_age(getattr(self, name), name, ages)
            refuse(q > 1, ages, f"{name} is above 1", "give probabilities")
            refuse(q[-1:] < 1, ages[-1:], f"{name} is below 1", "the last age must close the table")
        if np.median(np.subtract(self.modern_qx, np.asarray(self.obsolete_qx))) > 0:
            raise ValueError("modern_qx is above obsolete_qx at most ages; are the two swapped?")
        people = by_age(self.age_structure, "age_structure", ages)
        checked["age_structure"] = people / number(people.sum(), "age_structure's total", above=0)
        checked["birth_rates"] = as_crude_rates(self.birth_rates, "birth_rates", self.first_year)
        checked["wage"] = number(self.wage, "wage", above=0)
        checked["growth"] = number(self.growth, "growth", above=-0.2, at_most=0.2)
        checked["modern_share"] = number(self.modern_share, "modern_share", at_least=0, at_most=1)
        checked["first_year"] = whole(self.first_year, "first_year")
        for name, value in checked.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)

    def poor_country(
        self,
        *,
        modern_share: float,
        first_year: int = 1960,
        years: int = 51,
        relative_wage: float = 0.04,
        growth: float = 0.01,
        birth_rate: float = 0.047,
        birth_decline: float = 0.0055,
    ) -> "Economy":
        """The paper's stylised poor country, with this economy as the rich one.

        It has this economy's technologies and starting age structure, `relative_wage` times its
        wage in `first_year`, and a birth rate that falls by the share `birth_decline` each year.
        """
        if abs(first_year - self.first_year) > 500:
            raise ValueError(f"this economy starts in year {self.first_year}; set its first_year")
        wage = self.wage * (1 + self.growth) ** (first_year - self.first_year)
        return replace(
            self,
            birth_rates=birth_rate * (1 - birth_decline) ** np.arange(whole(years, "years")),
            wage=relative_wage * wage,
            growth=growth,
            modern_share=modern_share,
            first_year=first_year,
        )

    def share_for_death_rate(self, death_rate: float) -> float:
        """The modern share that gives this crude death rate, per person, in the first year."""
        worst, best = (self.age_structure @ q for q in (self.obsolete_qx, self.modern_qx))
        if not best <= number(death_rate, "death_rate") <= worst or best == worst:
            raise ValueError(
                f"no modern share gives a death rate of {death_rate:g}: with this age structure "
                f"it runs from {worst:.5f} (nobody modern) to {best:.5f} (everybody)"
            )
        return float((worst - death_rate) / (worst - best))


def as_crude_rates(values: ArrayLike, name: str, first_year: int) -> Floats:
    """Return yearly rates per person, refusing those that must be per thousand."""
    rates = as_vector(values, name)
    labels = values.index if isinstance(values, pd.Series) else pd.Index([])
    if labels.name == "year" and not np.array_equal(labels, first_year + np.arange(rates.size)):
        raise ValueError(f"{name} must have every year in order from first_year, {first_year}")
    if (bad := np.flatnonzero(~((rates > 0) & (rates < 0.5)))).size:
        raise ValueError(
            f"{name} is {rates[bad[0]]:g} in year {first_year + bad[0]}; "
            "give a rate per person, such as 0.025, for every year"
        )
    return rates
