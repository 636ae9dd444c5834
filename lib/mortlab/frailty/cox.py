"""The regression an analyst would run, unaware of frailty."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortlab._checks import as_ages, as_vector


def cox_by_age(ages_at_death: Mapping[str, ArrayLike], edges: ArrayLike) -> pd.DataFrame:
    """Cox regression of death on group, and on group times the number of the age band.

    Each life is split into bands numbered from 1, so a group's hazard ratio in band ``k`` is its
    ``group`` ratio times its ``per band`` ratio to the power ``k``. Ages are rounded up to whole
    months, and statsmodels' ``PHReg`` is run with Breslow's rule for the ties.

    Parameters
    ----------
    ages_at_death : mapping
        Exact ages for each group. The first group is the reference.
    edges : array_like
        The boundaries of the bands. Everyone enters at the first and is censored at the last.

    Returns
    -------
    pandas.DataFrame
        ``hazard_ratio`` and its 95% interval, ``low`` to ``high``, by group and term.

    Examples
    --------
    >>> from mortlab import Frailty
    >>> lives = {a: Frailty(a, 0.09, 0).simulate(5000, rng=0).age for a in (0.002, 0.001)}
    >>> cox_by_age(lives, edges=range(0, 61, 10)).hazard_ratio.round(1).tolist()
    [0.5, 1.0]
    """
    from statsmodels.duration.hazard_regression import PHReg  # slow to import

    bounds, names = as_ages(edges), list(ages_at_death)
    if len(names) < 2 or bounds.size < 3:
        raise ValueError("the regression needs at least two groups and two age bands")
    samples = [as_vector(ages_at_death[name], f"the ages of {name}") for name in names]
    for name, sample in zip(names, samples, strict=True):
        if not np.all(sample >= bounds[0]):
            raise ValueError(f"{name} has ages that are missing or below {bounds[0]:g}")
        if not np.any(sample <= bounds[-1]):
            raise ValueError(f"nobody in {name} dies by age {bounds[-1]:g}")
    age, group = np.concatenate(samples), np.repeat(range(len(names)), [s.size for s in samples])
    person, band = np.nonzero(age[:, None] >= bounds[:-1])
    exit_age, died = np.minimum(age[person], bounds[band + 1]), age[person] < bounds[band + 1]
    member = group[person, None] == np.arange(1, len(names))
    design = np.stack([member, member * (band[:, None] + 1.0)], axis=2).reshape(person.size, -1)
    # No risk set spans two bands, so treating them as strata stands in for late entry.
    result = PHReg(np.ceil(exit_age * 12), design, status=died, strata=band).fit()
    return pd.DataFrame(
        np.exp(np.column_stack([result.params, result.conf_int()])),
        index=pd.MultiIndex.from_product([names[1:], ["group", "per band"]]),
        columns=["hazard_ratio", "low", "high"],
    )
